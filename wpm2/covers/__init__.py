"""Covers: their bookkeeping, and the optimizers that raise their bounds."""
