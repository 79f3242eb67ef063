"""How many threads to use, and keeping BLAS within that number."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from numbers import Integral

import joblib
from threadpoolctl import ThreadpoolController

from ._settings import settings

_lock = threading.Lock()
_limits: list[int] = []
_original: list[int] = []

#: Set in the driver's threads: `stop` is the event that asks the running task to give up.
worker = threading.local()


class Stopped(Exception):
    """The search that this task belongs to was interrupted."""


def stop_if_asked() -> None:
    """Give up between steps of a long task once its search was interrupted."""
    if hasattr(worker, "stop") and worker.stop.is_set():
        raise Stopped


@cache
def _cores() -> int:
    return joblib.cpu_count()


def n_threads(n_jobs: int | None) -> int:
    """Resolve `n_jobs` as joblib does. Inside one of the driver's tasks the answer is 1."""
    n_jobs = settings.n_jobs if n_jobs is None else n_jobs
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"`n_jobs` must be a number of threads, or -1 for all, not {n_jobs!r}.")
    if hasattr(worker, "stop"):
        return 1
    return int(n_jobs) if n_jobs > 0 else max(_cores() + 1 + int(n_jobs), 1)


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (SciPy's own BLAS must be loaded to be found.)

    return ThreadpoolController().select(user_api="blas")


def _apply() -> None:
    for library, original in zip(_blas().lib_controllers, _original, strict=True):
        library.set_num_threads(min([original, *_limits]))


@contextmanager
def blas_threads(most: int) -> Iterator[None]:
    """Hold BLAS to `most` threads.

    The limit is process-wide, so overlapping calls from several threads share one list of limits,
    and the last to leave restores what the first found.
    """
    with _lock:
        if not _limits:
            _original[:] = [library.num_threads for library in _blas().lib_controllers]
        _limits.append(most)
        _apply()
    try:
        yield
    finally:
        with _lock:
            _limits.remove(most)
            _apply()
