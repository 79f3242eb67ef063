"""The cluster weights of Sparse MinMax once its clusters are fixed."""

import numpy as np

from .._typing import Array
from .jit import keep_small, kernel
from .minmax import SETTLED, shares
from .points import dot
from .scores import gene_scores
from .weights import Weighed, solve_weights

_STEPS = 40


def balance(
    between: Array, within: Array, weights: Array, alpha: float, bound: float
) -> Weighed | None:
    """Move `weights` to the w that the gene weights ω(w) give back. Returns those, or None.

    With the clusters fixed, w and ω play a game that has a saddle point. Taking turns creeps
    towards it, or swings about it for ever: a cluster with much weight takes weight from the genes
    that vary in it, which shrinks it. So w takes secant steps, which need only the sums of squares.
    """
    n_clusters, p = within.shape
    genes, room = np.empty((2, p)), np.zeros((3, n_clusters))
    solved, objective, l1_norm = _secant_steps(between, within, weights, alpha, bound, genes, room)
    return Weighed(genes[0], genes[1], objective, l1_norm) if solved else None


@kernel
def _secant_steps(
    between: Array,
    within: Array,
    weights: Array,
    alpha: float,
    bound: float,
    genes: Array,
    room: Array,
) -> tuple[bool, float, float]:
    """The two rows of `genes` take the scores and the gene weights."""
    keep_small()
    n_clusters, rate = len(weights), 1.0
    spread, target, before = room[0], room[1], room[2]
    for step in range(_STEPS):
        for k in range(n_clusters):
            target[k] = weights[k] ** alpha
        gene_scores(between, within, target, genes[0])
        objective, l1_norm = solve_weights(genes[0], bound, genes[1])
        for k in range(n_clusters):
            spread[k] = dot(within, k, genes, 1)
        shares(spread, alpha, target)

        size = along = turned = 0.0
        for k in range(n_clusters):
            change = target[k] - weights[k]
            size += abs(change)
            along += before[k] * (before[k] - change)
            turned += (before[k] - change) * (before[k] - change)
            before[k] = change
        if size < SETTLED:
            return True, objective, l1_norm
        if step > 0 and turned > 0.0:
            rate = min(max(rate * along / turned, rate / 10), 1.0)
        for k in range(n_clusters):
            weights[k] += rate * before[k]
    return False, 0.0, 0.0
