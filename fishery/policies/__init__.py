"""The page that compares management policies on a scenario's random futures."""
