"""Starts and Lloyd's rounds for methods that measure the distance to a cluster in their own way."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._matrix import ClusterMoments, Matrix, Space
from .._matrix.matrix import take_samples
from .._threads import stop_if_asked
from .._typing import Array
from ._kmeans import KMeansStep
from ._partition import START_SAMPLES, Partition, draw_starts, nearest_centres, ranked


def gene_scale(matrix: Matrix, standardize: bool) -> Array:
    """What each centred gene is multiplied by: 1 or 1/SD, and 0 if it is constant."""
    if not isinstance(standardize, bool | np.bool_):
        raise ValueError(f"`standardize` must be True or False, not {standardize!r}.")
    varies = matrix.total > 0
    if not varies.any():
        raise ValueError(f"No gene varies (n_samples={matrix.shape[0]}): nothing to cluster by.")
    return varies / np.sqrt(np.where(varies & standardize, matrix.total / matrix.shape[0], 1.0))


def few_samples(matrix: Matrix, n_clusters: int, rng: np.random.Generator) -> tuple[Array, Matrix]:
    """Samples on which to compare starts, and their matrix, centred as the whole one is."""
    n, size = matrix.shape[0], max(START_SAMPLES, 2 * n_clusters)
    samples = np.sort(rng.choice(n, size, replace=False)) if n > size else np.arange(n)
    if n <= size and not matrix.many:
        return samples, matrix
    return samples, replace(matrix, values=take_samples(matrix.values, samples), many=False)


def kmeans_runs(
    matrix: Matrix,
    weights: Array,
    n_clusters: int,
    n_init: int,
    rng: np.random.Generator,
    init: str = "random",
) -> list[Partition]:
    """k-means under gene `weights` from `n_init` starts, the best first.

    With many samples the starts are compared on a few, and only the best is run on all.
    """
    space = Space(ClusterMoments(matrix, n_clusters), weights)
    if not matrix.many:
        starts = draw_starts(space.points, n_clusters, n_init, init, rng)
        return ranked(KMeansStep().run(space, starts))
    _, few = few_samples(space.matrix, n_clusters, rng)
    best = kmeans_runs(few, space.weights, n_clusters, n_init, rng, init)[0]
    centres = ClusterMoments(few, n_clusters).update(best.labels).centres()
    return KMeansStep().run(space, space.distances_to(centres)[None])


def lloyd(labels: Array, distances: Callable[[Array], Array], max_iter: int) -> Partition:
    """Give each sample to its nearest cluster until none moves, a state recurs, or `max_iter`.

    `distances(labels)` is clusters × samples; a label of -1 is a sample in no cluster yet. The
    cost is the sum of the samples' distances from their clusters.
    """
    seen = set()
    for rounds in range(1, max_iter + 1):
        stop_if_asked()
        seen.add(labels.tobytes())
        found = np.ascontiguousarray(distances(labels))
        before, (labels, _) = labels, nearest_centres(found)
        cost = float(found[labels, np.arange(len(labels))].sum())
        result = Partition(labels, cost, bool(np.array_equal(labels, before)), rounds=rounds)
        if labels.tobytes() in seen:
            break
    return result
