"""The data, and the protocols by which methods are run. A fit that tables share is made once."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from anndata import AnnData
from sklearn.preprocessing import scale

import genesparse as gs
from genesparse.cluster import SparseMinMaxKMeans

MICROARRAYS = ("brain", "colon", "leukemia", "lung1", "lymphoma", "prostate", "srbct")
PROGRAM = {"distance": "euclidean", "alpha_max": 0.1}
_STARTS = 30


@dataclass(frozen=True, eq=False)
class Data:
    adata: AnnData

    @property
    def truth(self) -> np.ndarray:
        return self.adata.obs["label"].cat.codes.to_numpy()

    @cached_property
    def standardised(self) -> "Data":
        return Data(AnnData(scale(self.adata.X), self.adata.obs, self.adata.var, self.adata.uns))

    def published(self, *path: str) -> Any:
        found = self.adata.uns["dataset"].get("published")
        for step in path:
            found = (found or {}).get(step)
        return found


@dataclass(frozen=True)
class Outcome:
    data: Data
    labels: np.ndarray
    selected: np.ndarray
    error: float
    converged: bool
    seconds: float
    bound: float | None

    @property
    def genes(self) -> int:
        return int(self.selected.sum())

    @property
    def pairwise(self) -> float:
        return gs.metrics.pairwise_cer(self.data.truth, self.labels)

    @property
    def dunn(self) -> float:
        return gs.metrics.dunn_index(self.data.adata.X, self.labels)

    @property
    def mcc(self) -> float:
        return gs.metrics.selection_mcc(self.data.adata.var["informative"], self.selected)


def sets_at_hand(names: list[str], download: bool) -> dict[str, Data]:
    sets = {}
    for name in names:
        with suppress(FileNotFoundError):
            sets[name] = Data(gs.datasets.load(name, download=download))
    return sets


def among(sets: dict[str, Data], names: tuple[str, ...]) -> list[tuple[str, Data]]:
    return [(name, sets[name]) for name in names if name in sets]


@cache
def fit(data: Data, kind: type, **options: Any) -> Outcome:
    """One fit, with K set to the number of classes. The labels only score it."""
    began = time.process_time()
    model = kind(int(data.truth.max()) + 1, **options).fit(data.adata.X)
    seconds = time.process_time() - began
    error = gs.metrics.misclassification_rate(data.truth, model.labels_)
    bound = getattr(model, "l1_bound_", None)
    return Outcome(data, model.labels_, model.weights_ > 0, error, model.converged_, seconds, bound)


def mean_of_starts(data: Data, kind: type, n_starts: int, **options: Any) -> Outcome:
    """The mean error of single starts, which is how the papers report some baselines."""
    runs = [fit(data, kind, n_init=1, random_state=seed, **options) for seed in range(n_starts)]
    error = float(np.mean([run.error for run in runs]))
    return replace(runs[0], error=error, converged=all(run.converged for run in runs))


def thesis_runs(data: Data, betas: tuple[float, ...] = (0.0, 0.1, 0.3)) -> list[Outcome]:
    """The thesis's protocol from each of 30 single starts, least error first.

    It uses the program's variant at the published bound, or else at the largest gap, and the TRUE
    LABELS choose β. That is what the thesis did, and what no user can do.
    """
    bound = data.published("thesis", "l1_bound")
    bound = bound or fit(data, SparseMinMaxKMeans, rule="max", **PROGRAM).bound

    def best_beta(seed: int) -> Outcome:
        start = {"l1_bound": bound, "n_init": 1, "random_state": seed, **PROGRAM}
        runs = [fit(data, SparseMinMaxKMeans, beta=beta, **start) for beta in betas]
        return min(runs, key=lambda run: run.error)

    return sorted(map(best_beta, range(_STARTS)), key=lambda run: run.error)


def middle(runs: list[Outcome]) -> Outcome:
    """The run with the median error."""
    return runs[len(runs) // 2]
