"""Kernels that take linear constraints as they are, with no encoding."""
