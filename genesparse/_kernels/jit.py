"""The one way in which kernels are compiled.

numba checks only a kernel's own file for changes. After editing a function that kernels in other
files call, delete this folder's `__pycache__`.

Users wait for the compiler once, and for the GIL at every call. So the kernels of a search
fill arrays that their callers made: each way of making one is compiled too, and returning one calls
into Python.
"""

import gc
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import lower_builtin, register_jitable, type_callable

from .._base.messages import info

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
        return cast(F, _forgetting_damage(numba.njit(cache=True, **options)(function)))
    except RuntimeError:  # No folder can be written: each process compiles for itself.
        return cast(F, numba.njit(**options)(function))


def _forgetting_damage(dispatcher: Any) -> Any:
    """Have a cache that a full disk or a killed process left unreadable compiled again."""
    cache = getattr(dispatcher, "_cache", None)
    if cache is None:
        return dispatcher
    load = cache.load_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # Unpickling can raise anything.
            try:
                cache.flush()
            except OSError:
                cache.disable()
            return None

    cache.load_overload = load_or_forget
    return dispatcher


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


def compiled_inside_kernels(function: F) -> F:
    """A function that Python runs as it stands, and that a kernel which calls it compiles."""
    return register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function)


def inline(function: F) -> F:
    """Compile a small helper into the kernels that call it."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def keep_small() -> None:
    """Call this in a kernel whose own loops are short or branchy, and LLVM will neither unroll nor
    vectorise them. That saves a third of its compile time. Kernels that it calls are unaffected.

    Time it both ways: with this, a kernel that calls others for each sample took twice as long.
    """


type_callable(keep_small)(lambda context: lambda: numba.void)


@lower_builtin(keep_small)
def _optimise_for_size(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.function.attributes.add("optsize")
    return context.get_dummy_value()


class _FirstUse(event.Listener):
    """Explains the pause when a kernel is not in the cache, and shortens it.

    The compiler makes millions of objects, and collecting garbage among them takes a tenth of its
    time. It runs under numba's lock, so calls here nest but never overlap.
    """

    announced = False
    depth = 0
    collecting = False

    def on_start(self, happening: Any) -> None:
        if not _ours(happening):
            return
        if not self.announced:
            self.announced = True
            info("Compiling genesparse's kernels. This takes some seconds, on first use only.")
        if self.depth == 0:
            self.collecting = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, happening: Any) -> None:
        if _ours(happening) and self.depth:
            self.depth -= 1
            if self.depth == 0 and self.collecting:
                gc.enable()


def _ours(happening: Any) -> bool:
    module = getattr(happening.data["dispatcher"].py_func, "__module__", None) or ""
    return module.startswith(__package__)


event.register("numba:compile", _FirstUse())
