"""Passes over a CSR (`by_row`) or CSC matrix, as `dense.py` makes them over a dense one.

Only stored values are shifted, so `shift` must be 0 for a gene that has a value not stored.
"""

import numpy as np

from .._typing import Array
from .jit import kernel


@kernel
def summarise(
    data: Array, indices: Array, indptr: Array, by_row: bool, n: int, p: int
) -> tuple[Array, Array, Array]:
    """Each gene's sum, least and greatest value."""
    total, stored = np.zeros(p), np.zeros(p)
    least, most = np.full(p, np.inf), np.full(p, -np.inf)
    for line in range(len(indptr) - 1):
        for at in range(indptr[line], indptr[line + 1]):
            j = indices[at] if by_row else line
            total[j] += data[at]
            stored[j] += 1
            least[j] = min(least[j], data[at])
            most[j] = max(most[j], data[at])
    for j in range(p):
        if stored[j] < n:
            least[j], most[j] = min(least[j], 0.0), max(most[j], 0.0)
    return total, least, most


@kernel
def move_samples(
    data: Array,
    indices: Array,
    indptr: Array,
    by_row: bool,
    shift: Array,
    leave: Array,
    join: Array,
    sums: Array,
    squares: Array,
) -> None:
    """Take each sample out of the sums of cluster `leave` (if not -1) and add it to `join`."""
    for line in range(len(indptr) - 1):
        if by_row and leave[line] == join[line]:
            continue
        for at in range(indptr[line], indptr[line + 1]):
            i, j = (line, indices[at]) if by_row else (indices[at], line)
            if leave[i] == join[i]:
                continue
            value = data[at] - shift[j]
            sums[join[i], j] += value
            if len(squares):
                squares[join[i], j] += value * value
            if leave[i] >= 0:
                sums[leave[i], j] -= value
                if len(squares):
                    squares[leave[i], j] -= value * value


@kernel
def products(
    data: Array,
    indices: Array,
    indptr: Array,
    by_row: bool,
    n: int,
    shift: Array,
    vectors: Array,
    weights: Array,
) -> Array:
    """Each sample's products with the rows of `vectors`; last, its weighted squared length."""
    count = len(vectors)
    out = np.zeros((count + 1, n))
    for line in range(len(indptr) - 1):
        start, stop = indptr[line], indptr[line + 1]
        if by_row:
            for k in range(count):
                total = 0.0
                for at in range(start, stop):
                    j = np.uintp(indices[at])
                    total += (data[at] - shift[j]) * vectors[k, j]
                out[k, line] = total
            total = 0.0
            for at in range(start, stop):
                j = np.uintp(indices[at])
                total += (data[at] - shift[j]) ** 2 * weights[j]
            out[count, line] = total
        else:
            for at in range(start, stop):
                value = data[at] - shift[line]
                for k in range(count):
                    out[k, indices[at]] += value * vectors[k, line]
                out[count, indices[at]] += value * value * weights[line]
    return out
