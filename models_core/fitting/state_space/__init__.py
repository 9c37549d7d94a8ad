"""The state-space production model, with errors in the dynamics, the catches and the indices."""
