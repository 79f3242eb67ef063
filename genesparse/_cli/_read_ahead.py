"""Reading a table while the methods are still being imported. Reading needs none of them."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from anndata import AnnData

from .._io import read
from .._matrix.summary import summarise
from .._parallel.fork import forked
from ._console import Message, Session
from ._flags import READING, given


@contextmanager
def reading_ahead(args: Namespace, session: Session) -> Iterator[Callable[[], AnnData | None]]:
    """Gives a function for the table, or for None if it must be read in the usual way.

    Nothing is said until that is called, so that a wrong flag or `--out` is still reported first.
    """
    work = partial(_read_silently, args, session)
    with forked(work, session.owns_process, otherwise=lambda: (None, [])) as get_result:

        def get_table() -> AnnData | None:
            summarise(np.zeros((1, 1)))  # The first kernel starts numba, so do that as we wait.
            adata, messages = get_result()
            for show in messages:
                show()
            return adata

        yield get_table


def _read_silently(args: Namespace, session: Session) -> tuple[AnnData | None, list[Message]]:
    with session.holding_back() as messages:
        return read(args.file, obs=args.obs, **given(args, READING)), messages
