"""Distances between all pairs of samples, from one block of genes at a time."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from .._memory import require_memory
from .._typing import Array
from .matrix import Matrix


def require_pairs(n_samples: int, what: str, cure: str, copies: int = 3) -> None:
    """Refuse `what` if `copies` samples × samples matrices would not fit in memory."""
    require_memory(8 * copies * n_samples**2, f"{what} on {n_samples:,} samples", cure)


def squared_distances(matrix: Matrix, weights: Array) -> Array:
    """`Σ_j weights_j (x_ij − x_i'j)²`, samples × samples."""
    n, genes = matrix.shape[0], np.flatnonzero(weights)
    if not len(genes):
        return np.zeros((n, n))
    scale = np.sqrt(weights[genes])
    if len(genes) <= 64:  # Differences are then as quick as products, and keep ties exact.
        return squareform(pdist(matrix.columns(genes, scale), "sqeuclidean"))
    squared = matrix.gram(genes, scale)
    norms = squared.diagonal().copy()
    squared *= -2
    squared += np.add.outer(norms, norms)
    squared[squared < 1e-13 * norms.mean()] = 0.0  # Identical samples, but for rounding.
    return squared


def manhattan_distances(matrix: Matrix, weights: Array) -> Array:
    """`Σ_j weights_j |x_ij − x_i'j|`, samples × samples."""
    n, genes = matrix.shape[0], np.flatnonzero(weights)
    condensed = np.zeros(n * (n - 1) // 2)
    for _, block in matrix.column_blocks(genes, weights[genes]):
        condensed += pdist(block, "cityblock")
    return squareform(condensed)


def dunn_ratio(D: Array, labels: Array) -> float:
    """The least of `D` between clusters, over the largest within one."""
    same = labels[:, None] == labels
    between, within = D.min(where=~same, initial=np.inf), D.max(where=same, initial=0.0)
    if not within:
        return np.inf if between else 0.0
    return float(between / within)
