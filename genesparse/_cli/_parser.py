"""The commands, their flags and their help."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from pathlib import Path
from textwrap import dedent, fill
from typing import Any

from .._base.methods import METHODS, USUAL
from .._version import __version__
from . import _flags as flags
from ._help import Parser

_EPILOG = """\
examples:
  genesparse run --demo --out results
  genesparse run counts.tsv --obs samples.csv --out results
  genesparse run --help

exit codes:
  0 done    1 unusable input    2 wrong usage    3 would overwrite results
  4 sparcl disagrees    5 could not be checked    70 a fault    130 interrupted"""
_SURVIVAL = (
    "compare the clusters' survival; with two columns of time, as in "
    "days_to_death,days_to_last_follow_up,vital_status"
)


def _path(text: str) -> Path:
    if "://" in text:
        raise ArgumentTypeError(f"{text} is an address. Download the file, and give its path")
    return Path(text).expanduser()


def make_parser() -> ArgumentParser:
    """The parser for all commands."""
    parser = Parser(
        prog="genesparse",
        description="Find subtypes of samples in a gene expression matrix, and the few genes that\n"
        "define them.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"genesparse {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for add in (
        _add_run,
        _add_choose,
        _add_rename,
        _add_report,
        _add_compare,
        _add_predict,
        _add_replicate,
        _add_crosscheck,
        _add_datasets,
    ):
        group = add(commands).add_argument_group("messages")
        group.add_argument("-q", "--quiet", action="store_true", help="show no log or progress")
        group.add_argument("--debug", action="store_true", help="show the traceback of an error")
    return parser


def _command(commands: Any, usage: str, summary: str, more: str, examples: str) -> Parser:
    lines = dedent(examples).strip().splitlines()
    return commands.add_parser(
        usage.split()[0],
        prog=f"genesparse {usage.split()[0]}",
        usage=f"genesparse {usage} [options]",
        help=summary,
        description=fill(f"{summary[0].upper()}{summary[1:]}. {more}", 79)
        + "\n\nexamples:"
        + "".join(f"\n  genesparse {line}" for line in lines),
    )


def _add_flags(group: Any, table: Mapping[str, Mapping[str, Any]]) -> None:
    for parameter, options in table.items():
        group.add_argument(flags.spelled(parameter), **options)


def _add_output(parser: ArgumentParser, metavar: str, default: str | None, help: str) -> None:
    parser.add_argument("-o", "--out", type=_path, metavar=metavar, default=default, help=help)
    parser.add_argument("--overwrite", action="store_true", help="replace earlier results")


def _add_reading(parser: ArgumentParser) -> None:
    parser.add_argument("--obs", type=_path, metavar="FILE", help="a sample sheet or CLS file")
    parser.add_argument(
        "--rename-genes", metavar="TABLE", help="a table, GTF file or column with new gene names"
    )
    parser.add_argument("--to", metavar="COLUMN", help="that table's column with the new names")
    _add_flags(parser.add_argument_group("reading (only where a file is ambiguous)"), flags.READING)


def _add_survival(group: Any) -> None:
    for flag, kind, metavar, words in (
        ("--survival", flags.time_and_event, "TIME,EVENT", _SURVIVAL),
        ("--covariates", flags.names, "COLUMN,...", "further terms for Cox's model"),
        ("--event-value", flags.names, "WORD,...", "what marks an event, if that is unclear"),
    ):
        group.add_argument(flag, type=kind, metavar=metavar, help=words)


def _add_reference(parser: ArgumentParser, otherwise: str = "") -> None:
    parser.add_argument("file", type=_path, metavar="FILE", help="the new samples")
    parser.add_argument(
        "-r",
        "--reference",
        type=_path,
        required=True,
        metavar="EXPORT",
        help=f"an export, or the folder that `run` wrote{otherwise}",
    )
    parser.add_argument("--key", help="the result in it (the latest)")
    parser.add_argument("--scale", **flags.PREPARING["scale"])


def _add_clustering(parser: ArgumentParser) -> None:
    """What `run` and `compare` share."""
    parser.add_argument("file", nargs="?", type=_path, metavar="FILE", help="a file or folder")
    parser.add_argument("--demo", action="store_true", help="use built-in simulated data")
    parser.add_argument("-k", "--n-clusters", **flags.N_CLUSTERS)
    parser.add_argument("--rng", "--seed", type=int, metavar="SEED", help="the seed (0)")
    parser.add_argument("--n-jobs", type=int, metavar="N", help="threads (all)")
    parser.add_argument(
        "--max-memory",
        type=float,
        metavar="GB",
        help="the most that a matrix may take in memory (half of the machine's)",
    )
    _add_reading(parser)
    group = parser.add_argument_group("preparing (normalise, log and impute, as the values need)")
    group.add_argument("--no-prepare", action="store_true", help="cluster the values as they are")
    _add_flags(group, flags.PREPARING)
    _add_flags(parser.add_argument_group("parameters of some methods"), flags.TUNING)


def _add_run(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "run FILE",
        "find subtypes and their genes, and write a report",
        "It writes report.html, figures/, clusters.csv, genes.csv, all tables in tables.xlsx, and "
        "result.h5ad for Python and R.",
        """
        run --demo --out results
        run counts.tsv --obs samples.csv --out results
        run counts.tsv --obs samples.csv --adjust-for site,age --out adjusted
        run counts.tsv --obs samples.csv --survival days,dead --gene-sets h.gmt
        run data.txt --n-clusters 2 --method sparse_minmax --n-genes 50
        run results --restrict-to subtype=0 --out within
        """,
    )
    _add_output(parser, "DIR", "results", "the folder for the results (results)")
    methods = [name for name in METHODS if name != "baseline"]
    parser.add_argument(
        "-m",
        "--method",
        type=flags.name,
        default="subtype",
        metavar="NAME",
        help=f"{', '.join(methods)}, or a baseline such as kmeans (subtype)",
    )
    parser.add_argument("--no-splits", action="store_true", help="skip the search for other splits")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask cluster to work on")
    _add_clustering(parser)
    group = parser.add_argument_group("samples and genes")
    group.add_argument(
        "--genes", type=_path, metavar="FILE", help="cluster on these genes, one on each line"
    )
    for flag, words in (
        ("--keep-samples", "a file of names, NAME,... or COLUMN=VALUE,..."),
        ("--drop-samples", "likewise, the samples to leave out"),
    ):
        group.add_argument(flag, metavar="WHICH", help=words)
    group.add_argument(
        "--restrict-to",
        metavar="COLUMN=VALUE",
        help="divide only these samples, such as one cluster of an earlier run",
    )
    _add_results(parser)
    parser.lead_with(
        *("file", "obs", "out", "overwrite", "n_clusters", "adjust_for"),
        *("survival", "gene_sets", "replicate", "tracks", "method"),
    )
    return parser


def _add_figures(group: Any) -> None:
    group.add_argument(
        "--tracks",
        type=flags.names,
        metavar="COLUMN,...",
        help="annotations above the heatmap, each as COLUMN or COLUMN=LABEL; or none",
    )
    group.add_argument(
        "--figure-format", choices=("svg", "pdf"), default="svg", help="of the figures (svg)"
    )


def _add_results(parser: ArgumentParser) -> None:
    """What `run`, `choose` and `rename` share."""
    group = parser.add_argument_group("stability and report")
    either = group.add_mutually_exclusive_group()
    either.add_argument(
        "--no-stability",
        action="store_true",
        help="skip the test of stability, which repeats the clustering",
    )
    either.add_argument(
        "--n-resamples",
        type=flags.positive,
        metavar="N",
        help="its repeats (50; 10 above 500 samples)",
    )
    group.add_argument("--gene-symbols", metavar="COLUMN", help="the column with genes' names")
    _add_figures(group)
    group = parser.add_argument_group("what the clusters mean")
    _add_survival(group)
    for flag, words in (
        ("--technical", "annotations that are batches or the like, whatever their names"),
        ("--biological", "annotations that are not, whatever their names"),
    ):
        group.add_argument(flag, type=flags.names, metavar="COLUMN,...", help=words)
    group.add_argument(
        "--gene-sets",
        type=_path,
        action="append",
        metavar="FILE.gmt",
        help="test these gene sets in each cluster",
    )
    group.add_argument("--all-genes", action="store_true", help="also write all_genes.csv")
    group.add_argument(
        "--replicate",
        type=_path,
        metavar="FILE",
        help="look for the clusters in this second cohort",
    )


def _add_export(parser: ArgumentParser, metavar: str = "RESULTS") -> None:
    parser.add_argument(
        "file", type=_path, metavar=metavar, help="an export, or the folder that `run` wrote"
    )
    parser.add_argument("--key", help="the result in it (the latest)")


def _add_earlier_results(parser: ArgumentParser, folder: str) -> None:
    """What `choose` and `rename` share."""
    _add_export(parser)
    _add_output(parser, "DIR", folder, f"the folder for the new results ({folder})")
    parser.add_argument("--obs", type=_path, metavar="FILE", help="a further sample sheet")
    parser.add_argument("--rng", "--seed", type=int, metavar="SEED", help="the tests' seed (0)")
    _add_results(parser)


def _add_choose(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "choose RESULTS --labels NAME",
        "work on with another K, a split or your own classes",
        "Nothing is clustered again. It writes what `run` does, and repeats any survival.",
        """
        choose results --labels k4 --out four
        choose results --labels split2 --gene-sets h.gmt --out split2
        choose results --labels PAM50 --obs pam50.csv --out pam50
        """,
    )
    parser.add_argument(
        "--labels", required=True, metavar="NAME", help="such as k4 or split2, or an annotation"
    )
    parser.add_argument(
        "--key-added", default="chosen", metavar="KEY", help="the new result's name (chosen)"
    )
    parser.add_argument("--n-genes", **flags.TUNING["n_genes"])
    _add_earlier_results(parser, "chosen")
    return parser


def _add_rename(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "rename RESULTS --names OLD=NEW,...",
        "name the clusters of an earlier run, or merge some",
        "Clusters that get one name are merged. It writes what `run` does.",
        """
        rename results --names 0=Basal,1=Luminal,2=Luminal --out named
        rename results --names Basal,LumA,LumB --out named
        """,
    )
    parser.add_argument(
        "--names",
        type=flags.names,
        required=True,
        metavar="OLD=NEW,...",
        help="the new names; or all of them, in the clusters' order",
    )
    _add_earlier_results(parser, "renamed")
    return parser


def _add_report(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "report RESULTS",
        "draw the report and the figures of an earlier run again",
        "Nothing is clustered again. Use it for other tracks, or another format.",
        """
        report results --tracks stage,age_at_diagnosis=Age --out paper
        report results --figure-format pdf --out paper
        """,
    )
    _add_export(parser)
    _add_output(parser, "DIR", "report", "the folder for report.html and figures/ (report)")
    parser.add_argument("--obs", type=_path, metavar="FILE", help="a further sample sheet")
    parser.add_argument("--gene-symbols", metavar="COLUMN", help="the column with genes' names")
    _add_figures(parser)
    return parser


def _add_compare(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "compare FILE",
        "run several methods, and score them in one table",
        "If FILE is an export, its stored results are compared unless --methods is given. A "
        "parameter goes to each method that has it, and must mean the same in all.",
        """
        compare --demo --n-clusters 3 --truth label
        compare data.gct -k 2 --obs data.cls --truth class --out comparison
        compare counts.tsv -k 3 --methods sparse_kmeans,if_pca,kmeans
        """,
    )
    _add_output(parser, "DIR", None, "also write the table, the clusters and an export there")
    parser.add_argument(
        "-m",
        "--methods",
        type=lambda text: [flags.name(word) for word in flags.names(text)],
        metavar="NAME,...",
        help=f"any that `run` takes ({','.join(USUAL)})",
    )
    parser.add_argument("--truth", metavar="COLUMN", help="the sample annotation to score against")
    _add_clustering(parser)
    return parser


def _add_predict(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "predict FILE --reference EXPORT",
        "assign new samples to earlier clusters, or to published centroids",
        "Give them unprepared. If they are from another platform, give --match.",
        """
        predict new.tsv --reference results --out predictions.csv
        predict new.gct --reference results/result.h5ad --key sparse_kmeans
        predict arrays.txt --reference results --match cohort
        predict counts.tsv --reference pam50_centroids.csv
        """,
    )
    _add_reference(parser, "; or a table of centroids")
    parser.add_argument(
        "--match",
        choices=("none", "cohort", "pairs"),
        default="none",
        help="for another platform: cohort (10 or more samples) or pairs (any number)",
    )
    _add_output(parser, "FILE", "predictions.csv", "a .csv, .tsv or .xlsx (predictions.csv)")
    _add_reading(parser)
    return parser


def _add_replicate(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "replicate FILE --reference EXPORT",
        "say which subtypes of an earlier run a second cohort has too",
        "It may be from another platform. This writes report.html, figures/, replication.csv, "
        "predictions.csv, tables.xlsx, and the new cohort as result.h5ad.",
        """
        replicate second.tsv --reference results --out replication
        replicate second.tsv -r results --obs second.csv --survival days,dead
        """,
    )
    _add_reference(parser)
    _add_output(parser, "DIR", "replication", "the folder for the results (replication)")
    parser.add_argument("--rng", "--seed", type=int, metavar="SEED", help="the seed (0)")
    _add_survival(parser)
    _add_figures(parser)
    _add_reading(parser)
    return parser


def _add_crosscheck(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "crosscheck FILE",
        "rerun a stored result in R's sparcl, and compare",
        "It needs R, sparcl and rpy2. The exit code is 0 if they agree, 4 if not, and 5 if R is "
        "not at hand or sparcl has no such method.",
        """
        run data.tsv --method sparse_kmeans --out results
        crosscheck results/result.h5ad
        """,
    )
    _add_export(parser, "FILE")
    return parser


def _add_datasets(commands: Any) -> ArgumentParser:
    parser = _command(
        commands,
        "datasets [NAME]",
        "list the public data sets, describe one, or save it",
        "Only --out downloads anything.",
        """
        datasets
        datasets leukemia
        datasets leukemia --out leukemia.h5ad
        datasets tcga_brca_er --out breast
        """,
    )
    parser.add_argument("dataset", nargs="?", metavar="NAME", help="one of those listed")
    _add_output(
        parser,
        "PATH",
        None,
        "save it as an .h5ad file, or in a folder as a table and a sample sheet",
    )
    return parser
