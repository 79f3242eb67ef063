"""A samples × genes matrix whose genes are centred as they are read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

import numpy as np
import scipy.sparse

from .._base.typing import Array, Values
from .._kernels.dense import gather
from .._kernels.shuffle import TILE, shuffle_dense, shuffle_indices
from .._kernels.sparse import add_products
from .._parallel.threads import cached_property, stop_if_asked
from . import blocks
from .arrays import stored
from .blocks import FEW_SAMPLES
from .cache import cache_of
from .sketch import sketch_rows
from .storage import as_floats, in_memory, is_dask
from .summary import summarise, summarise_groups

_BLOCK_VALUES = 2**19  # A dense block of genes of this size stays in the processor's cache.
_MOSTLY_ZEROS = 0.2  # With a smaller share of values that are not 0, sparse products are quicker.
_FEW_VALUES = 0.12  # Above this share of the samples, BLAS is quicker with a gene.


def _passes(X: Values) -> ModuleType:
    """The module that makes passes over `X`. Dask is optional, so `lazy` is imported late."""
    if is_dask(X):
        from . import lazy

        return lazy
    return blocks


def take_samples(X: Values, samples: Array) -> Values:
    """The rows `samples`, given in ascending order, in memory."""
    rows = _passes(X).take_samples(X, samples) if is_dask(X) else X[samples]
    return as_floats(rows, for_kernels=True)


def fetch_samples(X: Values) -> Values:
    """All samples in memory: `X` itself if it is there, and its sketch if that holds them all."""
    return take_samples(X, np.arange(X.shape[0])) if is_dask(X) else X


def has_sketch_at_hand(X: Values) -> bool:
    """Whether `X` is lazy, but the samples of its sketch can be had without a pass over it."""
    cache = cache_of(X)
    return cache is not None and (cache.origin is not None or cache.sketch is not None)


def take_genes(X: Values, genes: Array, keep: bool = False) -> Values:
    """The columns `genes`, given in ascending order, stored as `X` is.

    `keep` is for lazy values that will be read many times: see `lazy.take_genes`.
    """
    if is_dask(X):
        return _passes(X).take_genes(X, genes, keep)
    if isinstance(X, np.ndarray):
        return X.take(genes, axis=1)
    return as_floats(X[:, genes], for_kernels=True)


def fetch_genes(X: Values, genes: Array) -> Values:
    """The columns `genes`, given in ascending order, in memory."""
    cache = cache_of(X)
    if cache and cache.columns is not None and np.array_equal(cache.genes, genes):  # type: ignore[arg-type]
        return cache.columns
    return in_memory(take_genes(X, genes))


def cluster_means(X: Values, labels: Array, outliers: Array) -> Array:
    """Clusters × genes. The pass over all but the `outliers` also serves `gs.get.genes`."""
    K = int(labels.max()) + 1
    far = np.flatnonzero(outliers)
    found = summarise_groups(X, np.where(outliers, -1, labels), K)
    if len(far):
        found += summarise_groups(take_samples(X, far), labels[far], K)
    return np.where(found.counts > 0, found.means, np.nan)


@dataclass
class Matrix:
    """The values as stored, and what centres them. Make one with `as_matrix`.

    A gene's mean is `shift + offset`. Kernels subtract `shift` from each stored value. It is the
    mean for genes that keep to one side of zero, which are the ones that would lose digits. For the
    others it is 0, which keeps zeros zero, and `offset` is taken out of the results afterwards.
    """

    values: Values
    shift: Array
    offset: Array
    #: Whether methods must work with cluster centres alone, and never with pairs of samples.
    centers_only: bool
    #: The precision of dense blocks and their products.
    dtype: type = np.float64
    #: A sum of squares of these values, times this, is in the units of the user's data.
    unit: float = 1.0

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape

    @cached_property
    def mean(self) -> Array:
        return self.shift + self.offset

    @cached_property
    def total(self) -> Array:
        """`T_j`, each gene's total sum of squares. It is exactly 0 for a constant gene."""
        if cache_of(self.values):
            return summarise(self.values).squares
        n, p = self.shape
        sums = np.zeros((1, p))
        squares = np.zeros((1, p))
        self.move_samples(leave=np.full(n, -1), join=np.full(n, 0), sums=sums, squares=squares)
        return np.maximum(squares[0] - sums[0] ** 2 / n, 0.0)

    @cached_property
    def sketch(self) -> "Matrix":
        """The samples of `sketch_rows`."""
        return self.take_samples(sketch_rows(self.shape[0]))

    @cached_property
    def memo(self) -> dict[str, Any]:
        """What several steps need to know of these values, so that it is found once."""
        return {}

    def move_samples(self, leave: Array, join: Array, sums: Array, squares: Array) -> None:
        """Move samples between clusters' sums of shifted values. See `ClusterMoments`."""
        _passes(self.values).move_samples(self.values, self.shift, leave, join, sums, squares)

    def distances(self, centres: Array, weights: Array) -> Array:
        """`Σ_j weights_j (x_ij − c_kj)²`, centres × samples, for centres given minus `shift`."""
        return _passes(self.values).distances(self.values, self.shift, centres, weights)

    @cached_property
    def _by_gene(self) -> Values:
        return self.values.tocsc()

    def columns(self, genes: Array, scale: Array | None = None) -> Array:
        """The centred `genes` in the order given, times any `scale`, as a dense array."""
        out: Array = np.empty((self.shape[0], len(genes)), self.dtype)
        centre: Array = self.mean[genes].astype(self.dtype, copy=False)
        scale = np.ones_like(centre) if scale is None else scale.astype(self.dtype, copy=False)
        if isinstance(self.values, np.ndarray):
            gather(self.values, genes, centre, scale, out)
        else:
            block = self._by_gene[:, genes].toarray(order="C")
            gather(block, np.arange(len(genes)), centre, scale, out)
        return out

    def column_blocks(self, genes: Array, scale: Array) -> Iterator[tuple[slice, Array]]:
        """`columns` in pieces of bounded size, each with its place among `genes`."""
        n = self.shape[0]
        # Narrow blocks would slow a Gram matrix down, but with many samples none is made.
        least_width = 512 if n <= FEW_SAMPLES else 8
        width = max(_BLOCK_VALUES // n, least_width)
        for first in range(0, len(genes), width):
            stop_if_asked()
            part = slice(first, first + width)
            yield part, self.columns(genes[part], scale[part])

    def project(self, genes: Array, loadings: Array) -> Array:
        """The centred `genes` times `loadings`, which has a row for each of them."""
        pieces = self.column_blocks(genes, np.ones(len(genes)))
        return np.asarray(sum(block @ loadings[part] for part, block in pieces))

    def gram(self, genes: Array, scale: Array) -> Array:
        """Inner products of the samples over `genes` times `scale`."""
        # NumPy sees that the factors are one array, and has BLAS compute only one triangle.
        parts = self.column_blocks(genes, scale)
        _, block = next(parts)
        product = block @ block.T
        has_more_blocks = block.shape[1] < len(genes)  # They will overwrite `product`.
        gram = product.astype(np.float64, copy=has_more_blocks)
        for _, block in parts:
            gram += np.matmul(block, block.T, out=product)
        return gram

    @cached_property
    def mostly_zeros(self) -> bool:
        """Whether four in five values are 0. For a lazy matrix that is not worth a pass."""
        if is_dask(self.values):
            return False
        return bool(np.count_nonzero(stored(self.values)) < _MOSTLY_ZEROS * np.prod(self.shape))

    @cached_property
    def _both_ways(self) -> tuple[tuple, tuple]:
        """The arrays of the sparse values by sample (CSR), and by gene (CSC)."""
        csr = self.values.tocsr()
        csc = csr.tocsc()
        return (csr.data, csr.indices, csr.indptr), (csc.data, csc.indices, csc.indptr)

    def sparse_gram(self, genes: Array, scale: Array) -> Array:
        """`gram` of a sparse matrix. A gene with few values adds only the products of those."""
        X = self._by_gene
        n, p = self.shape
        has_few = (np.diff(X.indptr)[genes] <= n * _FEW_VALUES) & (self.shift[genes] == 0)
        weights = np.zeros(p)
        weights[genes[has_few]] = scale[has_few] ** 2

        # The kernel fills one triangle with products of the values as stored. Centring turns x·y
        # into x·y − (x·m − m·m/2) − (y·m − m·m/2), and the transpose brings the second bracket.
        gram = np.zeros((n, n))
        by_sample, by_gene = self._both_ways
        gene_cursors = by_gene[2].copy()
        add_products(by_sample, by_gene, weights, gene_cursors, gram)
        weighted_mean = weights * self.mean
        gram -= (X @ weighted_mean - weighted_mean @ self.mean / 2)[:, None]
        gram = gram + gram.T
        return gram if has_few.all() else gram + self.gram(genes[~has_few], scale[~has_few])

    def subset(self, genes: Array) -> "Matrix":
        """A copy with only `genes`, given in ascending order."""
        values = take_genes(self.values, genes, keep=True)
        return replace(self, values=values, shift=self.shift[genes], offset=self.offset[genes])

    def take_samples(self, samples: Array) -> "Matrix":
        """Only `samples`, given in ascending order, in memory and centred on their own means."""
        if len(samples) == self.shape[0] and not self.centers_only:
            return self
        return as_matrix(take_samples(self.values, samples))

    def subsample(self, size: int, rng: np.random.Generator) -> "Matrix":
        """At most `size` samples drawn at random."""
        n = self.shape[0]
        return self.take_samples(np.sort(rng.choice(n, min(size, n), replace=False)))

    @cached_property
    def _at_unit_scale(self) -> tuple[float, Array, Array]:
        """The genes' mean variance; and the shift and offset of a copy in which it is 1."""
        unit = float(self.total.mean()) / self.shape[0] or 1.0
        return unit, np.zeros(self.shape[1]), self.offset * unit**-0.5

    def prepare_to_permute(self) -> None:
        """Compute once what every `permuted` copy needs, before threads or workers share it."""
        _ = self._at_unit_scale
        if not isinstance(self.values, np.ndarray):
            _ = self._by_gene

    def permuted(self, rng: np.random.Generator) -> "Matrix":
        """A copy with each gene permuted on its own, in single precision at unit scale."""
        n, p = self.shape
        unit, shift, offset = self._at_unit_scale
        scale = unit**-0.5
        seed = int(rng.integers(2**63))
        if isinstance(self.values, np.ndarray):
            values: Values = np.empty((n, p), np.float32)
            tile = np.empty((n, TILE), np.float32)
            shuffle_dense(self.values, self.shift, scale, seed, tile, values)
        else:
            X = self._by_gene
            shifted = X.data - np.repeat(self.shift, np.diff(X.indptr))
            data = (shifted * scale).astype(np.float32)
            indices = shuffle_indices(X.indices, X.indptr, n, seed)
            values = scipy.sparse.csc_matrix((data, indices, X.indptr), shape=X.shape)
        return Matrix(
            values, shift, offset, self.centers_only, dtype=np.float32, unit=unit * self.unit
        )


def as_matrix(X: Values, centers_only: bool | None = None) -> Matrix:
    """Wrap `X` without changing it. `centers_only` defaults to what its size calls for."""
    is_lazy = is_dask(X)
    X = _passes(X).with_known_shape(X) if is_lazy else as_floats(X, for_kernels=True)
    total, least, most = _sums_and_ranges(X)
    mean = np.where(least == most, least, total / X.shape[0])  # Exact for a constant gene.
    keeps_its_sign = (least > 0) | (most < 0)
    shift = np.where(keeps_its_sign & np.isfinite(mean), mean, 0.0)
    if centers_only is None:
        centers_only = is_lazy or X.shape[0] > FEW_SAMPLES
    return Matrix(X, shift=shift, offset=mean - shift, centers_only=centers_only)


def _sums_and_ranges(X: Values) -> tuple[Array, Array, Array]:
    """`blocks.sums_and_ranges`; from the summary if `X` has a cache, so that one pass does both."""
    if not cache_of(X):
        return _passes(X).sums_and_ranges(X)
    summary = summarise(X)
    n = X.shape[0]
    total = np.where(summary.infinite, np.inf, n * summary.means)
    total[summary.counts < n] = np.nan
    least = np.where(np.isnan(total), np.nan, summary.least)
    return total, least, summary.most
