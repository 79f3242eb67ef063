"""The rounds of MinMax k-means. `points.py` describes the arguments."""

import numpy as np

from .._typing import Array
from .jit import brief, internal, keep_small, kernel
from .points import MARGIN, recentre

# How a run can stand, and the entries of its state. A new run's state is all zeros.
MOVED, CONVERGED, UNSETTLED, FAILED = range(4)
OUTCOME, LEVEL, FROZEN, ROUND, MARK, LEAST, CYCLING, WORST, RESTLESS, STATE_SIZE = range(10)

SETTLED = 1e-6  # Cluster weights that change less than this have converged.
_EXTRA_ROUNDS = 500  # Allowed beyond those that raise α.


@brief
def shares(spread: Array, alpha: float, out: Array) -> None:
    """Write `V_k^{1/(1−α)} / Σ V^{1/(1−α)}` into `out`."""
    keep_small()
    worst = total = 0.0
    for k in range(len(spread)):
        worst = max(worst, spread[k])
    for k in range(len(spread)):
        # A cluster of identical samples keeps a trace of weight, or it would attract them all.
        out[k] = (max(spread[k] / worst, 1e-12) if worst > 0.0 else 1.0) ** (1.0 / (1.0 - alpha))
        total += out[k]
    for k in range(len(spread)):
        out[k] /= total


@internal
def _copy(source: Array, target: Array) -> None:
    keep_small()
    for i in range(len(source)):
        target[i] = source[i]


@internal
def _spreads(distances: Array, labels: Array, squared: bool, out: Array) -> float:
    """Write each `V_k` into `out`, and return the largest."""
    keep_small()
    worst = 0.0
    for k in range(len(out)):
        out[k] = 0.0
    for i in range(len(labels)):
        own = max(distances[labels[i], i], 0.0)
        out[labels[i]] += own if squared else np.sqrt(own)
        worst = max(worst, out[labels[i]])
    return worst


@internal
def _collapsed(labels: Array, sizes: Array) -> bool:
    """Whether a cluster has fewer than two samples. `sizes` is room to count in."""
    keep_small()
    enough = 0
    for k in range(len(sizes)):
        sizes[k] = 0.0
    for i in range(len(labels)):
        sizes[labels[i]] += 1.0
        enough += sizes[labels[i]] == 2.0
    return enough < len(sizes)


@internal
def _reassign(distances: Array, factors: Array, labels: Array) -> float:
    """Give each sample to the least `factors_k d_k`, if it really gains.

    Returns 0 if any moved. Else no sample's cost elsewhere is below this multiple of its own.
    """
    keep_small()
    slack = np.inf
    for i in range(len(labels)):
        least = factors[labels[i]] * distances[labels[i], i] * (1 - MARGIN)
        for k in range(len(factors)):
            cost = factors[k] * max(distances[k, i], 0.0)
            if cost < least:
                labels[i], least, slack = k, cost, 0.0
            elif k != labels[i] and cost < slack * least:
                slack = cost / least
    return slack


@kernel
def minmax_rounds(
    A: Array,
    gram: bool,
    norms: Array,
    distances: Array,
    all_labels: Array,
    all_weights: Array,
    states: Array,
    saved_labels: Array,
    saved_weights: Array,
    alphas: Array,
    beta: float,
    squared: bool,
) -> None:
    """Take each run, a row of `all_labels`, `all_weights` and `states`, to its end.

    If `A` has no points there is one run, and `distances` are to the means of its labels. It then
    pauses once samples have `MOVED`, for the caller to compute them anew. So one copy of the
    algorithm serves points in memory and matrices that are read in blocks.

    `alphas` are the values that α steps through. Row `level` of the saved arrays is the state to
    return to for that α; the last row of `saved_weights` is kept for recognising a cycle.
    """
    keep_small()
    n_clusters, top = len(distances), len(alphas) - 1
    sums, room = np.zeros((n_clusters, A.shape[1])), np.zeros((4, n_clusters))
    sizes, spread, spare, checked = room[0], room[1], room[2], room[3]
    held = saved_labels[top]  # No run returns to the highest α, so its row is free.
    for i in range(len(held)):
        held[i] = -1

    for run in range(len(states)):
        labels, weights, state = all_labels[run], all_weights[run], states[run]
        if state[ROUND] == 0:
            saved_weights[top + 1, 0] = np.inf
        outcome = FAILED if _collapsed(labels, spare) else MOVED
        moved, slack = True, 0.0
        while outcome == MOVED:
            if moved:
                if len(A):
                    recentre(A, gram, norms, labels, held, sums, sizes, distances)
                state[WORST] = _spreads(distances, labels, squared, spread)
                state[LEAST] = min(state[LEAST], state[WORST])
            if state[ROUND] >= top + _EXTRA_ROUNDS:
                outcome = UNSETTLED
                break
            state[ROUND] += 1
            level = np.intp(state[LEVEL])
            rising = level < top and not state[FROZEN]
            if rising:
                _copy(labels, saved_labels[level])
                _copy(weights, saved_weights[level])
                level += 1
                state[LEVEL] = level

            # Maximisation: w_k ← β w_k + (1 − β) share_k.
            shares(spread, alphas[level], spare)
            change = since_mark = most = 0.0
            least = np.inf
            for k in range(n_clusters):
                weight = beta * weights[k] + (1.0 - beta) * spare[k]
                change += abs(weight - weights[k])
                since_mark += abs(weight - saved_weights[top + 1, k])
                # Comparing w^α d is comparing w^2α d².
                factor = weight ** (alphas[level] * (1.0 if squared else 2.0))
                least, most = min(least, factor / checked[k]), max(most, factor / checked[k])
                weights[k], spare[k] = weight, factor

            # Weights that recur while samples move are a cycle. Leave it at its best partition.
            if moved and not rising:
                if since_mark < SETTLED:
                    state[CYCLING] = 1
                if state[CYCLING] and state[WORST] <= state[LEAST] * (1 + 1e-9):
                    outcome = UNSETTLED
                    break
                if not state[CYCLING] and state[ROUND] >= state[MARK]:
                    _copy(weights, saved_weights[top + 1])
                    state[MARK], state[LEAST] = state[ROUND] + 24, np.inf

            # Minimisation. No sample moves until the factors drift from those last `checked`, in
            # their ratios, by the slack that was found then.
            if moved or most >= least * slack * (1 - MARGIN):
                slack = _reassign(distances, spare, labels)
                moved = slack == 0.0
                _copy(spare, checked)
            if not moved:
                outcome = CONVERGED if not rising and change < SETTLED else MOVED
                continue

            state[RESTLESS] = 1
            if _collapsed(labels, spare):
                if level == 0:
                    outcome = FAILED
                    break
                state[LEVEL], state[FROZEN], state[CYCLING], state[MARK] = level - 1, 1, 0, 0
                _copy(saved_labels[level - 1], labels)
                _copy(saved_weights[level - 1], weights)
                saved_weights[top + 1, 0] = np.inf  # A state from another α closes no cycle.
            if not len(A):
                break
        state[OUTCOME] = outcome
