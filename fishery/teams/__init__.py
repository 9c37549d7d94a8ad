"""Projects, their members, and the rules on who sees and changes work."""
