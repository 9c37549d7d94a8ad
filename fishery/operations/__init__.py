"""Looking after an installation: its health, its shared secret key and its backups."""
