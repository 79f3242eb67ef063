"""The report and the folder of figures, for every command that writes them."""

import os
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from anndata import AnnData

from .._adata.genes import symbol_column
from .._base.messages import listing
from .._plots.labels import readable
from .._report._drawings import Options
from .._report._figures import SECTIONS
from .._report._folder import CAPTIONS, write_figures
from .._report._page import Page
from ._clustering import EXPORT
from ._console import Exit, Failure, Session
from ._flags import as_columns_of
from ._output import Output

REPORT = "report.html"
FIGURES = "figures"


def output_with_figures(names: Sequence[str], args: Namespace) -> Output:
    """The files `names` in `--out`, and whichever figures the result turns out to allow."""
    figures = [*(f"{name}.{args.figure_format}" for name in SECTIONS), CAPTIONS]
    return Output(args.out, names, args, optional=[f"{FIGURES}/{name}" for name in figures])


@contextmanager
def staged(output: Output) -> Iterator[Path]:
    """`output.staged()`. An earlier run's figures then go, lest they pass for this result's."""
    folder = output.folder / FIGURES
    earlier = _captioned(folder)
    with output.staged() as stage:
        yield stage
    for name in earlier - _captioned(folder):
        with suppress(OSError):
            (folder / name).unlink()


def _captioned(folder: Path) -> set[str]:
    """The figures that a run wrote into `folder`, as opposed to any of the user's."""
    try:
        lines = (folder / CAPTIONS).read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return set()
    return {f"{name}.{ending}" for name in SECTIONS for ending in ("svg", "pdf")} & set(lines)


def write_pages(page: Page, folder: Path, args: Namespace) -> None:
    """Write the report and its figures."""
    page.write(folder / REPORT)
    write_figures(page.pictures, folder / FIGURES, args.figure_format)


def report_options(
    adata: AnnData, args: Namespace, session: Session, results: Path | None = None
) -> Options:
    """`results` is the export that the report is about, unless that lies beside it."""
    return Options(
        title=_title(args.file),
        symbols=symbol_column(adata.var, vars(args).get("gene_symbols")),
        tracks=chosen_tracks(adata, args),
        warnings=list(session.warnings),
        routine=list(session.routine),
        results="." if results is None else _seen_from(args.out, results),
        formats=("svg", args.figure_format),
    )


def chosen_tracks(adata: AnnData, args: Namespace) -> dict[str, str] | None:
    """The label of each column in `--tracks`; or None, to have them chosen."""
    if args.tracks is None:
        return None
    columns = adata.obs.columns
    if args.tracks in ([], ["none"]) and "none" not in columns:
        return {}
    tracks = {}
    for word in as_columns_of(args.tracks, columns):
        name, _, label = (word, "", "") if word in columns else word.partition("=")
        if name.strip() not in columns:
            raise Failure(
                f"The samples have no annotation {name!r} for --tracks. Choose from: "
                f"{listing(columns, 20) or 'none'}.",
                Exit.INPUT,
            )
        tracks[name.strip()] = label.strip() or readable(name.strip())
    return tracks


def _seen_from(folder: Path, export: Path) -> str:
    """A path that does not tell the report's readers where its author keeps things."""
    target = export.parent if export.name == EXPORT else export
    try:
        return os.path.relpath(target, folder)
    except ValueError:  # On Windows, they lie on different drives.
        return str(target)


def _title(file: Path | None) -> str:
    if file is None:
        return "Simulated data"
    return (file.resolve().parent if file.name == EXPORT else file.resolve()).name
