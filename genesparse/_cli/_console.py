"""What the command line says, and how it ends."""

import errno
import logging
import os
import re
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from functools import partial
from typing import TYPE_CHECKING, Any, TextIO

from .._base.messages import GenesparseWarning, RoutineWarning, info
from .._base.settings import settings
from .._base.spelling import spelling
from ._flags import given
from ._spelling import ShellSpelling

if TYPE_CHECKING:
    from anndata import AnnData

#: A log line or a warning, which is shown when it is called.
Message = Callable[[], None]


class Exit(IntEnum):
    """Exit codes. Scripts depend on these numbers."""

    OK = 0
    INPUT = 1
    USAGE = 2
    EXISTS = 3
    DISAGREES = 4
    UNCHECKED = 5
    BUG = 70
    INTERRUPTED = 130


class Failure(Exception):
    """An error with its exit code."""

    def __init__(self, message: str, code: Exit) -> None:
        super().__init__(message)
        self.code = code

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        """Tell the user's errors, which the library words itself, from our own."""
        if isinstance(error, Failure):
            return error
        if isinstance(error, OSError) and error.strerror:
            where = "" if error.filename is None else f"{error.filename}: "
            return cls(f"{where}{error.strerror}", Exit.INPUT)
        if isinstance(error, ValueError | OSError | MemoryError | ImportError):
            return cls(str(error) or "There is not enough memory.", Exit.INPUT)
        return cls(
            f"Unexpected {type(error).__name__}: {error}. This is probably a fault in genesparse; "
            "--debug shows where.",
            Exit.BUG,
        )


def say(text: str = "", stream: TextIO | None = None) -> None:
    """Print `text` in any terminal's encoding, without the control codes that a name may hold."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
    if "×".encode(encoding, "ignore") == b"":
        text = text.replace("×", "x")
    try:
        print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)
    except OSError as error:
        if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:  # On Windows.
            raise
        # As with `| head`: nobody reads on, but the files are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def one_line(message: object) -> str:
    return " ".join(str(message).split())


@contextmanager
def on_interrupt(handler: Callable[..., Any]) -> Iterator[None]:
    """Let `handler` answer Ctrl-C for a while, unless the caller has chosen to ignore it."""
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) in (signal.SIG_IGN, None):
        yield
        return
    before = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _stop_at_once(*_: Any) -> None:
    # A KeyboardInterrupt would wait for worker threads, and numba's compiler can swallow one.
    os.write(2, b"\ngenesparse: interrupted\n" if os.isatty(2) else b"genesparse: interrupted\n")
    os._exit(Exit.INTERRUPTED)


class Session(logging.Handler):
    """Shows the library's log and warnings as the command line's own, and keeps the warnings."""

    def __init__(self, args: Namespace, owns_process: bool) -> None:
        super().__init__()
        self.args = args
        #: Whether the process was started for this command, and not by a program that calls it.
        self.owns_process = owns_process
        #: Gives the input if it has been read ahead.
        self.read_ahead: Callable[[], AnnData | None] = lambda: None
        self.warnings: list[str] = []
        #: Those that cast no doubt on a result, and are shown as part of the log.
        self.routine: list[str] = []
        # `subtype` and `stability` each look again at values that were prepared a moment ago.
        self._logged = {"The values are already prepared."}
        self._held: list[Message] | None = None

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if self._held is not None:
            self._held.append(partial(info, message))
            return
        if message in self._logged:
            return
        self._logged.add(message)
        for line in message.splitlines():
            say(("  " if line.startswith(" ") else "") + one_line(line))

    def _show_warning(self, message: Warning | str, category: type[Warning], *_: Any) -> None:
        if self._held is not None:
            self._held.append(partial(warnings.warn, str(message), category))
            return
        if issubclass(category, RoutineWarning):
            self.routine.append(str(message))
            info(str(message))
            return
        ours = issubclass(category, GenesparseWarning) or category.__name__ == "ConvergenceWarning"
        if ours and str(message) not in self.warnings:
            self.warnings.append(str(message))
        elif not self.args.debug:
            return
        say(f"genesparse: warning: {one_line(message)}", sys.stderr)

    @contextmanager
    def holding_back(self) -> Iterator[list[Message]]:
        """Collect the messages and show none. They can be sent to another process."""
        self._held = []
        try:
            yield self._held
        finally:
            self._held = None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Set the process up for one command, and put it back afterwards."""
        args = self.args
        logger = logging.getLogger("genesparse")
        wanted = {
            "verbosity": "warning",
            "progress": sys.stderr.isatty() and not args.quiet,
            **given(args, vars(args).keys() & {"n_jobs", "max_memory"}),
        }
        before = {name: getattr(settings, name) for name in wanted}
        level = logger.level
        try:
            for name, value in wanted.items():
                setattr(settings, name, value)
            logger.addHandler(self)
            logger.setLevel(logging.WARNING if args.quiet else logging.INFO)
            as_flags = spelling(ShellSpelling(vars(args)))
            with as_flags, warnings.catch_warnings(), on_interrupt(_stop_at_once):
                warnings.simplefilter("always")
                warnings.showwarning = self._show_warning  # type: ignore[assignment]
                yield
        finally:
            logger.removeHandler(self)
            logger.setLevel(level)
            for name, value in before.items():
                setattr(settings, name, value)
