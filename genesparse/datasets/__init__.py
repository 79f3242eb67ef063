"""Data to try the methods on."""

from ._simulate import simulate

__all__ = ["simulate"]
