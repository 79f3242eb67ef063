"""From flags to data and to calls of the tools."""

import inspect
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
from anndata import AnnData

from .. import tl
from .._base.messages import info, listing
from .._base.methods import METHODS, supporting
from .._base.typing import BaselineMethod
from .._io import read
from ..cluster._baselines.baseline import METHODS as BASELINES
from ..datasets import simulate
from ..pp import prepare, rename_genes
from ._console import Exit, Failure
from ._flags import PREPARING, READING, TUNING, as_columns_of, given, spelled

EXPORT = "result.h5ad"
_LARGE = 10_000_000


def export_at(path: Path) -> Path:
    """`path`, or the export in it if it is a folder that `run` wrote."""
    return path / EXPORT if (path / EXPORT).is_file() else path


def check_input(args: Namespace) -> None:
    """Refuse flags about the input that contradict each other."""
    if args.demo == (args.file is not None):
        raise Failure("Give either FILE or --demo.", Exit.USAGE)
    if args.demo:
        refuse(given(args, ["obs", "rename_genes", *READING]), "--demo")
    if args.no_prepare:
        refuse(given(args, PREPARING), "--no-prepare")


def refuse(parameters: dict, what: str) -> None:
    """Fail if there are any `parameters`, which do not apply to `what`."""
    if parameters:
        verb = "does" if len(parameters) == 1 else "do"
        words = listing(map(spelled, parameters))
        raise Failure(f"{words} {verb} not apply to {what}.", Exit.USAGE)


def read_input(args: Namespace, lazy: bool | None = False, adata: AnnData | None = None) -> AnnData:
    """The file as read, or the demonstration's data. Give `adata` if it was read ahead."""
    if args.file is not None:
        if adata is None:
            adata = read(export_at(args.file), obs=args.obs, lazy=lazy, **given(args, READING))
        if args.rename_genes is not None:
            rename_genes(adata, args.rename_genes, to=args.to)
        return adata
    adata = simulate(60, 2000, 3, n_informative=45, effect=2.5, proportions=(5, 4, 3))
    info(f"Simulated {adata.n_obs} samples × {adata.n_vars:,} genes, with 3 planted subtypes.")
    return adata


def prepare_input(adata: AnnData, args: Namespace) -> None:
    """Prepare the values for clustering, unless asked not to."""
    if adata.n_obs < 2:
        raise Failure(
            f"{args.file} holds only one sample. If each sample has a file, give their folder. If "
            "the samples are its rows, give --orientation samples_by_genes.",
            Exit.INPUT,
        )
    if not args.no_prepare:
        _halve(adata)
        prepare(adata, **given(args, PREPARING))


def _halve(adata: AnnData) -> None:
    """Hold a large table in single precision, if that changes none of its values."""
    X = adata.X
    if isinstance(X, np.ndarray) and X.dtype == np.float64 and X.size > _LARGE:
        single = X.astype(np.float32)
        if all(np.isnan(row[row != own]).all() for row, own in zip(X, single, strict=True)):
            adata.X = None  # Or anndata would copy the values into the old array.
            adata.X = single


def plan(methods: Sequence[str], args: Namespace) -> Sequence[Callable[..., object]]:
    """A call for each method, with the flags that it has. A flag that none has is an error."""
    options = given(args, ["n_clusters", "rng", *TUNING])
    calls = []
    unused = dict(options)
    meanings = {own.beta: name for name, own in METHODS.items() if own.beta and name in methods}
    if "beta" in options and len(meanings) > 1:
        senses = ", but ".join(f"{meaning} in {name}" for meaning, name in meanings.items())
        raise Failure(f"--beta is {senses}. Leave it out, or run these apart.", Exit.USAGE)
    for method in methods:
        tool = _tool(method, args.no_prepare)
        own = options.keys() & _parameters(method, tool)
        unused = {word: value for word, value in unused.items() if word not in own}
        calls.append(partial(_call, tool, {word: options[word] for word in own}))
    refuse(unused, f"the method {listing(methods, 20)}")
    return calls


def _call(tool: Callable[..., object], options: dict, adata: AnnData, **more: Any) -> None:
    if "adjust_for" in options:
        options = options | {"adjust_for": as_columns_of(options["adjust_for"], adata.obs.columns)}
    tool(adata, **options, **more)


def _tool(method: str, as_given: bool) -> Callable[..., object]:
    if as_given and method in supporting("markers"):  # It would prepare a copy of its own.
        return partial(getattr(tl, method), scale="logged")
    known = [name for name in METHODS if name != "baseline"]
    if method in known:
        return getattr(tl, method)
    if method in BASELINES:
        return partial(tl.baseline, method=cast(BaselineMethod, method), key_added=method)
    raise Failure(
        f"There is no method {method!r}. Choose from: {', '.join(known)}; or a baseline: "
        f"{', '.join(BASELINES)}.",
        Exit.USAGE,
    )


def _parameters(method: str, tool: Callable[..., object]) -> set[str]:
    parameters = set(inspect.signature(tool).parameters)
    if method in BASELINES:  # They share one signature, of which each reads a part.
        parameters -= {"dissimilarity"}.union(*BASELINES.values()) - set(BASELINES[method])
    return parameters
