"""Sums over pairs of samples and over genes of `d_ii'j`, where matrix products do not serve.

`d_ii'j` is the absolute or squared difference of two samples in one gene, and 0 if either value is
missing. It is computed where it is used, and never stored.
"""

import numpy as np

from .._typing import Array
from .jit import inline, kernel


@inline
def _difference(x: float, y: float, squared: bool) -> float:
    d = abs(x - y)
    d = d * d if squared else d
    return d if d == d else np.float32(0.0)


@kernel
def add_over_genes(X: Array, weights: Array, squared: bool, out: Array) -> None:
    """Add `Σ_j weights_j d_ii'j` to `out[i, i']`, for i' < i."""
    n, p = X.shape
    for i in range(n):
        x = X[i]
        for k in range(i):
            y = X[k]
            total = X.dtype.type(0.0)
            for j in range(p):
                total += weights[j] * _difference(x[j], y[j], squared)
            out[i, k] += total


@kernel
def sum_over_pairs(X: Array, U: Array, squared: bool) -> Array:
    """`Σ_{i' < i} U_ii' d_ii'j` for each gene j."""
    n, p = X.shape
    out, row = np.zeros(p), np.empty(p, X.dtype)
    for i in range(n):
        x = X[i]
        row[:] = 0.0
        for k in range(i):
            y, u = X[k], X.dtype.type(U[i, k])
            for j in range(p):
                row[j] += u * _difference(x[j], y[j], squared)
        for j in range(p):
            out[j] += row[j]
    return out
