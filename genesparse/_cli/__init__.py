"""The command line. Only the standard library is imported until the arguments are understood."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ._console import Exit, Failure, Session, one_line, say
from ._parser import make_parser
from ._startup import quickly_loaded, run_and_exit


def script() -> NoReturn:
    """The `genesparse` command."""
    run_and_exit(main)


def main(argv: Sequence[str] | None = None) -> int:
    """Run `genesparse`, and return its exit code."""
    if argv is None and sys.argv[1:] == ["r-worker"]:  # Only the R package starts this.
        import_module(".._r_worker", __name__).serve()
    parser = make_parser()
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if args.command is None:
        parser.print_help(sys.stderr)
        return Exit.USAGE
    session = Session(args, owns_process=argv is None)
    try:
        with session.running():
            name = f"{__name__}._{args.command}"
            if not session.owns_process:
                return import_module(name).execute(args, session)
            with quickly_loaded(name, session) as command:
                return command.execute(args, session)
    except KeyboardInterrupt:
        say("genesparse: interrupted", sys.stderr)
        return Exit.INTERRUPTED
    except Exception as error:
        if args.debug:
            raise
        failure = Failure.of(error)
        say(f"genesparse: error: {one_line(failure)}", sys.stderr)
        return failure.code
