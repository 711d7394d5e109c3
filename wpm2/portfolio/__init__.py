"""Which engines run on a problem, and how they share the work."""
