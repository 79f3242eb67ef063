"""Import, `--help` and the one-time compile: `python -m benchmarks.startup`."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np

from ._common import begin, timed

TOOLS = ("sparse_minmax", "sparse_kmeans", "subtype")


def python(*arguments: str, repeats: int = 5, **variables: str) -> float:
    command = [sys.executable, *arguments]
    run = partial(subprocess.run, command, env=os.environ | variables, check=True)
    return timed(partial(run, capture_output=True), repeats)[0]


def compile_seconds(tool: str) -> float:
    """How much longer a script with one bare call takes with an empty cache than after that."""
    job = f"import genesparse as gs; gs.tl.{tool}(gs.datasets.simulate())"
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (python("-c", job, repeats=1, NUMBA_CACHE_DIR=cache) for _ in range(2))
    return cold - warm


if __name__ == "__main__":
    begin()
    anndata = python("-c", "import anndata")
    print(f"import anndata: {anndata:.2f} s")
    for label, arguments in {
        "import genesparse": ("-c", "import genesparse"),
        "import anndata, genesparse": ("-c", "import anndata, genesparse"),
        "genesparse --help": ("-m", "genesparse", "--help"),
    }.items():
        seconds = python(*arguments)
        print(f"{label}: {seconds:.2f} s, {seconds / anndata:.2f} times import anndata")
    for tool in TOOLS:
        least, median, most = np.quantile([compile_seconds(tool) for _ in range(5)], [0, 0.5, 1])
        print(
            f"Compiling for {tool}: {median:.1f} s ({least:.1f} to {most:.1f} in 5 runs), "
            f"{median / anndata:.1f} times import anndata"
        )
