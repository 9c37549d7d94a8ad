"""An installation's health check, secret key, backups and restores."""
