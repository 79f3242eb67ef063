"""The samples that vote in `Subtyper`, and the neighbours among them of those that do not."""

from functools import partial

import numpy as np
import scipy.sparse

from ..._base.messages import count
from ..._base.spelling import option
from ..._base.typing import Array, Values
from ..._matrix import Matrix
from ..._matrix.arrays import dense
from ..._matrix.eigen import leading_eigenpairs
from ..._matrix.matrix import take_genes, take_samples
from ..._matrix.pairwise import require_pairs
from ..._matrix.rows import map_rows
from ..._matrix.sketch import WHOLE_SKETCH, draw_rows, sketch_rows
from ..._parallel.threads import blas_threads, stop_if_asked
from .._screening.genes import outlying
from .._validation import count_distinct
from .votes import rank_genes, spectral_embedding

_NEIGHBORS = 7  # Enough that one voter on the wrong side is outvoted, and few for a rare type.
_NEIGHBOR_GENES = 400  # From the top of each ranking.
_NEIGHBOR_AXES = 50  # With many samples, distances are taken on the core's principal axes.
_BLOCK = 500  # Samples whose distances to the whole core are held at once.
_PAIR_MATRICES = 24  # Voters × voters arrays that a vote may hold at once.


class Core:
    """The voters: up to `size` samples, the `rare` ones and others at random, without outliers.

    `samples` are the voters' rows, and `matrix` their values. `others` are all other rows, and
    `outliers` marks those among them that were drawn but set aside. `rankings` are the two orders
    of the genes from `rank_genes`, to which `strongest` is passed.
    """

    def __init__(
        self,
        everyone: Matrix,
        size: int,
        n_clusters: int,
        seed: int,
        rare: Array | None = None,
        strongest: Array | None = None,
    ) -> None:
        n = everyone.shape[0]
        self.n_drawn = min(n, size)
        cure = f"Lower {option('max_samples')}."
        require_pairs(self.n_drawn, "Consensus clustering", cure, copies=_PAIR_MATRICES)
        drawn = draw_rows(n, size, np.random.default_rng([seed, 0]), first=rare)
        self.matrix = everyone.take_samples(drawn)
        if count_distinct(self.matrix.values, n_clusters) < n_clusters:
            raise ValueError(
                f"The {count(len(drawn), 'sample')} drawn hold fewer than {n_clusters} "
                f"distinct ones. Raise {option('max_samples')}, or remove the copies."
            )

        self.outliers = np.zeros(n, dtype=bool)
        is_outlying = outlying(self.matrix)
        inliers = self.matrix.take_samples(np.flatnonzero(~is_outlying))
        if count_distinct(inliers.values, n_clusters) == n_clusters:  # Else they are needed.
            self.matrix = inliers
            self.outliers[drawn[is_outlying]] = True
        self.samples = drawn[~self.outliers[drawn]]
        self.others = np.setdiff1d(np.arange(n), self.samples)

        self._graph: Array | None = None
        if self.matrix.total.any():
            self.rankings, self._graph = rank_genes(self.matrix, strongest)
            nearest = self._find_neighbors(everyone)
        else:  # The voters are all alike, so the first will do as anyone's neighbour.
            nearest = np.zeros((len(self.others), 1), dtype=np.intp)
        self._shares = _neighbor_shares(nearest, n_voters=len(self.samples))

    def marker_samples(self, everyone: Matrix) -> tuple[Array, Matrix]:
        """The samples on which markers are chosen: the core and the sketch, without outliers."""
        rows = np.union1d(self.samples, sketch_rows(everyone.shape[0]))
        rows = rows[~self.outliers[rows]]
        return rows, self.matrix if len(rows) == len(self.samples) else everyone.take_samples(rows)

    def among_neighbors(self, values: Array) -> Array:
        """For each of the `others`, the weighted mean of its neighbours' rows of `values`."""
        return self._shares @ values

    def embedding(self, width: int) -> Array:
        """All samples on the leading eigenvectors of the core's neighbour graph."""
        places = np.zeros((len(self.outliers), width))
        if self._graph is not None:
            with blas_threads(1):  # As in the driver, so that threads change no digit.
                vectors = spectral_embedding(self._graph, min(width + 1, len(self.samples)))
            # Dividing by the first, trivial vector takes out each sample's degree.
            places[self.samples, : vectors.shape[1] - 1] = vectors[:, 1:] / vectors[:, :1]
            places[self.others] = self.among_neighbors(places[self.samples])
        return places

    def _find_neighbors(self, everyone: Matrix) -> Array:
        """For each of the `others`, its nearest in the core, the nearest first."""
        if not len(self.others):
            return np.zeros((0, 1), dtype=np.intp)
        genes = np.union1d(*(ranking[:_NEIGHBOR_GENES] for ranking in self.rankings))
        center = self.matrix.mean[genes]
        voters = self.matrix.columns(genes)
        if everyone.shape[0] <= WHOLE_SKETCH:
            others = take_samples(everyone.values, self.others)
            return _nearest(others, genes=genes, center=center, axes=None, voters=voters)

        axes = None
        if len(genes) > _NEIGHBOR_AXES:
            with blas_threads(1):
                _, axes = leading_eigenpairs(voters.T @ voters, _NEIGHBOR_AXES)
                voters = voters @ axes
        find = partial(_nearest, genes=genes, center=center, axes=axes, voters=voters)
        return np.concatenate(list(map_rows(everyone.values, find)))[self.others]


def _neighbor_shares(nearest: Array, n_voters: int) -> scipy.sparse.csr_matrix:
    """Others × voters: each neighbour's share in a sample's mean, as 1, 1/2, 1/3, … by its rank.

    The nearest counts most, so that a rare subtype with few members can still win.
    """
    n_others, n_neighbors = nearest.shape
    by_rank = 1 / np.arange(1, n_neighbors + 1)
    shares = np.tile(by_rank / by_rank.sum(), n_others)
    row_starts = n_neighbors * np.arange(n_others + 1)
    return scipy.sparse.csr_matrix((shares, nearest.ravel(), row_starts), (n_others, n_voters))


def _nearest(
    block: Values, *, genes: Array, center: Array, axes: Array | None, voters: Array
) -> Array:
    """For each sample in `block`, its nearest `voters`, the nearest first.

    The voters are given on the centred `genes`, or on `axes` through them.
    """
    X = take_genes(block, genes)
    points = dense(X) - center if axes is None else X @ axes - center @ axes
    voters_lengths = (voters**2).sum(axis=1)
    k = min(_NEIGHBORS, len(voters))
    found = np.empty((len(points), k), dtype=np.int32)
    for first in range(0, len(found), _BLOCK):
        stop_if_asked()
        part = slice(first, first + _BLOCK)
        # Squared distances, but for the sample's own squared length, which changes no order.
        distances = (-2 * points[part]) @ voters.T
        distances += voters_lengths
        nearest = np.argpartition(distances, k - 1, axis=1)[:, :k]
        order = np.take_along_axis(distances, nearest, 1).argsort(axis=1)
        found[part] = np.take_along_axis(nearest, order, 1)
    return found
