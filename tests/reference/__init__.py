"""Slow, obvious, plain-Python twins of the C kernels."""
