"""`genesparse run` from file to result, against the same job in R with ConsensusClusterPlus.

    python -m benchmarks.whole_run [--samples 110 300 1100]

Both are fresh processes, on the same table of simulated counts for 60,000 genes. It needs Linux.
Each figure is the median of three runs, in turns with the peer.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from tests.cohorts import read_counts

from ._common import begin, in_fresh_process, two_figures
from ._markdown import markdown

_SUBSETS = 1000
_ROUNDS = 3


def write_counts(path: Path, n: int) -> None:
    adata = read_counts(0, n=n, p=60_000, subtypes=4, changed=1200)
    genes = [f"gene{j}" for j in range(adata.n_vars)]
    table = pd.DataFrame(adata.X.T.astype(np.int64), genes, [f"S{i}" for i in range(n)])
    table.to_csv(path, sep="\t", index_label="gene")


def process(*command: object) -> tuple[float, float]:
    """Seconds on the clock, and peak gigabytes."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed.")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def peak_together(*command: object) -> float:
    """Peak gigabytes of a process and its children, with each shared page counted once.

    Looking slows them down, so such a run is not timed.
    """
    peak = 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as parent:
        while parent.poll() is None:
            with suppress(psutil.Error):  # One of them has just ended.
                family = [parent, *parent.children()]
                peak = max(peak, sum(member.memory_full_info().pss for member in family))
            time.sleep(0.01)
    return peak / 1e9


def measure(n: int, folder: Path) -> dict[str, str]:
    table = folder / "counts.tsv"
    out = folder / "results"
    in_fresh_process(write_counts, table, n)  # A child starts with its parent's peak memory.
    run = (sys.executable, "-m", "genesparse", "run", table, "--out", out, "--overwrite", "--quiet")
    peer = ("Rscript", Path(__file__).with_suffix(".R"), table, _SUBSETS)
    commands = [(*run, "--n-jobs", 2), peer, (*run, "--n-jobs", 1)]
    # They take turns, so that a drift in the machine's speed hits all alike.
    rounds = np.array([[process(*command) for command in commands] for _ in range(_ROUNDS)])
    two, theirs, one = rounds[:, :, 0].T
    ratios = two / theirs
    return {
        "`run`, s": two_figures(np.median(two)),
        "Peer, s": two_figures(np.median(theirs)),
        "Ours ÷ peer": two_figures(np.median(ratios)),
        "Its range": f"{two_figures(ratios.min())} to {two_figures(ratios.max())}",
        "On one thread": two_figures(np.median(one / theirs)),
        "Peak, GB": two_figures(max(*rounds[:, 0, 1], peak_together(*commands[0]))),
        "Export, GB": two_figures((out / "result.h5ad").stat().st_size / 1e9),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, nargs="+", default=[110, 300, 1100])
    sizes = parser.parse_args().samples
    begin()
    with tempfile.TemporaryDirectory() as folder:
        small = Path(folder, "first.tsv")  # A first run compiles the kernels.
        in_fresh_process(write_counts, small, 40)
        process(sys.executable, "-m", "genesparse", "run", small, "-q", "-o", folder)
        rows = {f"{n:,}": measure(n, Path(folder)) for n in sizes}
    print(markdown(pd.DataFrame(rows).T.rename_axis("Samples")))


if __name__ == "__main__":
    main()
