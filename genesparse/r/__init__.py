"""The bridge to R, through rpy2. R starts at the first call, not on import."""

from ._convert import from_r, to_r
from ._crosscheck import Verdict, crosscheck
from ._session import RUnavailableError

__all__ = ["RUnavailableError", "Verdict", "crosscheck", "from_r", "to_r"]
