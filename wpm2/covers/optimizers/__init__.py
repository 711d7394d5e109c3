"""The ways to raise a cover's bound. engines/optimizers.py chooses among them."""
