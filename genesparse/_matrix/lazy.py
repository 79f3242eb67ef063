"""The passes of `blocks.py` over a Dask array: block by block, where the blocks are."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import dask
import numpy as np
import scipy.sparse

from .._typing import Array, Values
from . import blocks

_PERSISTED_BYTES = 2**28


def _tiles(X: Values) -> Iterator[tuple[Any, slice, slice]]:
    rows, genes = ([slice(*ends) for ends in pairwise(np.cumsum([0, *c]))] for c in X.chunks)
    for (i, j), block in np.ndenumerate(X.to_delayed()):
        if X.chunks[0][i] and X.chunks[1][j]:
            yield block, rows[i], genes[j]


def _on_block(function: Callable[..., Any], block: Values, *arguments: Array) -> Any:
    # Arrays arrive read-only or strided, and each such kind would be compiled for separately.
    own = (np.array(a, order="C") if isinstance(a, np.ndarray) else a for a in arguments)
    return function(blocks.plain(block), *own)


def _compute(
    function: Callable[..., Any], X: Values, arguments: Callable[[slice, slice], tuple | None]
) -> Iterator[tuple[slice, slice, Any]]:
    """Apply `function` to each block for which `arguments(rows, genes)` is not None."""
    places, tasks = [], []
    for block, rows, genes in _tiles(X):
        if (own := arguments(rows, genes)) is not None:
            places.append((rows, genes))
            tasks.append(dask.delayed(_on_block)(function, block, *own))
    for (rows, genes), result in zip(places, dask.compute(*tasks), strict=True):
        yield rows, genes, result


def summarise(X: Values) -> tuple[Array, Array, Array]:
    """Each gene's sum, least and greatest value."""
    p = X.shape[1]
    total, least, most = np.zeros(p), np.full(p, np.inf), np.full(p, -np.inf)
    for _, genes, (part, low, high) in _compute(blocks.summarise, X, lambda *_: ()):
        with np.errstate(invalid="ignore"):
            total[genes] += part
        least[genes], most[genes] = np.minimum(least[genes], low), np.maximum(most[genes], high)
    return total, least, most


def _changes(
    block: Values, shift: Array, leave: Array, join: Array, n_sums: int, n_squares: int
) -> tuple[Array, Array]:
    sums, squares = np.zeros((n_sums, len(shift))), np.zeros((n_squares, len(shift)))
    blocks.move_samples(block, shift, leave, join, sums, squares)
    return sums, squares


def move_samples(
    X: Values, shift: Array, leave: Array, join: Array, sums: Array, squares: Array
) -> None:
    """Move samples between clusters' sums. Blocks in which none moves are not read."""

    def arguments(rows: slice, genes: slice) -> tuple | None:
        if np.array_equal(leave[rows], join[rows]):
            return None
        return shift[genes], leave[rows], join[rows], len(sums), len(squares)

    for _, genes, (first, second) in _compute(_changes, X, arguments):
        sums[:, genes] += first
        squares[:, genes] += second


def distances(X: Values, shift: Array, centres: Array, weights: Array) -> Array:
    """Weighted squared distances, centres × samples, summed over the blocks of genes."""
    out = np.zeros((len(centres), X.shape[0]))
    for rows, _, part in _compute(
        blocks.distances, X, lambda _, genes: (shift[genes], centres[:, genes], weights[genes])
    ):
        out[:, rows] += part
    return out


def _pick(block: Values, rows: Array) -> Values:
    return block[rows]


def take_samples(X: Values, samples: Array) -> Values:
    """Fetch a few samples, given in ascending order, into memory."""

    def arguments(rows: slice, _: slice) -> tuple | None:
        inside = samples[(samples >= rows.start) & (samples < rows.stop)]
        return (inside - rows.start,) if len(inside) else None

    grid: dict[int, list[Values]] = {}
    for rows, _, part in _compute(_pick, X, arguments):
        grid.setdefault(rows.start, []).append(part)
    parts = list(grid.values())
    if scipy.sparse.issparse(parts[0][0]):
        return scipy.sparse.bmat(parts, format="csr")
    return np.block(parts)


def take_genes(X: Values, genes: Array, keep: bool = False) -> Values:
    """Some genes, given in ascending order. With `keep`, workers hold them if they are few."""
    edges = np.cumsum([0, *X.chunks[1]])
    inside = [genes[(genes >= low) & (genes < high)] - low for low, high in pairwise(edges)]

    def pick(block: Values, block_id: tuple[int, int]) -> Values:
        return block[:, inside[block_id[1]]]

    chunks = (X.chunks[0], tuple(map(len, inside)))
    chosen = X.map_blocks(pick, chunks=chunks, dtype=X.dtype, meta=X._meta)
    return chosen.persist() if keep and chosen.nbytes <= _PERSISTED_BYTES else chosen
