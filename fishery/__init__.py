"""The Subienda service: pages, queue, reports and commands."""
