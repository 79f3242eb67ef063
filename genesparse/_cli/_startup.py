"""What makes a short command quicker. All of it changes the process, so it must be our own."""

import atexit
import gc
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from ._console import Session

_TABLES = (".tsv", ".csv", ".txt", ".gct", ".xlsx")
#: A table that is read ahead is held twice on its way here, which for a larger one costs too much.
_MOST_BYTES_AHEAD = 100_000_000
_PACKING = 4  # Compressed counts are about this many times smaller.
#: Seconds that a thread waits for the GIL. At Python's 0.005, those that call NumPy mostly wait
#: while another draws.
_SWITCH_INTERVAL = 0.0005
#: An idle OpenBLAS thread spins for 2 to this power of cycles before it sleeps. At its own 28,
#: which is a tenth of a second after each product, it takes a core from our threads.
_BLAS_SPIN = "18"


def run_and_exit(main: Callable[[], int]) -> NoReturn:
    """Exit with the code that `main` returns, without the 0.2 s of taking every module apart."""
    code = None

    @atexit.register  # Before any library's handler, so that it runs after them all.
    def skip_the_rest() -> None:
        if code is not None:
            with suppress(OSError, AttributeError):  # A stream may be closed, or missing.
                sys.stdout.flush()
                sys.stderr.flush()
            os._exit(code)

    code = main()
    sys.exit(code)


@contextmanager
def quickly_loaded(module: str, session: Session) -> Iterator[ModuleType]:
    """Import a command's `module`. A small table is read meanwhile."""
    args = session.args
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", _BLAS_SPIN)
    gc.disable()  # Searching the libraries' million objects for garbage takes a tenth of a run.
    with ExitStack() as stack:
        with _without_lazy_backends() if _reads_only_a_table(args) else nullcontext():
            if _suits_reading_ahead(args):
                from ._read_ahead import reading_ahead

                session.read_ahead = stack.enter_context(reading_ahead(args, session))
            loaded = import_module(module)
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        yield loaded


def _suits_reading_ahead(args: Namespace) -> bool:
    if not _reads_only_a_table(args):
        return False
    is_packed = args.file.suffix.lower() in (".gz", ".xlsx")
    n_bytes = args.file.stat().st_size * (_PACKING if is_packed else 1)
    return n_bytes <= _MOST_BYTES_AHEAD


def _reads_only_a_table(args: Namespace) -> bool:
    if args.command != "run" or args.scheduler or args.replicate or args.file is None:
        return False
    return args.file.is_file() and args.file.name.lower().removesuffix(".gz").endswith(_TABLES)


@contextmanager
def _without_lazy_backends() -> Iterator[None]:
    """Have anndata, if it is first imported meanwhile, take Dask and xarray for not installed.

    Otherwise it imports both, which takes 0.3 s. It then cannot hold a matrix that is read lazily,
    which a table never is. Both can still be imported afterwards.
    """
    hidden = [name for name in ("dask", "xarray") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]
