"""The rounds of MinMax k-means. `points.py` describes the arguments."""

import numpy as np

from .._typing import Array
from .jit import kernel
from .points import MARGIN, add_up, measure, recount

# What `minmax_rounds` reports, and the entries of its `state`.
MOVED, CONVERGED, UNSETTLED, FAILED = range(4)
LEVEL, FROZEN, ROUND, MARK, LEAST, CYCLING, WORST, STATE_SIZE = range(8)

SETTLED = 1e-6  # Cluster weights that change less than this have converged.
_EXTRA_ROUNDS = 500  # Allowed beyond those that raise α.


@kernel
def shares(spread: Array, alpha: float, out: Array) -> None:
    """Write `V_k^{1/(1−α)} / Σ V^{1/(1−α)}` into `out`."""
    worst = 0.0
    for k in range(len(spread)):
        worst = max(worst, spread[k])
    for k in range(len(spread)):
        # A cluster of identical samples keeps a trace of weight, or it would attract them all.
        out[k] = (max(spread[k] / worst, 1e-12) if worst > 0.0 else 1.0) ** (1.0 / (1.0 - alpha))
    total = add_up(out)
    for k in range(len(spread)):
        out[k] /= total


@kernel
def minmax_rounds(
    distances: Array,
    labels: Array,
    weights: Array,
    state: Array,
    saved_labels: Array,
    saved_weights: Array,
    alphas: Array,
    beta: float,
    squared: bool,
) -> int:
    """Run MinMax rounds until the partition changes (`MOVED`) or the run ends.

    `distances` are to the means of `labels`. After `MOVED` the caller computes them anew and calls
    again, so that one copy of the algorithm serves points in memory and matrices read in blocks.
    `alphas` are the values that α steps through. Row `level` of the saved arrays is the state to
    return to for that α; the last row of `saved_weights` is kept for recognising a cycle.
    """
    n_clusters, n = distances.shape
    top = len(alphas) - 1
    spread, sizes = np.zeros(n_clusters), np.zeros(n_clusters)
    target, nearest, chosen = np.zeros(n_clusters), np.zeros(n), np.full(n, 0)
    for i in range(n):
        own = max(distances[labels[i], i], 0.0)
        spread[labels[i]] += own if squared else np.sqrt(own)
        sizes[labels[i]] += 1
    worst = 0.0
    for k in range(n_clusters):
        if sizes[k] < 2:
            return FAILED
        worst = max(worst, spread[k])
    state[WORST] = worst
    state[LEAST] = min(state[LEAST], worst)

    first = True
    while state[ROUND] < top + _EXTRA_ROUNDS:
        state[ROUND] += 1
        level = int(state[LEVEL])
        rising = level < top and not state[FROZEN]
        if rising:
            for i in range(n):
                saved_labels[level, i] = labels[i]
            for k in range(n_clusters):
                saved_weights[level, k] = weights[k]
            level += 1
            state[LEVEL] = level

        # Maximisation: w_k ← β w_k + (1 − β) share_k.
        shares(spread, alphas[level], target)
        change = since_mark = 0.0
        for k in range(n_clusters):
            weight = beta * weights[k] + (1.0 - beta) * target[k]
            change += abs(weight - weights[k])
            since_mark += abs(weight - saved_weights[top + 1, k])
            weights[k] = weight

        # Weights that recur while samples still move are a cycle. Leave it at its best partition.
        if first and not rising:
            if since_mark < SETTLED:
                state[CYCLING] = 1
            if state[CYCLING] and worst <= state[LEAST] * (1 + 1e-9):
                return UNSETTLED
            if not state[CYCLING] and state[ROUND] >= state[MARK]:
                for k in range(n_clusters):
                    saved_weights[top + 1, k] = weights[k]
                state[MARK], state[LEAST] = state[ROUND] + 24, np.inf
        first = False

        # Minimisation: least w_k^α d(x, c_k). A sample leaves its cluster only for a real gain.
        for k in range(n_clusters):
            target[k] = weights[k] ** (alphas[level] if squared else 2 * alphas[level])
            sizes[k] = 0
        for i in range(n):
            chosen[i] = labels[i]
            nearest[i] = target[labels[i]] * distances[labels[i], i] * (1 - MARGIN)
        for k in range(n_clusters):
            factor = target[k]
            for i in range(n):
                cost = factor * max(distances[k, i], 0.0)
                chosen[i] = k if cost < nearest[i] else chosen[i]
                nearest[i] = cost if cost < nearest[i] else nearest[i]
        moves = 0
        for i in range(n):
            moves += chosen[i] != labels[i]
        if moves == 0:
            if not rising and change < SETTLED:
                return CONVERGED
            continue

        for i in range(n):
            labels[i] = chosen[i]
            sizes[chosen[i]] += 1
        collapsed = False
        for k in range(n_clusters):
            collapsed |= sizes[k] < 2
        if collapsed:
            if level == 0:
                return FAILED
            state[LEVEL], state[FROZEN], state[CYCLING], state[MARK] = level - 1, 1, 0, 0
            for i in range(n):
                labels[i] = saved_labels[level - 1, i]
            for k in range(n_clusters):
                weights[k] = saved_weights[level - 1, k]
                saved_weights[top + 1, k] = 0.0
        return MOVED
    return UNSETTLED


@kernel
def minmax_to_end(
    A: Array,
    gram: bool,
    norms: Array,
    labels: Array,
    weights: Array,
    state: Array,
    saved_labels: Array,
    saved_weights: Array,
    alphas: Array,
    beta: float,
    squared: bool,
) -> int:
    """Call `minmax_rounds` until the run ends, keeping the distances up to date."""
    n_clusters, held = len(weights), np.full(len(A), -1)
    sums, distances = np.zeros((n_clusters, A.shape[1])), np.zeros((n_clusters, len(A)))
    sizes, lengths = np.zeros(n_clusters), np.zeros(n_clusters)
    outcome = MOVED
    while outcome == MOVED:
        recount(A, gram, held, labels, sums, sizes, lengths)
        measure(A, gram, norms, sums, sizes, lengths, distances)
        outcome = minmax_rounds(
            distances, labels, weights, state, saved_labels, saved_weights, alphas, beta, squared
        )
    return outcome
