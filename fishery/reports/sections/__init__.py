"""The sections of a scenario's report. A section with nothing to say has no blocks."""
