"""What `run`, `choose` and `rename` do with their clusters: test them, write them, and sum up."""

import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from anndata import AnnData

from .. import tl
from .._adata.results import present_name
from .._base.messages import ConfounderWarning, count, info, warn
from .._export import export
from .._io import read
from .._matrix.sketch import sketch_rows
from .._parallel.driver import meanwhile
from .._parallel.fork import forked
from .._plots.result import Result
from .._report._complete import add_groupings, complete
from .._report._drawings import Drawings, Options, plan_drawings
from .._report._drawn import MOST_SAMPLES
from .._report._page import make_page
from .._report._pictures import without_font_warnings
from ..tl._associate import has_current_associations
from ..tl._stored import FROM_LABELS
from ._clustering import EXPORT, export_at
from ._console import Exit, Session, say
from ._flags import given
from ._later_steps import Step
from ._output import Output
from ._pages import FIGURES, REPORT, output_with_figures, report_options, staged, write_pages
from ._result_tables import ALL_GENES, TABLES, write_tables
from ._summary import summarise

_RESAMPLES = 50
#: With more samples than this, a refit is slow, so fewer are made.
_MANY_SAMPLES = 500
_FEWER_RESAMPLES = 10


def results_folder(args: Namespace) -> Output:
    return output_with_figures([REPORT, *_tables(args), EXPORT], args)


def read_results(args: Namespace) -> AnnData:
    """The export of an earlier run."""
    args.file = export_at(args.file)  # So that it is known for an input, and kept.
    return read(args.file, obs=args.obs, lazy=None)


def _tables(args: Namespace) -> list[str]:
    return [*TABLES, ALL_GENES] if args.all_genes else list(TABLES)


@contextmanager
def without_confounder_warnings() -> Iterator[None]:
    """The summary begins with them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConfounderWarning)
        yield


def finish(
    adata: AnnData,
    key: str,
    steps: Sequence[Step],
    output: Output,
    args: Namespace,
    session: Session,
) -> Exit:
    """Make the tests that are missing, take the `steps`, and write everything."""
    has_clusters = adata.obs[key].nunique() > 1
    if has_clusters and not has_current_associations(adata, adata.uns[key]):
        with without_confounder_warnings():
            tl.associate(adata, key, **given(args, ["rng"]))
    if "verdict" not in adata.uns[key]:
        tl.verdict(adata, key)
    for name, step in steps:
        try:
            step(adata, key)
        except ValueError as error:  # The clusters are worth having without it.
            warn(f"{name} had to be left out. {error}")
    options = report_options(adata, args, session)  # The report words any later warnings itself.
    if isinstance(options.tracks, dict):  # The result may have taken the name of a column.
        tracks = options.tracks.items()
        options.tracks = {present_name(adata, key, name): label for name, label in tracks}
    with without_font_warnings():
        result, drawings = _draw_and_resample(adata, key, options, args, session)
        filling_in = forked(partial(make_page, result, drawings, options), session.owns_process)
        with filling_in as get_page, staged(output) as folder:
            # Compressing the export needs little of the interpreter, which all the rest needs.
            with meanwhile(partial(export, adata, folder / EXPORT)) as exported:
                write_tables(result, options.symbols, folder, args.all_genes)
                page = get_page()
                write_pages(page, folder, args)
            exported.result()
    summarise(result, page.finding, options.symbols, str(args.out))
    say(f"\nOpen {args.out / REPORT}. Beside it: {FIGURES}/, {', '.join(_tables(args))}, {EXPORT}.")
    return Exit.OK


def _draw_and_resample(
    adata: AnnData, key: str, options: Options, args: Namespace, session: Session
) -> tuple[Result, Drawings]:
    """Measure the stability, and meanwhile draw all that does not depend on it."""
    before = Result(adata, key)
    complete(before)
    add_groupings(before)
    drawing = forked(plan_drawings(before, options), session.owns_process)
    with drawing as get_drawings, meanwhile(get_drawings) as drawings:
        if _needs_stability(adata, key, args):
            try:
                _resample(adata, key, args)
            except (ValueError, MemoryError) as error:
                options.warnings.append(f"Stability could not be measured. {error}")
                warn(options.warnings[-1])
    result = Result(adata, key)
    complete(result)
    result.entry = before.entry | result.entry
    result.values = before.values  # They spare another pass over a lazy matrix.
    return result, drawings.result()


def _needs_stability(adata: AnnData, key: str, args: Namespace) -> bool:
    entry = adata.uns[key]
    can_be_refitted = entry["method"] != FROM_LABELS and adata.obs[key].nunique() > 1
    is_wanted = "stability" not in entry or args.n_resamples is not None
    return can_be_refitted and is_wanted and not args.no_stability


def _resample(adata: AnnData, key: str, args: Namespace) -> None:
    n = args.n_resamples or (_RESAMPLES if adata.n_obs <= _MANY_SAMPLES else _FEWER_RESAMPLES)
    info(f"Measuring stability in {count(n, 'refit')}. --no-stability skips this.")
    most = len(sketch_rows(adata.n_obs)) if adata.n_obs > MOST_SAMPLES else None
    tl.stability(adata, key, n_resamples=n, max_samples=most, **given(args, ["rng"]))
