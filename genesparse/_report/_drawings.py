"""All that a report draws. Most of it does not depend on `stability`, and can be made meanwhile."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial

from anndata import AnnData

from .._plots.consensus import has_consensus
from .._plots.result import Result
from .._plots.stored import stored_part
from .._plots.tracks import Columns, track_labels
from ._drawn import drawn_part, without_values
from ._figures import Plot, plots_of, plots_of_cohort, plots_of_stability
from ._panels import Panel, make_panels
from ._pictures import Format, Picture, draw


@dataclass
class Options:
    """What the caller has chosen for a report."""

    title: str
    symbols: str | None
    tracks: Columns = None
    #: The annotations to include, if not all; and those that the page then must not name.
    annotations: list[str] | None = None
    hidden: Collection[str] = ()
    second_cohort: AnnData | None = None
    #: Those of the run, and those of them that cast no doubt.
    warnings: list[str] = field(default_factory=list)
    routine: list[str] = field(default_factory=list)
    #: The path of the export for a shell's commands, from the report's folder.
    results: str = "."
    formats: tuple[Format, ...] = ("svg",)


@dataclass
class Drawings:
    pictures: list[Picture]
    panels: list[Panel]
    #: The samples that the pictures refer to by number, and each one's cluster.
    samples: list[str]
    clusters: list[str]


def plan_drawings(result: Result, options: Options) -> Callable[[], Drawings]:
    """Fetch the values now, and give the work that remains, which another thread may do."""
    _ = result.colors  # This stores them, so that all copies and the export have the same.
    drawn = drawn_part(result)
    whole = drawn if drawn.adata.n_obs == result.adata.n_obs else without_values(result)
    plots = plots_of(whole, drawn, track_labels(result, options.tracks), options.symbols)
    if options.second_cohort is not None:
        key, _ = stored_part(options.second_cohort, None, "replication", "tl.replicate")
        plots = [plot for plot in plots if plot.name != "replication"]
        plots += plots_of_cohort(options.second_cohort, key)
    return partial(_make_drawings, plots, whole, drawn, options)


def _make_drawings(plots: list[Plot], whole: Result, drawn: Result, options: Options) -> Drawings:
    return Drawings(
        pictures=draw(plots, options.formats),
        panels=make_panels(whole, drawn, options.symbols, options.hidden),
        samples=[str(name) for name in drawn.adata.obs_names],
        clusters=[drawn.names[k] for k in drawn.labels],
    )


def draw_stability(drawings: Drawings, result: Result, options: Options) -> list[Picture]:
    """What had to wait for `stability`, on the samples that the other pictures show."""
    if not has_consensus(result):
        return []
    shows_all = len(drawings.samples) == result.adata.n_obs
    plots = plots_of_stability(result if shows_all else drawn_part(result))
    return draw(plots, options.formats)
