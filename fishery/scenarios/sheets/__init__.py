"""Scenarios as rows of a spreadsheet: reading them, exporting them, and the blank template."""
