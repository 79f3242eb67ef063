"""The evidence for each bound of sparse hierarchical clustering."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from sklearn.metrics import silhouette_score

from .._tuning.driver import run_tasks
from .._tuning.gap import Gap
from .._typing import Array
from ._linkage import cut, link
from ._pair_weights import PairProblem


def _path(
    bounds: Array, permute: bool, problem: PairProblem, rng: np.random.Generator
) -> list[tuple[int, float]]:
    if permute:
        problem = replace(problem, pairs=problem.pairs.permuted(rng))
    fits = map(problem.fit, bounds.tolist())
    return [(fit.n_genes, problem.dissimilarities(fit.weights)[1]) for fit in fits]


def pair_gap_search(
    problem: PairProblem, bounds: Array, n_permutations: int, seed: int, n_jobs: int | None
) -> Gap:
    """Fit at each bound on the data, and on copies in which each gene is permuted."""
    tasks = [partial(_path, bounds, False)] + [partial(_path, bounds, True)] * n_permutations
    problem.pairs.matrix.prepare_to_permute()
    found = np.array(run_tasks(tasks, problem, rng=seed, n_jobs=n_jobs, label="Permutations"))
    return Gap(bounds, found[0, :, 0].astype(int), found[0, :, 1], found[1:, :, 1].T.copy())


def pair_silhouette_search(
    problem: PairProblem, bounds: Array, linkage: str, n_clusters: int
) -> pd.DataFrame:
    """Cut the tree at each bound, and score the clusters by the loosest bound's dissimilarities."""
    fits = [problem.fit(bound) for bound in bounds.tolist()]
    common, _ = problem.dissimilarities(fits[int(bounds.argmax())].weights)
    common -= common.min()
    np.fill_diagonal(common, 0.0)
    common **= 0.5 if problem.pairs.squared else 1.0
    rows = []
    for fit in fits:
        U, objective = problem.dissimilarities(fit.weights)
        score = 0.0
        if 1 < n_clusters < len(U):
            labels = cut(link(U, linkage), n_clusters)
            score = silhouette_score(common, labels, metric="precomputed")
        rows.append((fit.bound, fit.n_genes, objective, score))
    return pd.DataFrame(rows, columns=["l1_bound", "n_genes", "objective", "silhouette"])
