"""`gs.pl.report`: fill in the page and write it."""

import hashlib
import json
import re
from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from anndata import AnnData
from jinja2 import Environment, StrictUndefined
from markupsafe import Markup, escape

from .._adata.genes import symbol_column
from .._base.docs import shared_docs
from .._base.spelling import phrase
from .._export._atomic import replacing
from .._plots.result import Result
from .._plots.stored import stored_part
from .._plots.tracks import Columns, column_names, informative_columns
from ..tl._groupings import other_groupings
from ..tl._verdict import NO_EVIDENCE, NOT_DISTINCT
from . import _answers, _groupings
from ._complete import add_groupings, complete
from ._drawings import Drawings, Options, draw_stability, plan_drawings
from ._drawn import MOST_SAMPLES
from ._finding import Finding, cautions, find
from ._methods import describe
from ._pictures import Picture, without_font_warnings
from ._sections import sections
from ._tables import Table, as_text, crossing, gene_table, sample_table

_FIRST_ROWS = 200
_MOST_TRACKS = 4
_CODE = re.compile(r"`([a-z][^`]*)`")
_FLAG = re.compile(r"(?<= )--[a-z-]+")  # A browser would end a line between its hyphens.


@dataclass
class Page:
    html: str
    #: What it says first, and the pictures in it.
    finding: Finding
    pictures: list[Picture]

    def write(self, path: Path) -> None:
        with replacing(path) as temporary:
            temporary.write_bytes(self.html.encode("utf-8", "replace"))


@shared_docs
def report(
    adata: AnnData,
    path: str | PathLike[str] = "report.html",
    key: str | None = None,
    *,
    title: str = "genesparse report",
    annotations: Columns = None,
    tracks: Columns = None,
    gene_symbols: str | None = None,
    warnings: Iterable[str] = (),
    second_cohort: AnnData | None = None,
) -> Path:
    """Write a result as one HTML file that works offline and can be sent on.

    It opens with the finding, five checks on it and the heatmap. Then come a row for each cluster,
    any other K and splits, the evidence for each check, tables to search and sort, and a methods
    paragraph. If `gs.tl.verdict` or `gs.tl.associate` has not been run, the report makes that test
    itself, without storing it. Run `gs.tl.stability` first, so that it can say how stable the
    clusters are, and `gs.tl.splits`, `survival` and `enrich` for their parts. The file holds the
    samples' names and annotations.

    Parameters
    ----------
    adata
        Holds the result of a tool.
    path
        Where to write; the name ends in `.html`. A file that is there is replaced.
    key
        The result's key. `None` is the latest.
    title
        A name for the data, shown above the finding.
    annotations
        The columns of `obs` to include. `None` takes those that group or measure the samples, the
        closest to the clusters first; `[]` takes none.
    tracks
        The columns of `obs` to show above the heatmap, or a mapping from them to their labels.
        `None` takes the first four `annotations` if those are given, and else chooses as
        `gs.pl.heatmap` does.
    gene_symbols
        The column of `var` with the names to show. `None` looks for a usual one, such as
        `gene_name`, and otherwise shows `var_names`.
    warnings
        Warnings to show beside those stored with the result.
    second_cohort
        New samples after `gs.tl.replicate`, for a section on them and on any survival of theirs.

    Returns
    -------
    The path of the file.

    Examples
    --------
    >>> import pathlib, tempfile, genesparse as gs
    >>> adata = gs.datasets.simulate()
    >>> gs.tl.sparse_kmeans(adata, 3, n_genes=30)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gs.pl.report(adata, pathlib.Path(folder, "report.html")).name
    'report.html'
    """
    result = Result(adata, key)
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(
            f"A report is an HTML file: end the name {path.name!r} in .html. To choose a result, "
            "give `key=`."
        )
    options = Options(
        title=title,
        symbols=symbol_column(adata.var, gene_symbols),
        tracks=tracks,
        second_cohort=second_cohort,
        warnings=[warnings] if isinstance(warnings, str) else list(warnings),
    )
    if annotations is not None:
        options.annotations = column_names(result, annotations)
        options.hidden = list(adata.obs.columns.difference(options.annotations, sort=False))
        options.tracks = options.annotations[:_MOST_TRACKS] if tracks is None else tracks
    make_report(result, options).write(path)
    return path


def make_report(result: Result, options: Options) -> Page:
    """Make any tests that `result` lacks, draw, and fill in the page."""
    complete(result)
    add_groupings(result)
    with without_font_warnings():
        return make_page(result, plan_drawings(result, options)(), options)


def make_page(result: Result, drawings: Drawings, options: Options) -> Page:
    """The page for a complete `result`. Call this `without_font_warnings`."""
    pictures = [*drawings.pictures, *draw_stability(drawings, result, options)]
    replication = None
    if options.second_cohort is not None:
        _, replication = stored_part(options.second_cohort, None, "replication", "tl.replicate")
    finding = find(result, options.symbols, replication)
    columns = informative_columns(result) if options.annotations is None else options.annotations
    warnings = list(dict.fromkeys([*options.warnings, *cautions(result)]))
    script = _asset("report.js")
    environment = Environment(autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    environment.filters["with_code"] = _with_code
    html = environment.from_string(_asset("report.html")).render(
        title=options.title,
        finding=finding,
        colors=result.colors,
        pictures=pictures,
        names=json.dumps([drawings.samples, drawings.clusters], separators=(",", ":")),
        answers=_other_answers(result, drawings, options),
        sections=sections(result, finding.checks, options),
        crossings=[crossing(result, name) for name in columns if len(result.names) > 1],
        genes=as_text(gene_table(result, options.symbols)),
        samples=_samples(result, columns) if result.whole.n_obs <= MOST_SAMPLES else None,
        limit=_FIRST_ROWS,
        warnings=warnings,
        # The headline and the checks say what the verdict's warnings do.
        n_doubts=sum(not text.startswith((NOT_DISTINCT, NO_EVIDENCE)) for text in warnings),
        routine=options.routine,
        methods=describe(result, replication is not None),
        style=_asset("report.css"),
        script=script,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return Page(html, finding, pictures)


def _other_answers(result: Result, drawings: Drawings, options: Options) -> dict[str, Any] | None:
    better = _groupings.better_groupings(result, options.hidden)
    grid = _answers.make_grid(result, options.hidden, better)
    if grid is None:
        return None
    tables = []
    notes = [_answers.NOTE]
    borders = ""
    if "by_k" in result.entry:
        tables.append(("The evidence for each K", _answers.evidence_table(result)))
        notes.append(_answers.K_NOTE)
    if len(result.entry.get("splits", ())):
        splits = _groupings.worded_splits(result, options.symbols, options.hidden)
        tables.append(("Each split", splits))
        borders = _groupings.which_have_borders(_groupings.splits_table(result, options.hidden))
    tables.append(("Every test", _groupings.worded_groupings(result, options.hidden)))
    return {
        "grid": grid,
        "panels": drawings.panels,
        "present": [column.name for column in grid.columns if column.is_present],
        "commands": {
            panel.name: _groupings.command_for(result, panel.name, options.results)
            for panel in drawings.panels
        },
        "where": phrase("", shell=", run this in the report's folder"),
        "pointer": _groupings.pointer(result, better, options.symbols) if len(better) else "",
        "spends": _groupings.SPENDS,
        "borders": borders,
        "notes": notes,
        "tables": [(heading, as_text(table)) for heading, table in tables if len(table)],
    }


def _samples(result: Result, columns: list[str]) -> Table:
    table = sample_table(result, columns)
    table = table[table["cluster"].notna()]
    if "outlier" in table:
        is_outlier = table.pop("outlier")
        if is_outlier.any():
            table.insert(1, "outlier", np.where(is_outlier, "yes", ""))
    others = other_groupings(result.whole, result.key)
    return as_text(table, [f"cluster_{name}" if name[0] == "k" else name for name in others])


def _with_code(sentence: str) -> Markup:
    """`sentence` as text, with what it gives to type set as code."""
    text = _CODE.sub(r"<code>\1</code>", str(escape(sentence)))
    return Markup(_FLAG.sub(r'<span class="flag">\g<0></span>', text))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
