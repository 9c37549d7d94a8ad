"""The observation-error method: maximum likelihood with exact dynamics, and bootstrap intervals."""
