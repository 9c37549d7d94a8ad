"""Logging in, and the accounts that administrators manage."""
