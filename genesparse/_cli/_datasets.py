"""`genesparse datasets`."""

from argparse import Namespace
from textwrap import fill

from .._export import export
from .._messages import listing
from ..datasets import available, load
from ._console import Exit, Failure, Session, say
from ._output import Output


def execute(args: Namespace, session: Session) -> Exit:
    table = available()
    if args.dataset is None:
        if args.out is not None:
            raise Failure("--out needs the name of a data set.", Exit.USAGE)
        width = table.index.str.len().max()
        say(f"{'name':{width}}  samples  features  classes  local  description")
        for name, row in table.iterrows():
            sizes = f"{row['samples']:7}  {row['features']:8}  {row['classes']:7}"
            local = "yes" if row["local"] else "no"
            say(f"{name:{width}}  {sizes}  {local:5}  {row['description']}")
        return Exit.OK
    if args.dataset not in table.index:
        known = listing(table.index, len(table))
        raise Failure(f"There is no data set {args.dataset!r}. Choose from: {known}.", Exit.USAGE)
    if args.out is not None:
        with Output.of_file(args, (".h5ad", ".h5")).staged() as folder:
            export(load(args.dataset), folder / args.out.name)
    for fact, value in table.loc[args.dataset].items():
        say(fill(f"{fact:13}{value}", 100, subsequent_indent=" " * 13))
    if args.out is not None:
        say(f"\nWrote {args.out}. The classes are in its sample annotation 'label'.")
    return Exit.OK
