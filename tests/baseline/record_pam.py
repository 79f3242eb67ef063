"""Inputs for R's `cluster::pam`. To record its answers: `python -m tests.baseline.record_pam`."""

import json
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist, squareform

ANSWERS = Path(__file__).with_name("pam_answers.json")

_PROGRAM = """
cat(R.version.string, ", cluster ", format(packageVersion("cluster")), "\\n", sep = "")
for (path in commandArgs(TRUE)) {
  settings <- strsplit(basename(path), "-")[[1]]
  x <- as.matrix(read.table(path))
  k <- as.integer(settings[3])
  fit <- if (settings[2] == "precomputed") cluster::pam(as.dist(x), k)
         else cluster::pam(x, k, metric = settings[2])
  cat(format(fit$objective[["swap"]], digits = 15), fit$id.med - 1, fit$clustering - 1, "\\n")
}
"""


def cases():
    """`{"data-metric-K": matrix}`. `RandomState` draws the same numbers in every NumPy."""
    rng = np.random.RandomState(0)
    data = {
        "wide": rng.normal(size=(30, 200)) + np.outer(np.arange(30) % 3, rng.normal(size=200)),
        "noise": rng.normal(size=(60, 4)),
        "outliers": rng.standard_t(2, size=(50, 8)),
        "counts": rng.poisson(3, size=(40, 12)).astype(float),
    }
    found = {
        f"{name}-{metric}-{k}": X
        for (name, X), metric, k in product(data.items(), ["euclidean", "manhattan"], [2, 3, 6])
    }
    for k in (2, 3, 6):
        found[f"correlation-precomputed-{k}"] = squareform(pdist(data["wide"], "correlation"))
        found[f"nonmetric-precomputed-{k}"] = squareform(rng.uniform(size=45 * 44 // 2))
    return found


def ask_r():
    with tempfile.TemporaryDirectory() as folder:
        for name, X in cases().items():
            np.savetxt(Path(folder, name), X, fmt="%.17g")
        Path(folder, "pam.R").write_text(_PROGRAM)
        command = ["Rscript", "--vanilla", "pam.R", *cases()]
        output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    version, *lines = output.stdout.splitlines()
    answers = {}
    for name, line in zip(cases(), lines, strict=True):
        objective, *numbers = line.split()
        k = int(name.rsplit("-", 1)[1])
        answers[name] = {
            "mean_distance": float(objective),
            "medoids": " ".join(numbers[:k]),
            "clusters": "".join(numbers[k:]),
        }
    return {"version": version, "answers": answers}


if __name__ == "__main__":
    ANSWERS.write_text(json.dumps(ask_r(), indent=1) + "\n")
