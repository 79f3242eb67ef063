"""Size factors for read counts that a few very high genes do not sway.

A sample's factor is the median, over pools of genes, of its reads ÷ the reference's geometric mean.
Where enough genes have no zero, each of those is a pool, which gives DESeq2's factors (Anders and
Huber 2010). Single cells have too few, so there genes of like strength are added up.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .._base.typing import Array
from .._matrix.arrays import dense, per_value, stored, sums, totals, with_values
from .._matrix.rows import row_blocks, take_block
from .._matrix.summary import POSITIVE, TOTAL, summarise

_ENOUGH_GENES = 1000  # Without a zero; or half of those that are expressed, if that is fewer.
_POOL_READS = 20  # A sample's reads in a pool, so that hardly any pool is empty.
_BLOCK_VALUES = 1_000_000

#: Below about this many reads, a gene's noise on the log scale comes from counting, and so follows
#: depth: Poisson variance equals that of a biological CV of 0.25 at 1 / 0.25² reads.
_LARGEST_PRIOR = 16.0


def learn_pools(X: Any) -> tuple[Array, Array]:
    """Each gene's pool, or -1; and its share of the pool's geometric mean."""
    summary = summarise(X)
    depth = summary.samples[TOTAL]
    n_detected = sums(X, stored(X) > 0, 0)
    n_lacking = X.shape[0] - summary.counts
    means = _means_at_even_depth(X, depth, n_lacking)

    has_no_zero = (n_detected > 0) & (n_detected + n_lacking >= np.count_nonzero(depth))
    pools = np.full(X.shape[1], -1, dtype=np.int32)
    if has_no_zero.sum() >= min(_ENOUGH_GENES, np.count_nonzero(n_detected) / 2):
        pools[has_no_zero] = np.arange(has_no_zero.sum())
    else:
        # Rounded, so that genes which tie are in one order for dense and sparse storage.
        detected = np.flatnonzero(n_detected)
        order = detected[np.argsort(means[detected].round(5), kind="stable")]
        pools[order] = np.unique(np.cumsum(means[order]) // _POOL_READS, return_inverse=True)[1]

    # What turns a pool's arithmetic mean into its geometric one.
    log_sums = np.zeros(pools.max() + 1)
    n_seen = np.zeros(pools.max() + 1)
    not_empty = X[depth > 0] if (depth == 0).any() else X
    for reads, expected in _pooled(not_empty, pools, means):
        seen = expected > 0  # An empty pool counts as half a read.
        log_sums += np.log(np.where(reads > 0, reads, 0.5) / np.where(seen, expected, 0.5)).sum(0)
        n_seen += seen.sum(axis=0)
    return pools, np.where(pools >= 0, means * np.exp(log_sums / n_seen)[pools], 0.0)


def _means_at_even_depth(X: Any, depth: Array, n_lacking: Array) -> Array:
    """Each gene's mean, if every sample had the geometric mean of the depths."""
    per_read = (1 / np.where(depth > 0, depth, 1)).astype(X.dtype)
    means = np.zeros(X.shape[1])
    for rows in row_blocks(X, _BLOCK_VALUES):
        block = take_block(X, rows)
        shares = with_values(block, stored(block) * per_value(block, per_read[rows], 0))
        means += totals(shares, 0)
    means /= np.maximum(X.shape[0] - n_lacking, 1)
    return means * np.exp(np.log(depth[depth > 0]).mean())


def size_factors(X: Any, pools: Array, reference: Array) -> Array:
    """Each sample's factor, on its own. If most of its pools are empty, it is a ratio of totals."""
    factors = []
    for reads, expected in _pooled(X, pools, reference):
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "All-NaN")
            median = _geometric_median(reads / expected)
            factors.append(np.where(median > 0, median, reads.sum(axis=1) / expected.sum(axis=1)))
    found = np.concatenate(factors)
    return np.where(found > 0, found, 1.0)


def _geometric_median(ratios: Array) -> Array:
    """Each row's median on the log scale, without missing values."""
    if np.isnan(ratios).any():
        return np.exp(np.nanmedian(np.log(ratios), axis=1))
    ratios.sort(axis=1)  # NumPy sorts faster than it selects two values.
    return np.sqrt(ratios[:, (ratios.shape[1] - 1) // 2] * ratios[:, ratios.shape[1] // 2])


def prior_count(X: Any) -> float:
    """The c of `log2(x / c + 1)`: 16, or less where a typical count is less, as in single cells."""
    by_sample = summarise(X).samples
    typical = by_sample[TOTAL].sum() / max(by_sample[POSITIVE].sum(), 1)
    return round(float(np.clip(typical, 1, _LARGEST_PRIOR)), 2)


def _pooled(X: Any, pools: Array, reference: Array) -> Iterator[tuple[Array, Array]]:
    """For blocks of samples: each pool's reads, and its `reference` over the genes observed."""
    genes = np.flatnonzero(pools >= 0)
    members = sparse.csr_matrix(
        (np.ones(len(genes)), (genes, pools[genes])), (len(pools), pools.max() + 1)
    )
    whole = reference @ members
    width = members.shape[1]
    height = max(_BLOCK_VALUES // (width if sparse.issparse(X) else len(pools)), 1)
    for first in range(0, X.shape[0], height):
        block = take_block(X, slice(first, first + height))
        expected = np.broadcast_to(whole, (block.shape[0], width))
        missing = np.isnan(stored(block))
        if missing.any():
            lacking = with_values(block, missing * per_value(block, reference, 1))
            expected = expected - dense(lacking @ members)
            expected[expected < 1e-9 * whole] = 0.0  # All of the pool is missing, but for rounding.
            block = with_values(block, np.nan_to_num(stored(block)))
        if sparse.issparse(block):
            # Entries that share a column are added up. Column 0 takes the genes without a pool.
            parts = block.data.astype(np.float64), (pools + 1)[block.indices], block.indptr
            yield sparse.csr_matrix(parts, (len(expected), width + 1)).toarray()[:, 1:], expected
        elif len(genes) == width:  # Each gene is its own pool.
            yield block[:, genes[np.argsort(pools[genes])]].astype(np.float64, copy=False), expected
        else:
            yield block @ members, expected
