"""`genesparse crosscheck`."""

from argparse import Namespace

from .._io import read
from ..r import RUnavailableError, crosscheck
from ._clustering import export_at
from ._console import Exit, Failure, Session, say


def execute(args: Namespace, session: Session) -> Exit:
    adata = read(export_at(args.file))
    try:
        verdict = crosscheck(adata, args.key)
    except RUnavailableError as error:
        raise Failure(str(error), Exit.UNCHECKED) from error
    say(str(verdict))
    if verdict.agrees is None:
        return Exit.UNCHECKED
    return Exit.OK if verdict.agrees else Exit.DISAGREES
