"""The cluster weights of Sparse MinMax once its clusters are fixed."""

import numpy as np

from .._typing import Array
from .jit import kernel
from .minmax import SETTLED, shares
from .weights import weight_step

_STEPS = 40


@kernel
def balance(between: Array, within: Array, weights: Array, alpha: float, bound: float) -> bool:
    """Move `weights` to the w that the gene weights ω(w) give back. Returns whether it got there.

    With the clusters fixed, w and ω play a game that has a saddle point. Taking turns creeps
    towards it, or swings about it for ever: a cluster with much weight takes weight from the genes
    that vary in it, which shrinks it. So w takes secant steps, which need only the sums of squares.
    """
    n_clusters, p = within.shape
    scores, spread = np.zeros(p), np.zeros(n_clusters)
    target, before = np.zeros(n_clusters), np.zeros(n_clusters)
    rate = 1.0
    for step in range(_STEPS):
        for j in range(p):
            scores[j] = between[j]
        for k in range(n_clusters):
            rest = 1.0 - weights[k] ** alpha
            for j in range(p):
                scores[j] += rest * within[k, j]
        genes = weight_step(scores, bound)
        for k in range(n_clusters):
            total = 0.0
            for j in range(p):
                total += genes[j] * within[k, j]
            spread[k] = total
        shares(spread, alpha, target)

        size = along = turned = 0.0
        for k in range(n_clusters):
            change = target[k] - weights[k]
            size += abs(change)
            along += before[k] * (before[k] - change)
            turned += (before[k] - change) ** 2
            before[k] = change
        if size < SETTLED:
            return True
        if step > 0 and turned > 0.0:
            rate = min(max(rate * along / turned, rate / 10), 1.0)
        for k in range(n_clusters):
            weights[k] += rate * before[k]
    return False
