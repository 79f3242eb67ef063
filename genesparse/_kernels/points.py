"""Clusters of points held in memory: what k-means and MinMax k-means both keep track of.

`A` is either the points' coordinates (n × m) or, if `gram`, their inner products (n × n). In both
cases a cluster is the sum of its members' rows of `A`, and moving a sample adds and subtracts one
row. Only the inner product of a point with a cluster differs: a dot product, or a look-up.
`norms` are the points' squared lengths, and `distances` are squared, clusters × samples.
"""

import numpy as np

from .._base.typing import Array
from .jit import brief, internal, kernel

#: A move must gain this share of the points' mean squared length, so that rounding breaks no tie.
MARGIN = 1e-10


@internal
def dot(A: Array, i: int, B: Array, k: int) -> float:
    total = 0.0
    for j in range(A.shape[1]):
        total += A[i, j] * B[k, j]
    return total


@internal
def add_row(A: Array, i: int, factor: float, sums: Array, k: int) -> None:
    for j in range(A.shape[1]):
        sums[k, j] += factor * A[i, j]


@kernel
def recentre(
    A: Array,
    gram: bool,
    norms: Array,
    labels: Array,
    held: Array,
    sums: Array,
    sizes: Array,
    distances: Array,
) -> None:
    """Bring `sums` and `sizes` from the partition `held` to `labels`, and fill in `distances`.

    A sample that is in no cluster yet is held as -1.
    """
    n = len(A)
    n_clusters = len(sums)
    for turn in range(2 * n):  # Each sample leaves, and then joins.
        i = turn >> 1
        k = labels[i] if turn & 1 else held[i]
        sign = 1.0 if turn & 1 else -1.0
        if k >= 0 and held[i] != labels[i]:
            sizes[k] += sign
            add_row(A, i, sign, sums, k)
    for i in range(n):
        held[i] = labels[i]
    for k in range(n_clusters):
        length = 0.0  # The squared length of the cluster's sum.
        for i in range(n):
            distances[k, i] = sums[k, i] if gram else dot(A, i, sums, k)
            length += distances[k, i] if labels[i] == k else 0.0
        share = 1.0 / sizes[k]
        for i in range(n):
            distances[k, i] = norms[i] - 2.0 * share * distances[k, i] + length * share * share


def centre_distances(A: Array, gram: bool, norms: Array, labels: Array, n_clusters: int) -> Array:
    """Squared distances from each cluster's mean to each point."""
    sums = np.zeros((n_clusters, A.shape[1]))
    sizes = np.zeros(n_clusters)
    distances = np.empty((n_clusters, len(A)))
    recentre(A, gram, norms, labels, np.full(len(A), -1), sums, sizes, distances)
    return distances


@kernel
def draw_centres(
    A: Array, gram: bool, norms: Array, draws: Array, spread: bool, odds: Array, starts: Array
) -> None:
    """Fill `starts` with distances from samples that uniform `draws` (clusters × starts) pick.

    A sample's `odds` are its squared distance from the nearest centre so far if `spread`, and else
    equal. One that coincides with a centre has none.
    """
    n_starts, n_clusters, n = starts.shape
    apart = 0.0
    for i in range(n):  # In single precision, identical samples come out this far apart.
        apart += 1e-6 * norms[i] / n
    for start in range(n_starts):
        total = 1.0 * n
        for k in range(n_clusters):
            left = draws[k, start] * total
            centre = -1
            while left >= 0.0 and centre < n - 1:
                centre += 1
                left -= odds[centre] if k else 1.0
            total = 0.0
            for i in range(n):
                inner = A[centre, i] if gram else dot(A, i, A, centre)
                distance = starts[start, k, i] = norms[centre] + norms[i] - 2.0 * inner
                own = 0.0 if distance <= apart else distance if spread else 1.0
                odds[i] = own if k == 0 or own < odds[i] else odds[i]
                total += odds[i]


def nearest_two(starts: Array, margin: float) -> tuple[Array, Array, Array, bool]:
    """For each start, each sample's nearest and second nearest centre, and the clusters' sizes.

    `starts` are distances: starts × clusters × samples. Ties, within `margin`, go to the first
    centre. One that no sample chose takes the sample that is farthest from its own; the last
    result says whether that happened.
    """
    n_starts, n_clusters, n = starts.shape
    labels, second = np.empty((2, n_starts, n), np.int64)
    sizes = np.zeros((n_starts, n_clusters))
    return labels, second, sizes, _assign(starts, margin, labels, second, sizes)


@brief
def _assign(starts: Array, margin: float, labels: Array, second: Array, sizes: Array) -> bool:
    """Fill in the arrays of `nearest_two`, and say whether a cluster was empty."""
    n_starts, n_clusters, n = starts.shape
    repaired = False
    for s in range(n_starts):
        for i in range(n):
            best = other = 0
            least = starts[s, 0, i]
            next_least = np.inf
            for k in range(1, n_clusters):
                distance = starts[s, k, i]
                if distance < least - margin:
                    other = best
                    next_least = least
                    best = k
                    least = distance
                elif k == 1 or distance < next_least - margin:
                    other = k
                    next_least = distance
            labels[s, i] = best
            second[s, i] = other
            sizes[s, best] += 1
        for k in range(n_clusters):
            if sizes[s, k] == 0:  # It takes the farthest sample that another can spare.
                far = 0
                home = labels[s, 0]
                reach = -np.inf
                for i in range(n):
                    own = labels[s, i]
                    if sizes[s, own] > 1 and starts[s, own, i] > reach + margin:
                        far = i
                        home = own
                        reach = starts[s, own, i]
                sizes[s, home] -= 1
                labels[s, far] = k
                second[s, far] = home
                sizes[s, k] = 1
                repaired = True
    return repaired
