"""Passes over a CSR (`by_row`) or CSC matrix, as `dense.py` makes them over a dense one.

Only stored values are shifted, so `shift` must be 0 for a gene that has a value not stored.
Indices are made unsigned, which spares a test for negative ones, and what is looked up for one gene
lies together in memory.
"""

import numpy as np

from .._base.typing import Array
from .jit import scalar_kernel

#: `products` takes this many vectors at a time: with a gene's shift and weight, one cache line.
GROUP = 6


@scalar_kernel
def sums_and_ranges(data: Array, indices: Array, indptr: Array, by_row: bool, out: Array) -> None:
    """Update each gene's row of `out`: the sum, least, greatest and number of its stored values."""
    for line in range(len(indptr) - 1):
        for at in range(np.uintp(indptr[line]), np.uintp(indptr[line + 1])):
            j = np.uintp(indices[at] if by_row else line)
            value = data[at]
            out[j, 0] += value
            out[j, 1] = value if value < out[j, 1] else out[j, 1]
            out[j, 2] = value if value > out[j, 2] else out[j, 2]
            out[j, 3] += 1.0


@scalar_kernel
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
    """Take each sample out of the sums of cluster `leave` and add it to `join`; -1 is none."""
    for line in range(len(indptr) - 1):
        if by_row and leave[line] == join[line]:
            continue
        for at in range(np.uintp(indptr[line]), np.uintp(indptr[line + 1])):
            i = np.uintp(line if by_row else indices[at])
            j = np.uintp(indices[at] if by_row else line)
            old = leave[i]
            new = join[i]
            if old == new:
                continue
            value = data[at] - shift[j]
            if new >= 0:
                sums[new, j] += value
                if len(squares):
                    squares[new, j] += value * value
            if old >= 0:
                sums[old, j] -= value
                if len(squares):
                    squares[old, j] -= value * value


@scalar_kernel
def products(
    data: Array, indices: Array, indptr: Array, by_row: bool, table: Array, out: Array
) -> None:
    """Fill each sample's row of the zeros `out`: its products with six vectors, its squared length.

    A gene's row of `table` holds its entries of the vectors, its weight and its shift. A gene
    with weight 0 must have 0 in the vectors.
    """
    for line in range(len(indptr) - 1):
        stored = range(np.uintp(indptr[line]), np.uintp(indptr[line + 1]))
        if by_row:
            a = b = c = d = e = f = length = 0.0
            for at in stored:
                j = np.uintp(indices[at])
                value = data[at] - table[j, 7]
                a += value * table[j, 0]
                b += value * table[j, 1]
                c += value * table[j, 2]
                d += value * table[j, 3]
                e += value * table[j, 4]
                f += value * table[j, 5]
                length += value * value * table[j, 6]
            for k, total in enumerate((a, b, c, d, e, f, length)):
                out[line, k] = total
        elif table[line, 6] != 0.0:
            for at in stored:
                i = np.uintp(indices[at])
                value = data[at] - table[line, 7]
                for k in range(GROUP):
                    out[i, k] += value * table[line, k]
                out[i, 6] += value * value * table[line, 6]


@scalar_kernel
def add_products(by_row: tuple, by_gene: tuple, weights: Array, reached: Array, out: Array) -> None:
    """Add `Σ_j weights_j x_ij x_i'j` to `out[i, i']` for i' ≤ i, a square counting half.

    The matrix comes both as CSR and as sorted CSC, so that one row of `out` is written at a time.
    `reached` is a copy of the CSC `indptr`, which follows the rows.
    """
    data, genes, starts = by_row
    others, rows, firsts = by_gene
    for i in range(len(out)):
        row = out[i]
        for at in range(np.uintp(starts[i]), np.uintp(starts[i + 1])):
            j = np.uintp(genes[at])
            if weights[j] != 0.0:
                value = weights[j] * data[at]
                for other in range(np.uintp(firsts[j]), np.uintp(reached[j])):
                    row[np.uintp(rows[other])] += value * others[other]
                row[i] += 0.5 * value * data[at]
                reached[j] += 1
