"""Head-to-head runs, their stored results, and the report."""
