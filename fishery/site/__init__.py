"""What every page shares: layout, styles, languages and number fields."""
