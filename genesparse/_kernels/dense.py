"""Passes over a dense samples × genes matrix. `sparse.py` has the same for compressed ones.

Values are read as `x − shift`, in double precision, so that a large offset costs no digits and
no centred copy is needed.
"""

import numpy as np

from .._typing import Array
from .jit import kernel

_STRIP = 512  # This many genes of every vector stay in the fastest cache while the samples pass.


@kernel
def move_samples(
    X: Array, shift: Array, leave: Array, join: Array, sums: Array, squares: Array
) -> None:
    """Take each sample out of the sums of cluster `leave` (if not -1) and add it to `join`.

    `squares` may have no rows, and is then not kept.
    """
    n, p = X.shape
    for i in range(n):
        if leave[i] == join[i]:
            continue
        row = X[i]
        for k, sign in ((leave[i], -1.0), (join[i], 1.0)):
            if k < 0:
                continue
            first = sums[k]
            for j in range(p):
                first[j] += sign * (row[j] - shift[j])
            if len(squares):
                second = squares[k]
                for j in range(p):
                    second[j] += sign * (row[j] - shift[j]) ** 2


@kernel
def products(X: Array, shift: Array, vectors: Array, weights: Array) -> Array:
    """Each sample's products with the rows of `vectors`; last, its weighted squared length."""
    n, p = X.shape
    out = np.zeros((len(vectors) + 1, n))
    row = np.empty(_STRIP)
    for first in range(0, p, _STRIP):
        width = min(_STRIP, p - first)
        for i in range(n):
            total = 0.0
            for j in range(width):
                gene = np.uintp(first + j)
                row[j] = X[i, gene] - shift[gene]
                total += weights[gene] * row[j] ** 2
            out[len(vectors), i] += total
            for k in range(len(vectors)):
                total = 0.0
                for j in range(width):
                    total += row[j] * vectors[k, np.uintp(first + j)]
                out[k, i] += total
    return out


@kernel
def gather(X: Array, genes: Array, centre: Array, scale: Array, out: Array) -> None:
    """Write `(X[:, genes] − centre) · scale` into `out`. `genes` ascend."""
    m = len(genes)
    adjacent = m > 0 and genes[m - 1] - genes[0] == m - 1
    for i in range(len(X)):
        if adjacent:
            row = X[i, genes[0] : genes[0] + m]
            for j in range(m):
                out[i, j] = (row[j] - centre[j]) * scale[j]
        else:
            for j in range(m):
                out[i, j] = (X[i, np.uintp(genes[j])] - centre[j]) * scale[j]
