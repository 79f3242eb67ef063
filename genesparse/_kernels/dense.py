"""Passes over a dense samples × genes matrix. `sparse.py` has the same for compressed ones.

Values are read as `x − shift`, in the precision of `shift`, so that a large offset costs no digits
and no centred copy is needed. Scattered genes are read one by one: on some processors, the vector
instructions for that are slower.
"""

import math

import numpy as np

from .._base.typing import Array
from .jit import internal, keep_small, kernel

#: This many genes of every centre stay in the fastest cache while the samples pass.
STRIP = 512


@kernel
def move_samples(
    X: Array, shift: Array, leave: Array, join: Array, sums: Array, squares: Array
) -> None:
    """Take each sample out of the sums of cluster `leave` and add it to `join`; -1 is none.

    `squares` may have no rows, and is then not kept.
    """
    n, p = X.shape
    for turn in range(2 * n):  # Each sample leaves, and then joins.
        i = turn >> 1
        k = join[i] if turn & 1 else leave[i]
        sign = 1.0 if turn & 1 else -1.0
        if k < 0 or leave[i] == join[i]:
            continue
        for j in range(p):
            sums[k, j] += sign * (X[i, j] - shift[j])
        for j in range(p if len(squares) else 0):
            value = X[i, j] - shift[j]
            squares[k, j] += sign * value * value


@internal
def _read_adjacent(row: Array, first: int, centre: Array, scale: Array, out: Array) -> None:
    """For a run of neighbouring genes, which can be read with vector instructions."""
    for j in range(len(out)):
        out[j] = (row[np.uintp(first + j)] - centre[j]) * scale[j]


@kernel
def gather(X: Array, genes: Array, centre: Array, scale: Array, out: Array) -> None:
    """Write `(X[:, genes] − centre) · scale` into `out`."""
    keep_small()
    m = len(genes)
    are_adjacent = True
    for j in range(m):
        are_adjacent &= genes[j] == genes[0] + j
    for i in range(len(X) if m else 0):
        if are_adjacent:
            _read_adjacent(X[i], genes[0], centre, scale, out[i])
        else:
            for j in range(m):
                out[i, j] = (X[i, np.uintp(genes[j])] - centre[j]) * scale[j]


@internal
def _add_distances(strip: Array, m: int, i: int, out: Array) -> None:
    """Add sample i's squared distance from each centre, over the first m genes of the strip."""
    last = len(out)
    for k in range(last):
        total = 0.0
        for j in range(m):
            apart = strip[last + 2, j] - strip[k, j]
            total += apart * apart
        out[k, i] += total


@kernel
def distances(
    X: Array, shift: Array, centres: Array, weights: Array, genes: Array, strip: Array, out: Array
) -> None:
    """Add `Σ_j weights_j (x_ij − c_kj)²` to `out[k, i]`. Only genes with weight are read.

    `genes` and `strip` are room for `STRIP` genes at a time: for their numbers, and for their
    values in each centre, their shifts, their scales and their values in one sample.
    """
    keep_small()
    n, p = X.shape
    last = len(centres)
    gene = 0
    centre = strip[last]
    scale = strip[last + 1]
    row = strip[last + 2]
    while gene < p:
        m = 0
        while gene < p and m < STRIP:
            if weights[gene] != 0.0:
                genes[m] = gene
                centre[m] = shift[gene]
                scale[m] = math.sqrt(weights[gene])
                for k in range(last):
                    strip[k, m] = centres[k, gene] * scale[m]
                m += 1
            gene += 1
        for i in range(n if m else 0):
            if genes[m - 1] - genes[0] == m - 1:
                _read_adjacent(X[i], genes[0], centre, scale, row[:m])
            else:
                for j in range(m):
                    row[j] = (X[i, np.uintp(genes[j])] - centre[j]) * scale[j]
            _add_distances(strip, m, i, out)
