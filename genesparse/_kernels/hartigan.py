"""k-means by Hartigan and Wong's moves. `points.py` describes the arguments."""

import numpy as np

from .._typing import Array
from .jit import brief, kernel
from .points import MARGIN, add_up, assign, inner, recount


@kernel
def hartigan_wong(
    A: Array, gram: bool, norms: Array, starts: Array, max_passes: int
) -> tuple[Array, Array]:
    """Run k-means from each start (distances to its centres); return labels and sums of squares.

    A sample at squared distance d from a centre of m samples costs `d m/(m − 1)` as a member, and
    would cost `d m/(m + 1)` as a newcomer; it moves when that is less. The order of moves is that
    of Hartigan and Wong (1979), algorithm AS 136, which R's `kmeans` follows. An optimal-transfer
    pass offers each sample every cluster, except pairs of clusters that have not changed since its
    last turn. Quick-transfer passes then offer only each sample's runner-up, until none moves.
    """
    n_starts, n_clusters, n = starts.shape
    total = add_up(norms)
    margin = MARGIN * total / n
    results, costs = np.full((n_starts, n), 0), np.zeros(n_starts)
    second = np.full(n, 0)
    for start in range(n_starts):
        labels = results[start]
        assign(starts[start], margin, labels, second)
        sums = np.zeros((n_clusters, A.shape[1]))
        sizes, lengths = np.zeros(n_clusters), np.zeros(n_clusters)
        recount(A, gram, np.full(n, -1), labels, sums, sizes, lengths)

        live = np.full(n_clusters, n)  # A cluster counts as changed for samples before this one.
        optimal, passes = True, 0
        i = calm = quick_calm = quick_steps = 0
        while n_clusters > 1:
            own, best, moved = labels[i], second[i], False
            if sizes[own] > 1:
                stay = leave = np.inf
                for turn in range(n_clusters + 2 if optimal else 2):
                    k = own if turn == 0 else second[i] if turn == 1 else turn - 2
                    if turn > 1 and (k in (own, second[i]) or i >= max(live[own], live[k])):
                        continue
                    m = sizes[k]
                    scaled = m * m * norms[i] - 2 * m * inner(A, gram, sums, i, k) + lengths[k]
                    if turn == 0:
                        stay = scaled / (m * (m - 1))
                    elif scaled / (m * (m + 1)) < leave - margin:
                        best, leave = k, scaled / (m * (m + 1))
                second[i], moved = best, leave < stay - margin
            if moved:
                lengths[own] += norms[i] - 2 * inner(A, gram, sums, i, own)
                lengths[best] += norms[i] + 2 * inner(A, gram, sums, i, best)
                for j in range(A.shape[1]):
                    sums[own, j] -= A[i, j]
                for j in range(A.shape[1]):
                    sums[best, j] += A[i, j]
                sizes[own] -= 1
                sizes[best] += 1
                labels[i], second[i] = best, own
                live[own] = live[best] = n + i if optimal else n

            i = i + 1 if i + 1 < n else 0
            if optimal:
                calm = 0 if moved else calm + 1
                if calm == n:
                    break
                if i == 0:
                    for k in range(n_clusters):
                        live[k] -= n
                    optimal, quick_calm, quick_steps = False, 0, 0
            else:
                calm, quick_calm = (0, 0) if moved else (calm, quick_calm + 1)
                quick_steps += 1
                if quick_calm == n or quick_steps == 50 * n:
                    passes += 1
                    if n_clusters == 2 or passes == max_passes:
                        break
                    optimal, i = True, 0

        costs[start] = total
        for k in range(n_clusters):
            costs[start] -= lengths[k] / sizes[k]
    return results, costs


@brief
def is_stable(distances: Array, labels: Array, sizes: Array) -> bool:
    """Whether no sample would gain by one of Hartigan's moves."""
    for i in range(len(labels)):
        own = labels[i]
        stay = distances[own, i] * sizes[own] / max(sizes[own] - 1, 1)
        for k in range(len(sizes)):
            if k != own and distances[k, i] * sizes[k] / (sizes[k] + 1) <= stay:
                return False
    return True
