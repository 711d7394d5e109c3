"""What every engine runs on: bounds, work and deadlines, the scheduler, and child processes."""
