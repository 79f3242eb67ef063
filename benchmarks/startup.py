"""Import, `--help` and the one-time compile: `python -m benchmarks.startup`."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from ._common import begin, timed

JOB = "import genesparse as gs; gs.tl.sparse_minmax(gs.datasets.simulate())"


def python(*arguments: str, repeats: int = 5, **variables: str) -> float:
    command = [sys.executable, *arguments]
    run = partial(subprocess.run, command, env=os.environ | variables, check=True)
    return timed(partial(run, capture_output=True), repeats)[0]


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
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (python("-c", JOB, repeats=1, NUMBA_CACHE_DIR=cache) for _ in range(2))
    print(
        f"Bare sparse_minmax: {cold:.1f} s at first, then {warm:.1f} s; compile {cold - warm:.1f} s"
    )
