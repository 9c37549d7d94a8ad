"""Catch advice for a stock: its sheet, its command and its stored record."""
