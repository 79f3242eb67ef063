"""The cases, and their inputs."""

import hashlib
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Data:
    """Planted clusters among noise. Sample i is in cluster `i % k`."""

    seed: int
    n: int
    p: int
    k: int
    effect: float
    missing: float = 0.0

    def values(self) -> np.ndarray:
        # RandomState's stream is frozen, and rounding removes differences between maths libraries.
        random = np.random.RandomState(self.seed)
        X = random.standard_normal((self.n, self.p)) * random.uniform(0.7, 1.3, self.p)
        width = max(self.p // 6, 2)
        means = self.effect * random.standard_normal((self.k, width))
        X[:, :width] += means[np.arange(self.n) % self.k]
        X += random.uniform(4, 8, self.p)
        X[random.uniform(size=X.shape) < self.missing] = np.nan
        return X.round(3)

    def checksum(self) -> str:
        whole = np.rint(np.nan_to_num(self.values()) * 1000).astype("<i8")
        return hashlib.sha256(whole.tobytes()).hexdigest()[:16]


@dataclass(frozen=True)
class Case:
    """`kind` names a function in `reference.py` and one in `checks.py`, which take `settings`."""

    kind: str
    data: Data
    settings: dict[str, Any] = field(default_factory=dict)


def starting_centres(X: np.ndarray, k: int, start: str) -> np.ndarray:
    """The planted clusters' means; or k samples of one cluster; or means of arbitrary groups."""
    samples = np.arange(len(X))
    if start == "poor":
        return X[samples[::k][:k]]
    groups = samples % k if start == "good" else samples * k // len(X)
    return np.array([X[groups == cluster].mean(axis=0) for cluster in range(k)])


def _kmeans_cases() -> dict[str, Case]:
    cases = {}
    for seed, (k, start) in enumerate(product((2, 3, 4, 5), ("good", "poor", "mixed"))):
        settings = {"start": start, "bounds": [3.0 + seed % 3], "max_iter": 6}
        cases[f"kmeans-k{k}-{start}"] = Case("kmeans", Data(seed, 50, 120, k, 0.7), settings)
    for name, data, start, bounds, max_iter in [
        ("one-round", Data(20, 40, 90, 3, 0.7), "poor", [4.0], 1),
        ("two-rounds", Data(20, 40, 90, 3, 0.7), "poor", [4.0], 2),
        ("many-rounds", Data(21, 120, 60, 4, 0.5), "mixed", [3.0], 50),
        ("more-samples-than-genes", Data(22, 300, 12, 5, 1.0), "poor", [2.0], 6),
        ("no-clusters", Data(23, 60, 80, 4, 0.0), "poor", [4.0], 20),
        ("tiny-clusters", Data(24, 26, 60, 5, 0.3), "poor", [3.5], 6),
        ("loose-bound", Data(25, 40, 90, 3, 0.7), "mixed", [9.4], 6),
        ("tight-bound", Data(26, 40, 90, 2, 0.7), "good", [1.3], 6),
        ("grid-good", Data(27, 48, 70, 3, 0.7), "good", [1.5, 2.5, 4.0, 6.0, 8.0], 6),
        ("grid-poor", Data(28, 48, 70, 4, 0.6), "poor", [1.5, 2.5, 4.0, 6.0, 8.0], 6),
        ("grid-falling", Data(29, 48, 70, 3, 0.5), "mixed", [8.0, 5.0, 3.0, 2.0], 3),
    ]:
        settings = {"start": start, "bounds": bounds, "max_iter": max_iter}
        cases[f"kmeans-{name}"] = Case("kmeans", data, settings)
    for seed, k, effect in [(30, 2, 0.6), (31, 3, 1.0), (32, 4, 0.6)]:
        data = Data(seed, 48, 90, k, effect)
        cases[f"random-starts-k{k}"] = Case("random_starts", data, {"bound": 3.5, "n_seeds": 20})
    for seed, k in [(33, 2), (34, 3)]:
        cases[f"kmeans-gap-k{k}"] = Case("kmeans_gap", Data(seed, 36, 60, k, 1.2))
    for seed, alpha_max in [(35, 0.2), (36, 0.5)]:
        data, settings = Data(seed, 45, 90, 3, 1.2), {"bound": 4.0, "alpha_max": alpha_max}
        cases[f"minmax-weights-{alpha_max}"] = Case("minmax_weights", data, settings)
    return cases


def _hierarchical_cases() -> dict[str, Case]:
    linkages = ("average", "complete", "single", "centroid", "ward")
    variants: dict[str, tuple[float, dict[str, Any]]] = {
        **{linkage: (0.0, {"linkage": linkage}) for linkage in linkages},
        "missing": (0.1, {}),
        "standardised": (0.0, {"standardize_samples": True}),
        "missing-standardised": (0.1, {"standardize_samples": True}),
        "two-rounds": (0.0, {"max_iter": 2}),
        "loose-bound": (0.0, {"l1_bound": 8.0}),
        "complementary": (0.0, {"complementary": True}),
        "complementary-centroid": (0.05, {"complementary": True, "linkage": "centroid"}),
    }
    cases = {}
    for seed, (kind, name) in enumerate(product(("squared", "absolute"), variants), 40):
        missing, own = variants[name]
        settings = {"l1_bound": 4.0, "dissimilarity": kind, **own}
        cases[f"tree-{kind}-{name}"] = Case("tree", Data(seed, 16, 60, 3, 1.2, missing), settings)
    for seed, linkage in enumerate(linkages[:4], 70):
        data = Data(seed, 16, 60, 3, 1.2, 0.05 * (seed % 2))
        cases[f"genes-{linkage}"] = Case("tree", data, {"l1_bound": 4.0, "gene_linkage": linkage})
    for seed, kind in [(80, "squared"), (81, "absolute")]:
        data = Data(seed, 30, 60, 3, 1.5)
        cases[f"tree-gap-{kind}"] = Case("tree_gap", data, {"dissimilarity": kind})
    cases["treeview"] = Case("treeview", Data(82, 10, 30, 2, 1.5, 0.03), {"bound": 2.5})
    return cases


CASES = _kmeans_cases() | _hierarchical_cases()

GAP_BOUNDS = [1.5, 2.5, 3.5, 5.0, 7.0]
GAP_PERMUTATIONS = 25
