"""Work done in the background. The database is the truth; the queue only wakes workers."""
