"""The rounds of MinMax k-means. `points.py` describes the arguments."""

import numpy as np

from .._typing import Array
from .jit import brief, internal, kernel
from .points import MARGIN, add_up, measure, recount

# What `minmax_rounds` reports, and the entries of its `state`.
MOVED, CONVERGED, UNSETTLED, FAILED = range(4)
LEVEL, FROZEN, ROUND, MARK, LEAST, CYCLING, WORST, STATE_SIZE = range(8)

SETTLED = 1e-6  # Cluster weights that change less than this have converged.
_EXTRA_ROUNDS = 500  # Allowed beyond those that raise α.


@brief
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


@internal
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@internal
def _spreads(distances: Array, labels: Array, squared: bool, out: Array) -> float:
    """Add each `V_k` to `out`, and return the largest."""
    worst = 0.0
    for i in range(len(labels)):
        own = max(distances[labels[i], i], 0.0)
        out[labels[i]] += own if squared else np.sqrt(own)
        worst = max(worst, out[labels[i]])
    return worst


@internal
def _collapsed(labels: Array, n_clusters: int) -> bool:
    """Whether a cluster has fewer than two samples."""
    sizes, enough = np.zeros(n_clusters), 0
    for label in labels:
        sizes[label] += 1
        enough += sizes[label] == 2
    return enough < n_clusters


@internal
def _reassign(distances: Array, weights: Array, power: float, labels: Array) -> bool:
    """Give each sample to the least `w_k^power d_k`, if it really gains. True if any moved."""
    factors, moved = np.zeros(len(weights)), False
    for k in range(len(weights)):
        factors[k] = weights[k] ** power
    for i in range(len(labels)):
        least = factors[labels[i]] * distances[labels[i], i] * (1 - MARGIN)
        for k in range(len(weights)):
            cost = factors[k] * max(distances[k, i], 0.0)
            if cost < least:
                labels[i], least, moved = k, cost, True
    return moved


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
    n_clusters, top = len(weights), len(alphas) - 1
    if _collapsed(labels, n_clusters):
        return FAILED
    spread, target = np.zeros(n_clusters), np.zeros(n_clusters)
    worst = _spreads(distances, labels, squared, spread)
    state[WORST] = worst
    state[LEAST] = min(state[LEAST], worst)

    first = True
    while state[ROUND] < top + _EXTRA_ROUNDS:
        state[ROUND] += 1
        level = int(state[LEVEL])
        rising = level < top and not state[FROZEN]
        if rising:
            _copy(labels, saved_labels[level])
            _copy(weights, saved_weights[level])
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
                _copy(weights, saved_weights[top + 1])
                state[MARK], state[LEAST] = state[ROUND] + 24, np.inf
        first = False

        # Minimisation. Comparing w^α d is comparing w^2α d².
        if not _reassign(distances, weights, alphas[level] * (1 if squared else 2), labels):
            if not rising and change < SETTLED:
                return CONVERGED
            continue

        if _collapsed(labels, n_clusters):
            if level == 0:
                return FAILED
            state[LEVEL], state[FROZEN], state[CYCLING], state[MARK] = level - 1, 1, 0, 0
            _copy(saved_labels[level - 1], labels)
            _copy(saved_weights[level - 1], weights)
            saved_weights[top + 1, 0] = np.inf  # A state from another α closes no cycle.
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
