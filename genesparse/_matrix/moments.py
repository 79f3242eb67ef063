"""The per-gene sums of squares of a partition, which every method shares."""

import numpy as np

from .._kernels.scores import gene_scores
from .._typing import Array
from .matrix import Matrix


class ClusterMoments:
    """Each cluster's sums over its samples, gene by gene. Only samples that move are read again.

    `squares=True` also keeps sums of squares, which `within` and factors other than 1 need.
    """

    def __init__(self, matrix: Matrix, n_clusters: int, squares: bool = False) -> None:
        n, p = matrix.shape
        self.matrix = matrix
        self.labels = np.full(n, -1)
        self.sizes: Array = np.zeros(n_clusters, dtype=np.int64)
        self._sums = np.zeros((n_clusters, p))
        self._squares = np.zeros((n_clusters if squares else 0, p))

    def update(self, labels: Array) -> "ClusterMoments":
        """Move to the partition `labels`."""
        if labels.tobytes() != self.labels.tobytes():
            labels = labels.astype(np.int64)
            self.matrix.move_samples(self.labels, labels, self._sums, self._squares)
            self.labels, self.sizes = labels, np.bincount(labels, minlength=len(self.sizes))
        return self

    def shifted_centres(self) -> Array:
        """Cluster means minus the matrix's `shift`, as `Matrix.distances` takes them."""
        return self._sums / np.maximum(self.sizes, 1)[:, None]

    def centres(self) -> Array:
        """Cluster means, clusters × genes."""
        return self.shifted_centres() + self.matrix.shift

    def within(self) -> Array:
        """`W_kj`, the sum of squares of gene j about the mean of cluster k."""
        return np.maximum(self._squares - self._sums * self.shifted_centres(), 0.0)

    def scores(self, factors: Array | None = None) -> Array:
        """`a_j = T_j − Σ_k factors_k W_kj`. Without factors, the between-cluster sum of squares."""
        if factors is None:
            factors = np.ones(len(self.sizes))
        elif not len(self._squares):
            raise ValueError("Scores with factors need `squares=True`.")
        return gene_scores(self._sums, self._squares, self.matrix.offset, self.sizes, factors)
