"""The three passes that every method is built from, on one dense or sparse block in memory."""

from typing import Any

import numpy as np
from scipy.sparse import issparse

from .._kernels import dense, sparse
from .._typing import Array, Values


def is_dask(X: Any) -> bool:
    """Whether `X` is a Dask array, without importing Dask."""
    return hasattr(X, "__dask_graph__") and hasattr(X, "chunks")


def plain(X: Values) -> Values:
    """`X` as the kernels need it, copied only if it is not: C-ordered, CSR or CSC, and floating."""
    dtype = X.dtype if X.dtype in (np.float32, np.float64) else np.dtype(np.float64)
    if not issparse(X):
        return np.ascontiguousarray(X, dtype=dtype)
    if X.format not in ("csr", "csc"):
        X = X.tocsr()
    if not X.has_canonical_format:
        X = X.copy()
        X.sum_duplicates()
    if X.dtype != dtype:
        X = type(X)((X.data.astype(dtype), X.indices, X.indptr), shape=X.shape)
    return X


def _parts(X: Values) -> tuple[Array, Array, Array, bool]:
    return X.data, X.indices, X.indptr, X.format == "csr"


def summarise(X: Values) -> tuple[Array, Array, Array]:
    """Each gene's sum, least and greatest value."""
    if issparse(X):
        found = np.tile([0.0, np.inf, -np.inf, 0.0], (X.shape[1], 1))
        sparse.summarise(*_parts(X), found)
        total, least, most, stored = found.T.copy()
        has_zero = stored < X.shape[0]
        least[has_zero & (least > 0)] = most[has_zero & (most < 0)] = 0.0
        return total, least, most
    with np.errstate(invalid="ignore", over="ignore"):
        total = X.sum(axis=0, dtype=np.float64)
    return total, X.min(axis=0).astype(np.float64), X.max(axis=0).astype(np.float64)


def move_samples(
    X: Values, shift: Array, leave: Array, join: Array, sums: Array, squares: Array
) -> None:
    """Move samples from one cluster's sums and sums of squares to another's."""
    if isinstance(X, np.ndarray):
        dense.move_samples(X, shift, leave, join, sums, squares)
    else:
        sparse.move_samples(*_parts(X), shift, leave, join, sums, squares)


def distances(X: Values, shift: Array, centres: Array, weights: Array) -> Array:
    """`Σ_j weights_j (x_ij − shift_j − c_kj)²`, centres × samples."""
    out = np.zeros((len(centres), X.shape[0]))
    if isinstance(X, np.ndarray):
        room = np.empty(dense.STRIP, np.int64), np.empty((len(centres) + 3, dense.STRIP))
        dense.distances(X, shift, np.ascontiguousarray(centres), weights, *room, out)
        return out
    table = np.zeros((X.shape[1], sparse.GROUP + 2))
    table[:, -2], table[:, -1] = weights, shift
    for first in range(0, len(centres), sparse.GROUP):
        group = centres[first : first + sparse.GROUP]
        vectors = group * weights
        table[:, : len(group)] = vectors.T
        found = np.zeros((X.shape[0], sparse.GROUP + 1))
        sparse.products(*_parts(X), table, found)
        lengths = (vectors * group).sum(axis=1, keepdims=True)
        out[first : first + len(group)] = found.T[-1] - 2 * found.T[: len(group)] + lengths
    return out
