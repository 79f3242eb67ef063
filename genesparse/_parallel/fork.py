"""Work in a copy of this process, which has an interpreter of its own.

Imports and drawing never let go of the GIL, so on a thread they only take turns with other work.
A process that is started afresh would spend the gain on its own imports.
"""

import multiprocessing
import pickle
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.process import BaseProcess
from typing import IO, TypeVar

from .threads import blas_threads, n_threads

T = TypeVar("T")


@contextmanager
def forked(
    work: Callable[[], T], owns_process: bool, otherwise: Callable[[], T] | None = None
) -> Iterator[Callable[[], T]]:
    """Start `work` in a child process, and give a function that waits for its result.

    If there is no child, or the child fails, that function calls `otherwise`. By default that is
    `work`, which then raises any error as usual. `work` must write no file, and change nothing that
    is needed later.
    """
    otherwise = otherwise or work
    get_result = otherwise
    with ExitStack() as stack:
        if owns_process and _is_safe() and n_threads(None) > 1:
            with suppress(OSError):  # The system has no room for the file or the process.
                # Not a pipe, in which a large result would have to wait until it is wanted.
                file = stack.enter_context(tempfile.TemporaryFile())
                child = _start(partial(_work_in_child, work, file))
                stack.callback(child.join)
                stack.callback(child.kill)  # The last of these is called first.
                get_result = partial(_result, child, file, otherwise)
        yield get_result


def _is_safe() -> bool:
    """macOS's libraries do not survive a fork; nor does a lock that another thread holds."""
    return sys.platform == "linux" and threading.active_count() == 1


def _start(target: Callable[[], None]) -> BaseProcess:
    child = multiprocessing.get_context("fork").Process(target=target)
    # The child keeps to one BLAS thread, since a pool of threads is not copied with a process.
    # Lifting that limit restarts ours, without which OpenBLAS 0.3.30 can hang (its issue 5520).
    with blas_threads(1), warnings.catch_warnings():
        # Python warns of the libraries' idle threads too. The child does not use them.
        warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
        child.start()
    return child


def _work_in_child(work: Callable[[], object], file: IO[bytes]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Only the parent says that it was interrupted.
    try:
        pickle.dump(work(), file, pickle.HIGHEST_PROTOCOL)
        file.flush()
    except Exception:
        sys.exit(1)  # Without a traceback: the parent will meet the error itself.


def _result(child: BaseProcess, file: IO[bytes], otherwise: Callable[[], T]) -> T:
    child.join()
    if child.exitcode != 0:
        return otherwise()
    with file:  # Closing it frees its room at once.
        file.seek(0)
        return pickle.load(file)
