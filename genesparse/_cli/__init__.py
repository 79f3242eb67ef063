"""The command line. Only the standard library is imported until the arguments are understood."""

import sys
from collections.abc import Sequence
from importlib import import_module

from ._console import Exit, Failure, Session, say
from ._parser import make_parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run `genesparse`, and return its exit code."""
    parser = make_parser()
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if args.command is None:
        parser.print_help(sys.stderr)
        return Exit.USAGE
    session = Session(args)
    try:
        with session.running():
            return import_module(f"._{args.command}", __name__).execute(args, session)
    except KeyboardInterrupt:
        say("genesparse: interrupted", sys.stderr)
        return Exit.INTERRUPTED
    except Exception as error:
        if args.debug:
            raise
        failure = Failure.of(error)
        say(f"genesparse: error: {session.reword(str(failure))}", sys.stderr)
        return failure.code
