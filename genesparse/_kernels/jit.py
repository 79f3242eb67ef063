"""The one way in which kernels are compiled.

numba checks only a kernel's own file for changes. After editing a function that kernels in other
files call, delete this folder's `__pycache__`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .._messages import info

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    "no_cfunc_wrapper": True,
}


def _compiled(function: F, options: dict[str, Any]) -> F:
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder can be written: each process compiles for itself.
        return cast(F, numba.njit(**options)(function))


def kernel(function: F) -> F:
    """Compile `function` on first use, and cache the machine code on disk."""
    return _compiled(function, _OPTIONS)


def scalar_kernel(function: F) -> F:
    """A kernel whose sums keep their order. Over scattered values, vectorised ones are slower."""
    return _compiled(function, _OPTIONS | {"fastmath": {"contract"}})


def internal(function: F) -> F:
    """A kernel that only kernels call. It needs no wrapper for Python, so it compiles sooner."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(F, numba.njit(**options)(function))


def brief(function: F) -> F:
    """A kernel of microseconds. It keeps the GIL, since getting it back would take longer."""
    return _compiled(function, _OPTIONS | {"nogil": False})


def inline(function: F) -> F:
    """Compile a small helper into the kernels that call it."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


class _Announcer(event.Listener):
    """Explains the pause, the first time that a kernel is not found in the cache."""

    said = False

    def on_start(self, happening: Any) -> None:
        module = getattr(happening.data["dispatcher"].py_func, "__module__", None) or ""
        if not self.said and module.startswith(__package__):
            self.said = True
            info("Compiling genesparse's kernels. This takes some seconds, on first use only.")

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
