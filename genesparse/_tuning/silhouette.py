"""The silhouette of a partition under gene weights: a yardstick that needs no permutations."""

import numpy as np
from sklearn.metrics import silhouette_score

from .._matrix import Matrix, Points, as_matrix
from .._matrix.matrix import take_samples
from .._typing import Array

_MOST_SAMPLES = 1000


def weighted_silhouette(matrix: Matrix, weights: Array, labels: Array) -> float:
    """Mean silhouette for `d² = Σ_j weights_j (x_j − y_j)²`, on at most 1,000 spaced samples."""
    if matrix.many or len(labels) > _MOST_SAMPLES:
        samples = np.unique(np.linspace(0, len(labels) - 1, _MOST_SAMPLES).astype(np.int64))
        matrix, labels = as_matrix(take_samples(matrix.values, samples)), labels[samples]
    genes = np.flatnonzero(weights)
    if not len(genes) or not 1 < len(np.unique(labels)) < len(labels):
        return 0.0
    points = Points.from_gram(matrix.gram(genes, np.sqrt(weights[genes])))
    squared = np.maximum(points.distances_from(np.arange(len(labels))), 0.0)
    return float(silhouette_score(np.sqrt(squared), labels, metric="precomputed"))
