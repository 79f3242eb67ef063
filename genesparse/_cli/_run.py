"""`genesparse run`."""

from argparse import Namespace
from collections.abc import Callable

import numpy as np

from .. import tl
from .._adata.genes import symbol_column
from .._adata.results import extend_result
from .._base.methods import supporting
from ._clustering import check_input, plan, prepare_input, read_input
from ._console import Exit, Session
from ._later_steps import later_steps
from ._output import Output
from ._pages import chosen_tracks
from ._results import finish, results_folder, without_confounder_warnings
from ._scheduler import connected
from ._selection import kept_samples, read_gene_list, restriction, selected_genes


def execute(args: Namespace, session: Session) -> Exit:
    check_input(args)
    [cluster] = plan([args.method], args)
    output = results_folder(args)
    with connected(args.scheduler):
        return _run(cluster, output, args, session)


def _run(cluster: Callable, output: Output, args: Namespace, session: Session) -> Exit:
    genes = read_gene_list(args)
    takes_blocks = args.method in supporting("dask")
    lazy = takes_blocks and (True if args.scheduler else None)
    adata = read_input(args, lazy, session.read_ahead())
    everyone = adata.obs_names
    adata = kept_samples(adata, args)
    dropped = everyone.difference(adata.obs_names, sort=False)

    # These fail now, so that a wrong name does not end a long run.
    symbol_column(adata.var, args.gene_symbols)
    chosen_tracks(adata, args)
    options = restriction(adata, args)
    key = args.method if not options else _free_key(f"{args.method}_R", args.restrict_to)
    steps = later_steps(adata, args)

    prepare_input(adata, args)
    if genes is not None:  # After preparing, which needs all genes to normalise.
        options["mask_var"] = selected_genes(adata, genes, args)
    with without_confounder_warnings():
        cluster(adata, key_added=key, **options)
    if len(dropped):
        extend_result(adata, key, {"dropped_samples": np.array(dropped, dtype=object)}, {})
    if not args.no_splits and adata.uns[key]["params"].get("metric") != "precomputed":
        steps.append(("The search for splits", tl.splits))
    return finish(adata, key, steps, output, args, session)


def _free_key(key: str, restrict_to: str) -> str:
    """A part of a part does not take the name of the result that it divides."""
    return f"{key}_R" if restrict_to.partition("=")[0] == key else key
