"""The pairs × genes matrix `d` of sparse hierarchical clustering, as products with it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..._base.typing import Array
from ..._kernels.pairs import add_over_genes, sum_over_pairs
from ..._matrix import Matrix, as_matrix
from ..._matrix.pairwise import squared_distances
from ..._parallel.threads import cached_property, stop_if_asked

_BLOCK_BYTES = 2**18  # A block of genes is read n times, so it should stay in the cache.
_MOST_KEPT_VALUES = 2**23  # 64 MB for each thread's copy of the centred genes.
_NARROW = 0.8  # With fewer weighted genes than this for each sample, U need not be formed.


def observed_means(X: Array, otherwise: Array | float) -> Array:
    """Each gene's mean over the values that are present. It is exact for a constant gene."""
    present = ~np.isnan(X)
    counts = present.sum(axis=0)
    means = X.sum(axis=0, where=present) / np.maximum(counts, 1)
    least = np.fmin.reduce(X, axis=0)
    is_constant = least == np.fmax.reduce(X, axis=0)
    return np.where(counts == 0, otherwise, np.where(is_constant, least, means))


def centred(X: Array) -> Matrix:
    """Wrap dense values that may have gaps."""
    means = observed_means(X, 0.0)
    matrix = Matrix(X, shift=means, offset=np.zeros_like(means), centers_only=False)
    matrix.total = np.nansum((X - means) ** 2, axis=0)
    return matrix


@dataclass
class Pairs:
    """`d_ii'j` for every pair of samples and every gene. Values for pairs are symmetric n × n.

    With missing values, a pair's `d` is 0 in the genes that either sample lacks, and is scaled up
    by p over the number of genes that both have.
    """

    matrix: Matrix
    squared: bool
    has_missing: bool

    @property
    def unit(self) -> float:
        """`d` times this is in the units of the user's data."""
        return self.matrix.unit ** (1.0 if self.squared else 0.5)

    @cached_property
    def rescaling(self) -> Array:
        """Each pair's factor for its missing genes; 0 if the two samples share no gene."""
        present = (~np.isnan(self.matrix.values)).astype(np.float32)
        shared = (present @ present.T).astype(np.float64)
        return np.divide(self.matrix.shape[1], shared, out=shared, where=shared > 0)

    def permuted(self, rng: np.random.Generator) -> "Pairs":
        return Pairs(self.matrix.permuted(rng), self.squared, self.has_missing)

    def take_samples(self, samples: Array) -> "Pairs":
        values = self.matrix.values[samples]
        matrix = centred(values) if self.has_missing else as_matrix(values)
        return Pairs(matrix, self.squared, self.has_missing)

    def dissimilarities(self, weights: Array) -> Array:
        """`Σ_j weights_j d_ii'j` for each pair."""
        if self._by_products:
            return squared_distances(self.matrix, weights)
        n = self.matrix.shape[0]
        genes = np.flatnonzero(weights)
        remaining: Array = weights[genes].astype(self.matrix.dtype)
        out = np.zeros((n, n))
        for X in self._gather(genes):
            add_over_genes(X, remaining[: X.shape[1]], self.squared, out)
            remaining = remaining[X.shape[1] :]
        out += out.T  # The kernel fills one triangle.
        return out * self.rescaling if self.has_missing else out

    def scores(self, U: Array) -> Array:
        """`Σ_{i<i'} U_ii' d_ii'j` for each gene. `U` has a zero diagonal."""
        if self._by_products:  # A quadratic form in the gene's values, with U's Laplacian.
            laplacian = np.negative(U, dtype=self.matrix.dtype)
            np.fill_diagonal(laplacian, U.sum(axis=1))
            parts = [np.einsum("ij,ij->j", X, laplacian @ X) for X in self._blocks()]
        else:
            U = U * self.rescaling if self.has_missing else U
            parts = [sum_over_pairs(X, U, self.squared) for X in self._blocks()]
        return np.concatenate(parts, dtype=np.float64)

    def scores_of_weights(self, weights: Array) -> Array:
        """`scores(dissimilarities(weights))`.

        With Z the weighted, centred genes and `s_i` the squared length of its row i, this is
        `Σ_i (n s_i + Σ s) x_ij² + 2 ‖Zᵀ x_j‖²`, which is less work while Z is narrow.
        """
        genes = np.flatnonzero(weights)
        n = self.matrix.shape[0]
        if not self._by_products or len(genes) > _NARROW * n:
            return self.scores(self.dissimilarities(weights))
        Z = self.matrix.columns(genes, np.sqrt(weights[genes]))
        lengths = np.einsum("ij,ij->i", Z, Z)
        row_sums = n * lengths + lengths.sum()
        parts = []
        for X in self._blocks():
            products = Z.T @ X
            parts.append(row_sums @ (X * X) + 2 * np.einsum("ij,ij->j", products, products))
        return np.concatenate(parts, dtype=np.float64)

    @property
    def _by_products(self) -> bool:
        """Whether sums over `d` are matrix products with the values, with no loop over pairs."""
        return self.squared and not self.has_missing

    def _blocks(self) -> Iterable[Array]:
        """All genes, centred. They are gathered only once, unless that takes much memory."""
        n, p = self.matrix.shape
        return self._kept_blocks if n * p <= _MOST_KEPT_VALUES else self._gather(np.arange(p))

    @cached_property
    def _kept_blocks(self) -> list[Array]:
        return list(self._gather(np.arange(self.matrix.shape[1])))

    def _gather(self, genes: Array) -> Iterator[Array]:
        """The centred `genes` in dense blocks, whose width is a multiple of 64 for vector code."""
        bytes_per_gene = self.matrix.shape[0] * np.dtype(self.matrix.dtype).itemsize
        fit_in_cache = _BLOCK_BYTES // bytes_per_gene // 64 * 64
        width = max(fit_in_cache, 512 if self._by_products else 128)  # BLAS wants wider ones.
        for first in range(0, len(genes), width):
            stop_if_asked()
            some = genes[first : first + width]
            yield self.matrix.columns(some)
