"""Permute every gene on its own.

A draw is a hash of the seed, the gene and the step, so dense and sparse storage give the same
permutations. Both use the inside-out form of the Fisher–Yates shuffle.
"""

import numpy as np

from .._typing import Array
from .jit import inline, kernel

_TILE = 64  # Genes shuffled together, so that reads and writes of X stay sequential.


@inline
def _draw(seed: int, gene: int, step: int) -> np.uint64:
    """A number from 0 to `step`, by the SplitMix64 mixing function."""
    counter = (np.uint64(gene) << np.uint64(32)) + np.uint64(step)
    z = np.uint64(seed) + counter * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((z >> np.uint64(32)) * np.uint64(step + 1)) >> np.uint64(32)


@kernel
def shuffle_dense(X: Array, shift: Array, scale: float, seed: int) -> Array:
    """`(X − shift) · scale` in single precision, with each column permuted."""
    n, p = X.shape
    out = np.empty((n, p), np.float32)
    tile = np.empty((n, _TILE), np.float32)
    values, places = np.empty(_TILE, np.float32), np.empty(_TILE, np.uint64)
    for first in range(0, p, _TILE):
        width = min(_TILE, p - first)
        offset = shift[first : first + width]
        for i in range(n):
            row = X[i, first : first + width]
            for j in range(width):
                values[j] = (row[j] - offset[j]) * scale
            for j in range(width):
                places[j] = _draw(seed, first + j, i)
            for j in range(width):
                tile[i, j] = tile[places[j], j]
                tile[places[j], j] = values[j]
        for i in range(n):
            target = out[i, first : first + width]
            for j in range(width):
                target[j] = tile[i, j]
    return out


@kernel
def shuffle_indices(indices: Array, indptr: Array, n: int, seed: int) -> Array:
    """The row indices of a CSC matrix once each column is permuted."""
    out = np.empty_like(indices)
    source, target = np.empty(n, np.uint32), np.empty(n, np.uint32)
    for gene in range(len(indptr) - 1):
        if indptr[gene] == indptr[gene + 1]:
            continue
        for i in range(n):
            place = _draw(seed, gene, i)
            source[i] = source[place]
            source[place] = i
        for i in range(n):
            target[source[i]] = i
        for at in range(indptr[gene], indptr[gene + 1]):
            out[at] = target[indices[at]]
    return out
