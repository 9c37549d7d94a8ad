"""Scenarios: the form, the stored submission, its page and its downloads."""
