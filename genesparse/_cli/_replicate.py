"""`genesparse replicate`."""

from argparse import Namespace

from .. import tl
from .._adata.results import resolve_key
from .._export import export
from .._io import read
from .._plots.result import Result
from .._report._cohort import cohort_lead, cohort_table
from .._report._page import make_report
from .._report._sections import meaning_tables
from .._report._survival import second_survival_lead
from ._clustering import EXPORT, export_at
from ._console import Exit, Session, say
from ._flags import given
from ._later_steps import survival_step
from ._pages import FIGURES, REPORT, output_with_figures, report_options, staged, write_pages
from ._predict import KEY, prediction_table, read_cohort
from ._tables import as_columns, write_csv, write_workbook

_FILES = (REPORT, "replication.csv", "predictions.csv", "tables.xlsx", EXPORT)


def execute(args: Namespace, session: Session) -> Exit:
    args.reference = export_at(args.reference)  # So that it is known for an input, and kept.
    output = output_with_figures(_FILES, args)
    reference = read(args.reference, lazy=None)
    key = resolve_key(reference, args.key)
    new = read_cohort(args)
    annotations = new.obs.copy()
    steps = survival_step(new, args)
    table = tl.replicate(new, reference, key, key_added=KEY, **given(args, ["rng"]))
    for _, step in steps:
        step(new, KEY)

    entry = new.uns[f"{KEY}_prediction"]
    calls = prediction_table(new, annotations)
    options = report_options(reference, args, session, results=args.reference)
    options.title = (
        f"{args.reference.resolve().parent.name}, with the second cohort {options.title}"
    )
    options.second_cohort = new
    with staged(output) as folder:
        write_pages(make_report(Result(reference, key), options), folder, args)
        write_csv(table, folder / _FILES[1])
        write_csv(calls, folder / _FILES[2])
        write_workbook(meaning_tables(entry) | {"predictions": calls}, folder / _FILES[3])
        export(new, folder / EXPORT)
    say(f"\n{cohort_lead(table)}")
    if "survival" in entry:
        say(second_survival_lead(entry["survival"], table))
    say(as_columns(cohort_table(table)))
    say(f"\nOpen {args.out / REPORT}. Beside it: {FIGURES}/, {', '.join(_FILES[1:])}.")
    return Exit.OK
