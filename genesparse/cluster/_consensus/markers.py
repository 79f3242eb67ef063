"""A short weighted list of the genes that tell given clusters apart."""

import numpy as np
from scipy.special import betaincinv

from ..._base.typing import Array
from ..._matrix import ClusterMoments, Matrix
from .._screening.genes import descending

_FALSE_DISCOVERY_RATE = 0.05
#: A list that a reader can go through; longer if need be, so that each cluster has its markers.
_MOST = 100
_MOST_FOR_EACH = 25
_ROUNDING = 2e-5  # Scores this close may tie in `descending`, which rounds to 5 decimals.


def marker_weights(matrix: Matrix, labels: Array, n_genes: int | None) -> Array:
    """Weights of unit length, in proportion to the share of variance between the clusters.

    The clusters take turns to name their best marker, so that small ones have markers too. Unless
    `n_genes` is given, the list ends at 100 genes (25 a cluster if that is more), and holds only
    those whose share passes the Benjamini–Hochberg line for clusters drawn at random. That line
    is a cut-off and not a test, as the genes made the clusters.
    """
    n_clusters = int(labels.max()) + 1
    if n_clusters == 1:
        return np.zeros(matrix.shape[1])
    moments = ClusterMoments(matrix, n_clusters).update(labels)
    centers = moments.shifted_centres() - matrix.offset
    return weights_from_centers(centers, moments.sizes, matrix.total, n_genes)


def weights_from_centers(centers: Array, sizes: Array, totals: Array, n_genes: int | None) -> Array:
    """`marker_weights` from the centred genes' cluster means and total sums of squares."""
    n = sizes.sum()
    n_clusters = len(sizes)
    genes = np.flatnonzero(totals)
    total = totals[genes]
    # Clusters × genes: each cluster's part of the sum of squares between the clusters.
    between = centers.take(genes, axis=1)
    between *= between
    between *= sizes[:, None]
    share = np.minimum(between.sum(axis=0) / total, 1.0)

    eligible = np.ones(len(genes), dtype=bool)
    if n_genes is None:
        is_clear = share >= _least_clear_share(share, n, n_clusters)
        if is_clear.sum() >= n_clusters:
            eligible = is_clear
            n_genes = max(_MOST, _MOST_FOR_EACH * n_clusters)
        else:  # `predict` needs some genes, however weak.
            n_genes = n_clusters

    # The sum of squares between a cluster and all other samples, as a share of the gene's total.
    # Adding the typical total keeps genes that hardly vary from the top of the list.
    against_rest = between * (n / (n - sizes))[:, None]
    against_rest /= total + np.median(total)
    chosen = _take_turns(against_rest, eligible, n_genes)
    weights = np.zeros(len(totals))
    weights[genes[chosen]] = share[chosen]
    return weights / (np.linalg.norm(weights) or 1.0)


def _least_clear_share(share: Array, n: int, n_clusters: int) -> float:
    """Benjamini and Hochberg's threshold. In random clusters, 1 − share has a beta distribution.

    No gene's p-value is needed: the level for m genes gives a threshold, those that pass it are
    the next m, and the first m that holds is the largest.
    """
    ascending = np.sort(share)
    n_assumed = len(share)
    while n_assumed:
        level = _FALSE_DISCOVERY_RATE * n_assumed / len(share)
        least = 1 - betaincinv(max(n - n_clusters, 1) / 2, (n_clusters - 1) / 2, level)
        n_passing = len(share) - int(np.searchsorted(ascending, least))
        if n_passing == n_assumed:
            return float(least)
        n_assumed = n_passing
    return np.inf


def _take_turns(scores: Array, eligible: Array, count: int) -> Array:
    """The `count` `eligible` genes whose best rank in any row of `scores` is the highest."""
    if eligible.sum() <= count:
        return np.flatnonzero(eligible)
    p = scores.shape[1]
    depth = count
    while True:  # Only the first `depth` of each row are ranked, which is nearly always enough.
        best_rank = np.full(p, p)
        for row in scores:
            top = _highest(row, depth)
            best_rank[top] = np.minimum(best_rank[top], np.arange(depth))
        ranked = np.flatnonzero(eligible & (best_rank < p))
        if len(ranked) >= count:
            return ranked[np.argsort(best_rank[ranked], kind="stable")[:count]]
        depth = min(8 * depth, p)


def _highest(scores: Array, count: int) -> Array:
    """`descending(scores)[:count]`, without sorting them all."""
    place = len(scores) - count
    lowest_kept = np.partition(scores, place)[place]
    near_the_top = np.flatnonzero(scores >= lowest_kept - _ROUNDING)
    return near_the_top[descending(scores[near_the_top])[:count]]
