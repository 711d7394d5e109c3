"""Local search: a complete assignment that changes a variable at a time."""
