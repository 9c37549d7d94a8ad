"""What every page shares: layout, styles, languages, numbers and the health check."""
