"""What to run when, and in which process."""
