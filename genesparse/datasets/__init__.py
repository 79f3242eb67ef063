"""Data to try the methods on."""

from ._load import available, load
from ._simulate import simulate

__all__ = ["available", "load", "simulate"]
