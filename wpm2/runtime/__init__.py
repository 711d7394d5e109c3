"""What every engine runs on: bounds, work and deadlines, taking turns, and child processes."""
