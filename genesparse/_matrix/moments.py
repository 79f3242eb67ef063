"""The per-gene sums of squares of a partition, as the fits need them: without missing values."""

from copy import copy
from typing import NamedTuple

import numpy as np

from .._base.typing import Array
from .._kernels.scores import describe, gene_scores
from .matrix import Matrix


class _Description(NamedTuple):
    """By gene: the clusters' shifted means, and the sums of squares between and within them."""

    centres: Array
    between: Array
    within: Array


class ClusterMoments:
    """Each cluster's sums over its samples, gene by gene. Only samples that move are read again.

    `squares=True` also keeps sums of squares, which `within` and factors other than 1 need.
    What the methods return is kept until a sample moves, so it must not be changed.
    """

    def __init__(self, matrix: Matrix, n_clusters: int, squares: bool = False) -> None:
        n, p = matrix.shape
        self.matrix = matrix
        self.labels = np.full(n, -1)  # No sample is in a cluster yet.
        self.sizes: Array = np.zeros(n_clusters, dtype=np.int64)
        self._sums = np.zeros((n_clusters, p))
        self._squares = np.zeros((n_clusters if squares else 0, p))
        self._description: _Description | None = None

    def update(self, labels: Array) -> "ClusterMoments":
        """Move to the partition `labels`, in which -1 is no cluster."""
        if labels.tobytes() != self.labels.tobytes():
            labels = labels.astype(np.int64)
            self.matrix.move_samples(self.labels, labels, self._sums, self._squares)
            self.labels = labels
            self.sizes = np.bincount(labels + 1, minlength=len(self.sizes) + 1)[1:]
            self._description = None
        return self

    def copy(self) -> "ClusterMoments":
        """Sums of its own, over the same matrix."""
        other = copy(self)
        other._sums = self._sums.copy()
        other._squares = self._squares.copy()
        return other

    def shifted_centres(self) -> Array:
        """Cluster means minus the matrix's `shift`, as `Matrix.distances` takes them."""
        return self._described().centres

    def centres(self) -> Array:
        """Cluster means, clusters × genes."""
        return self.shifted_centres() + self.matrix.shift

    def within(self) -> Array:
        """`W_kj`, the sum of squares of gene j about the mean of cluster k."""
        if not len(self._squares):
            raise ValueError("Sums of squares within clusters need `squares=True`.")
        return self._described().within

    def scores(self, factors: Array | None = None) -> Array:
        """`a_j = T_j − Σ_k factors_k W_kj`. Without factors, the between-cluster sum of squares."""
        between = self._described().between
        if factors is None:
            return between
        scores = np.empty(len(between))
        gene_scores(between, self.within(), factors, scores)
        return scores

    def _described(self) -> _Description:
        if self._description is None:
            found = _Description(
                centres=np.empty_like(self._sums),
                between=np.empty_like(self._sums[0]),
                within=np.empty_like(self._squares),
            )
            describe(self._sums, self._squares, self.matrix.offset, self.sizes, *found)
            self._description = found
        return self._description
