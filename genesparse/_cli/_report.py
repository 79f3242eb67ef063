"""`genesparse report`."""

from argparse import Namespace

from .._plots.result import Result
from .._report._page import make_report
from ._console import Exit, Session, say
from ._pages import FIGURES, REPORT, output_with_figures, report_options, staged, write_pages
from ._results import read_results


def execute(args: Namespace, session: Session) -> Exit:
    adata = read_results(args)
    output = output_with_figures([REPORT], args)
    result = Result(adata, args.key)
    options = report_options(adata, args, session, results=args.file)
    with staged(output) as folder:
        write_pages(make_report(result, options), folder, args)
    say(f"Open {args.out / REPORT}. The figures are in {args.out / FIGURES}.")
    return Exit.OK
