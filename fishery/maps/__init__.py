"""Large region maps, computed in chunks across the workers."""
