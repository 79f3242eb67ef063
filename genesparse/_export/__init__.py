"""The export: one `.h5ad` that opens in Python and in R. `docs/export-format.md` specifies it."""

from ._restore import restore
from ._write import export

__all__ = ["export", "restore"]
