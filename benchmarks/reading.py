"""Time and memory of `gs.read` on a large table, beside `pandas.read_csv`.

Run as `python -m benchmarks.reading`. Each read has a fresh process, so that its peak memory is its
own; times are CPU seconds, the least of the repeats. Needs Linux, and 1.5 GB of disk.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import genesparse as gs

from ._common import begin, extra_memory, in_fresh_process

FORMATS = {"counts": "{:.0f}", "decimals": "{:.4f}", "full precision": "{!r}"}


def write_table(path: Path, n_genes: int, n_samples: int, form: str) -> None:
    """Rows repeat after a thousand, which neither parser can exploit."""
    values = np.random.default_rng(0).lognormal(3, 2, (1000, n_samples))
    rows = ["\t".join(map(form.format, row.tolist())) for row in values]
    with path.open("w") as file:
        file.write("\t".join(["gene", *(f"S{j}" for j in range(n_samples))]) + "\n")
        file.writelines(f"ENSG{i:011}\t{rows[i % 1000]}\n" for i in range(n_genes))


def read_once(reader: str, path: Path) -> tuple[float, int, float]:
    """Seconds, bytes added to the peak, and the sum of the values."""
    read, results = gs.read, []  # Imports the readers.

    def work() -> None:
        ours = reader == "genesparse"
        results.append(read(path).X if ours else pd.read_csv(path, sep="\t", index_col=0))

    start = time.process_time()
    n_bytes = extra_memory(work)
    return time.process_time() - start, n_bytes, float(results[0].sum().sum())


def measure(reader: str, path: Path, repeats: int) -> tuple[float, int, float]:
    return min(in_fresh_process(read_once, reader, path) for _ in range(repeats))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--genes", type=int, default=60_000)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=2)
    args = parser.parse_args()

    begin()
    print(f"{args.genes:,} × {args.samples:,}; pandas {pd.__version__}")
    print("values          gs.read   pandas  ratio (≤ 1.25)  memory (≤ 3)  to a tenth (≤ 12)")
    met = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.tsv")
        for name, form in FORMATS.items():
            write_table(path, args.genes // 10, args.samples, form)
            tenth, _, _ = measure("genesparse", path, args.repeats)
            write_table(path, args.genes, args.samples, form)
            ours, n_bytes, total = measure("genesparse", path, args.repeats)
            theirs, _, their_total = measure("pandas", path, args.repeats)
            if not np.isclose(total, their_total, rtol=1e-9):
                sys.exit(f"The two readers disagree on the {name}: {total} and {their_total}.")
            memory = n_bytes / (8 * args.genes * args.samples)
            print(
                f"{name:14} {ours:6.1f} s {theirs:6.1f} s {ours / theirs:15.2f} {memory:13.2f} "
                f"{ours / tenth:18.1f}"
            )
            met = met and ours <= 1.25 * theirs and memory <= 3 and ours <= 12 * tenth
    if not met:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
