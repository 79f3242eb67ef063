"""Work in a copy of this process, which has an interpreter of its own.

Drawing never lets go of the GIL, so on a thread it takes turns with the refits. A process that is
started afresh would spend the gain on its imports.
"""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, NoReturn, TypeVar

from .threads import blas_threads, n_threads

T = TypeVar("T")


@contextmanager
def forked(work: Callable[[], T], owns_process: bool) -> Iterator[Callable[[], T]]:
    """Start `work` in a child process. Gives a function, to be called once, for its result.

    If there is no child, or the child fails, that function does the work itself, and so raises any
    error as usual. `work` must therefore write no file, and none of its changes may be needed.
    """
    child = _start(work) if owns_process and _is_safe() and n_threads(None) > 1 else None
    if child is None:
        yield work
        return
    pid, pipe = child

    def result() -> T:
        try:
            return pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            return work()

    with pipe:
        try:
            yield result
        finally:
            with suppress(OSError):  # If our caller ignores SIGCHLD, the child is gone already.
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def _is_safe() -> bool:
    """macOS's libraries do not survive a fork; nor does a lock that another thread holds."""
    return sys.platform == "linux" and threading.active_count() == 1


def _start(work: Callable[[], object]) -> tuple[int, BinaryIO] | None:
    """The child's number and the pipe from it; or None if the system has no room for one."""
    reading, writing = os.pipe()
    # The child keeps to one BLAS thread, since a pool of threads is not copied with a process.
    # Lifting that limit restarts ours, without which OpenBLAS 0.3.30 can hang (its issue 5520).
    with os.fdopen(writing, "wb") as to_parent, blas_threads(1), warnings.catch_warnings():
        # Python warns of the libraries' idle threads too. The child does not use them.
        warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
        try:
            pid = os.fork()
        except OSError:
            os.close(reading)
            return None
        if pid == 0:
            os.close(reading)
            _work_and_exit(work, to_parent)
    return pid, os.fdopen(reading, "rb")


def _work_and_exit(work: Callable[[], object], to_parent: BinaryIO) -> NoReturn:
    """The child's whole life. It must never return into its parent's code, or tidy up after it."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # The parent alone answers Ctrl-C.
        pickle.dump(work(), to_parent)
        to_parent.flush()
    finally:
        os._exit(0)
