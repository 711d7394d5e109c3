"""The checker. It knows the formula and its readers, and nothing of the solver."""
