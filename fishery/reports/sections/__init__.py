"""The sections of a scenario's report. Each takes a result and has no blocks if it has nothing to say."""
