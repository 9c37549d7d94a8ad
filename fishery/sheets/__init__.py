"""Scenarios in files. `table` turns a file into a clean table, and `scenarios` a table into scenarios."""
