"""Sparse hierarchical clustering: its gap search against sparcl's, and its memory.

Run `python -m benchmarks.hierarchical`. It takes leukemia from the folder in GENESPARSE_DATA, or
else from `gs.datasets.load`, and times sparcl where that and rpy2 are installed.
"""

import argparse
import os
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import genesparse as gs
from genesparse.r._sparcl import DISSIMILARITIES, run_sparcl, sparcl_version

from ._common import begin, in_fresh_process, timed

PERMUTATIONS = 10


def leukemia() -> np.ndarray:
    if folder := os.environ.get("GENESPARSE_DATA"):
        return np.loadtxt(Path(folder, "leukemia.x.txt")).T.copy()
    return gs.datasets.load("leukemia").X


def both_times(work: Callable[[], Any]) -> tuple[float, float, Any]:
    """Seconds on the clock and of the processors, and the result."""
    before = time.process_time()
    clock, result = timed(work)
    return clock, time.process_time() - before, result


def gap_search(X: np.ndarray, kind: str) -> None:
    """sparcl's default search: its 10 bounds, 10 permutations and 15 rounds."""
    bounds = np.linspace(1.1, 0.7 * np.sqrt(X.shape[1]), 10)
    model = gs.cluster.SparseHierarchical(
        l1_bound=bounds, n_permutations=PERMUTATIONS, rule="max", dissimilarity=kind, max_iter=15
    )
    model.fit(X)  # Compile.
    print(f"Gap search, {X.shape[0]} × {X.shape[1]:,}, {kind} differences")
    ours = {}
    for name, n_jobs in (("one thread", 1), ("all threads", -1)):
        fit = partial(model.set_params(n_jobs=n_jobs).fit, X)
        ours[name] = np.median([both_times(fit)[:2] for _ in range(5)], axis=0)
        print(f"  genesparse, {name}: {ours[name][0]:.2f} s ({ours[name][1]:.2f} s of processor)")
    try:
        version = sparcl_version()
    except gs.r.RUnavailableError as error:
        print(f"  sparcl was not timed: {error}")
        return
    search = {"wbounds": bounds, "nperms": PERMUTATIONS, "dissimilarity": DISSIMILARITIES[kind]}
    clock, processors, theirs = both_times(
        partial(run_sparcl, "gap_search", x=X, name="HierarchicalSparseCluster.permute", **search)
    )
    print(f"  sparcl {version}: {clock:.1f} s ({processors:.1f} s of processor)")
    for name, (our_clock, our_processors) in ours.items():
        print(
            f"  ratio, {name}: {clock / our_clock:.0f} by the clock,"
            f" {processors / our_processors:.0f} by processor time"
        )
    table = model.tuning_
    objectives = np.abs(table["objective"] / theirs["tots"] - 1).max()
    gaps = np.abs(table["gap"] - theirs["gaps"]).max()
    print(f"  objectives differ by at most {objectives:.0e} (relative), and gaps by {gaps:.4f}")
    print(f"  chosen bound: {model.l1_bound_:.2f} against {theirs['bestw']:.2f}")


def peak_memory(kind: str, missing: bool) -> tuple[float, float]:
    """Seconds for one fit at 500 × 20,000, and the whole process's peak in gigabytes."""
    adata = gs.datasets.simulate(500, 20_000, 4, n_informative=200)
    if missing:
        adata.X[::7, ::11] = np.nan
    fit = partial(gs.tl.sparse_hierarchical, adata, 4, l1_bound=14, dissimilarity=kind)
    seconds = timed(fit)[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / 1e9 * (1 if sys.platform == "darwin" else 1024)


def memory() -> None:
    print("One fit, 500 × 20,000 (the pairs × genes matrix alone: 10 GB in single precision)")
    for kind, missing in (("squared", False), ("absolute", False), ("squared", True)):
        seconds, peak = in_fresh_process(peak_memory, kind, missing)
        print(f"  {kind}{', missing values' * missing}: {seconds:.1f} s, peak {peak:.2f} GB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["memory", *DISSIMILARITIES])
    only = parser.parse_args().only
    begin()
    if only in (None, "memory"):
        memory()  # First: a child process begins with its parent's peak.
    for kind in DISSIMILARITIES:
        if only in (None, kind):
            gap_search(leukemia(), kind)
