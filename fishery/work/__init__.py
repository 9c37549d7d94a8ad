"""What every kind of work shares: submitting, listing, progress, cancelling, archiving and downloads."""
