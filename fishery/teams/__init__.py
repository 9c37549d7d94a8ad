"""Projects, their members, and the role of each."""
