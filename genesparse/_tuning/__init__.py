"""Choosing parameters without labels, and the driver for permutations and resamples."""
