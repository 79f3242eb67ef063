"""`genesparse predict`."""

from argparse import Namespace

import pandas as pd
from anndata import AnnData

from .. import tl
from .._base.messages import count
from .._io import read
from ..pp import prepare
from ..tl._centroids import is_table
from ._clustering import export_at, read_input, refuse
from ._console import Exit, Session, say
from ._flags import given
from ._output import Output
from ._tables import write_csv, write_workbook

KEY = "predicted"


def read_cohort(args: Namespace) -> AnnData:
    """The new samples: as read, or prepared if their scale is given."""
    new = read_input(args, lazy=None)
    if args.scale is not None:
        prepare(new, scale=args.scale)
    return new


def prediction_table(new: AnnData, annotations: pd.DataFrame) -> pd.DataFrame:
    table = annotations.rename_axis("sample")
    for place, name in enumerate(["cluster", "confidence"]):
        column = new.obs[f"{KEY}_{name}" if place else KEY]
        table.insert(place, name, column.array, allow_duplicates=True)
    table.insert(table.shape[1], "no_fit", new.obs[f"{KEY}_no_fit"].array, allow_duplicates=True)
    return table


def execute(args: Namespace, session: Session) -> Exit:
    output = Output.of_file(args, (".csv", ".tsv", ".txt", ".xlsx"))
    path = export_at(args.reference)
    if args.match != "cohort" and not is_table(path):  # Only those prepare samples on their own.
        refuse(given(args, ["scale"]), f"--match {args.match}. Give --match cohort")
    reference = path if is_table(path) else read(path, lazy=None)
    new = read_cohort(args)
    annotations = new.obs.copy()
    tl.predict(new, reference, args.key, match=args.match, key_added=KEY)

    table = prediction_table(new, annotations)
    with output.staged() as folder:
        if args.out.suffix.lower() == ".xlsx":
            write_workbook({"predictions": table}, folder / args.out.name)
        else:
            write_csv(table, folder / args.out.name)
    genes = new.uns[f"{KEY}_prediction"]
    say(f"\nOf the {count(genes['n_genes'], 'gene')} used, {genes['n_missing']:,} missing.")
    for name, group in new.obs.groupby(KEY, observed=True)[f"{KEY}_confidence"]:
        say(f"  cluster {name}: n = {len(group):,}; median confidence {group.median():.2f}")
    n = genes["n_no_fit"]
    if n:
        say(f"Of these, {n:,} fit no cluster: see the column no_fit.")
    say(f"\nWrote {args.out}.")
    return Exit.OK
