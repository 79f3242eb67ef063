"""k-means by Hartigan and Wong's moves. `points.py` describes the arguments."""

import numpy as np

from .._base.typing import Array
from .jit import brief, keep_small, kernel
from .points import MARGIN, add_row, dot, nearest_two

_QUICK_PASSES = 50  # In a row, at most: the limit of R's `kmeans`.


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
    total = float(norms.sum())
    labels, second, sizes, _ = nearest_two(starts, MARGIN * total / n)
    costs = np.empty(n_starts)
    room = np.empty((2, n_clusters))
    sums = np.empty((n_clusters, A.shape[1]))
    _transfers(A, gram, norms, total, max_passes, labels, second, sizes, sums, room, costs)
    return labels, costs


@kernel
def _transfers(
    A: Array,
    gram: bool,
    norms: Array,
    total: float,
    max_passes: int,
    all_labels: Array,
    all_seconds: Array,
    all_sizes: Array,
    sums: Array,
    room: Array,
    costs: Array,
) -> None:
    """Move samples in each start's labels, and write its sum of squares into `costs`."""
    n_clusters = len(sums)
    n = len(A)
    margin = MARGIN * total / n
    lengths = room[0]  # The sums' squared lengths.
    live = room[1]  # For each cluster, the sample before which it counts as changed.
    for start in range(len(costs)):
        labels = all_labels[start]
        second = all_seconds[start]
        sizes = all_sizes[start]
        for k in range(n_clusters):
            lengths[k] = 0.0
            live[k] = n
            for j in range(A.shape[1]):
                sums[k, j] = 0.0
        for i in range(n):
            add_row(A, i, 1.0, sums, labels[i])
        for i in range(n):
            lengths[labels[i]] += sums[labels[i], i] if gram else dot(A, i, sums, labels[i])

        optimal = True  # Whether this is an optimal-transfer pass, and not a quick one.
        passes = 0
        i = 0
        # The steps since the last move, as each kind of pass counts them.
        calm = 0
        quick_calm = 0
        quick_steps = 0
        while n_clusters > 1:
            own = labels[i]
            best = second[i]
            moved = False
            with_own = with_best = 0.0  # The sample's inner products with those clusters' sums.
            if sizes[own] > 1:
                stay = leave = np.inf
                # Its own cluster, then its runner-up, and in an optimal pass the live others.
                for turn in range(n_clusters + 2 if optimal else 2):
                    k = own if turn == 0 else second[i] if turn == 1 else turn - 2
                    if turn > 1 and (
                        k == own or k == second[i] or (i >= live[own] and i >= live[k])
                    ):
                        continue
                    m = sizes[k]
                    inner = sums[k, i] if gram else dot(A, i, sums, k)
                    scaled = m * m * norms[i] - 2 * m * inner + lengths[k]  # m² d.
                    if turn == 0:
                        stay = scaled / (m * (m - 1))
                        with_own = inner
                    elif scaled / (m * (m + 1)) < leave - margin:
                        best = k
                        leave = scaled / (m * (m + 1))
                        with_best = inner
                second[i] = best
                moved = leave < stay - margin
            if moved:
                lengths[own] += norms[i] - 2 * with_own
                lengths[best] += norms[i] + 2 * with_best
                add_row(A, i, -1.0, sums, own)
                add_row(A, i, 1.0, sums, best)
                sizes[own] -= 1
                sizes[best] += 1
                labels[i] = best
                second[i] = own
                live[own] = live[best] = n + i if optimal else n

            i = i + 1 if i + 1 < n else 0
            if optimal:
                calm = 0 if moved else calm + 1
                if calm == n:
                    break
                if i == 0:
                    for k in range(n_clusters):
                        live[k] -= n
                    optimal = False
                    quick_calm = 0
                    quick_steps = 0
            else:
                calm = 0 if moved else calm
                quick_calm = 0 if moved else quick_calm + 1
                quick_steps += 1
                if quick_calm == n or quick_steps == _QUICK_PASSES * n:
                    passes += 1
                    # With two clusters, the runner-up was the only other one to offer.
                    if n_clusters == 2 or passes == max_passes:
                        break
                    optimal = True
                    i = 0

        costs[start] = total
        for k in range(n_clusters):
            costs[start] -= lengths[k] / sizes[k]


@brief
def is_stable(distances: Array, labels: Array, sizes: Array) -> bool:
    """Whether no sample would gain by one of Hartigan's moves."""
    keep_small()
    for i in range(len(labels)):
        own = labels[i]
        stay = distances[own, i] * sizes[own] / (sizes[own] - 1) if sizes[own] > 1 else 0.0
        for k in range(len(sizes)):
            if k != own and distances[k, i] * sizes[k] / (sizes[k] + 1) <= stay:
                return False
    return True
