"""Read expression files into AnnData."""

from ._read import read

__all__ = ["read"]
