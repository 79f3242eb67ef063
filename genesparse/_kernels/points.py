"""Clusters of points held in memory: what k-means and MinMax k-means both keep track of.

`A` is either the points' coordinates (n × m) or, if `gram`, their inner products (n × n). In both
cases a cluster is the sum of its members' rows of `A`, and moving a sample adds and subtracts one
row. Only the inner product of a point with a cluster differs: a dot product, or a look-up.
`norms` are the points' squared lengths, and `distances` are squared, clusters × samples.
"""

import numpy as np

from .._typing import Array
from .jit import brief, inline, internal, kernel

#: A move must gain this share of the points' mean squared length, so that rounding breaks no tie.
MARGIN = 1e-10


@inline
def inner(A: Array, gram: bool, sums: Array, i: int, k: int) -> float:
    if gram:
        return sums[k, i]
    total = 0.0
    for j in range(A.shape[1]):
        total += A[i, j] * sums[k, j]
    return total


@internal
def add_up(values: Array) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


@internal
def recount(
    A: Array, gram: bool, held: Array, labels: Array, sums: Array, sizes: Array, lengths: Array
) -> None:
    """Bring sums, sizes and the sums' squared lengths from partition `held` to `labels`."""
    for i in range(len(A)):
        old, new = held[i], labels[i]
        if old != new:
            if old >= 0:
                sizes[old] -= 1
                for j in range(A.shape[1]):
                    sums[old, j] -= A[i, j]
            sizes[new] += 1
            for j in range(A.shape[1]):
                sums[new, j] += A[i, j]
            held[i] = new
    for k in range(len(sizes)):
        lengths[k] = 0.0
    for i in range(len(A)):
        lengths[labels[i]] += inner(A, gram, sums, i, labels[i])


@internal
def measure(
    A: Array, gram: bool, norms: Array, sums: Array, sizes: Array, lengths: Array, out: Array
) -> None:
    for k in range(len(sizes)):
        twice, centre = 2.0 / sizes[k], lengths[k] / sizes[k] ** 2
        if gram:  # Written out so that the loop vectorises.
            for i in range(len(A)):
                out[k, i] = norms[i] - twice * sums[k, i] + centre
        else:
            for i in range(len(A)):
                out[k, i] = norms[i] - twice * inner(A, gram, sums, i, k) + centre


@kernel
def centre_distances(A: Array, gram: bool, norms: Array, labels: Array, n_clusters: int) -> Array:
    """Squared distances from each cluster's mean to each point."""
    sums = np.zeros((n_clusters, A.shape[1]))
    sizes, lengths = np.zeros(n_clusters), np.zeros(n_clusters)
    recount(A, gram, np.full(len(A), -1), labels, sums, sizes, lengths)
    out = np.zeros((n_clusters, len(A)))
    measure(A, gram, norms, sums, sizes, lengths, out)
    return out


@brief
def assign(distances: Array, margin: float, labels: Array, second: Array) -> bool:
    """Find each sample's nearest and second nearest centre; ties go to the first.

    A centre that no sample chose takes the sample that is farthest from its own. Returns whether
    that happened.
    """
    n_clusters, n = distances.shape
    sizes = np.zeros(n_clusters)
    for i in range(n):
        best, other = 0, -1
        for k in range(1, n_clusters):
            if distances[k, i] < distances[best, i] - margin:
                best, other = k, best
            elif other < 0 or distances[k, i] < distances[other, i] - margin:
                other = k
        labels[i], second[i] = best, max(other, 0)
        sizes[best] += 1
    repaired = False
    for k in range(n_clusters):
        if sizes[k] == 0:
            far, reach = 0, -np.inf
            for i in range(n):
                if sizes[labels[i]] > 1 and distances[labels[i], i] > reach + margin:
                    far, reach = i, distances[labels[i], i]
            sizes[labels[far]] -= 1
            labels[far], second[far] = k, labels[far]
            sizes[k], repaired = 1, True
    return repaired
