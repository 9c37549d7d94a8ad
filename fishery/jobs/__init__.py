"""Background jobs. The database holds their state, and the queue only wakes workers."""
