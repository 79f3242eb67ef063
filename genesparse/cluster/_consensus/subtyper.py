"""Subtypes by a vote of many partitions, each on its own choice of genes."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Self

import numpy as np
from sklearn.base import clone

from ..._base.checks import as_seed, check_int
from ..._base.docs import shared_docs
from ..._base.spelling import option
from ..._base.typing import Array, Seed
from ..._matrix import Matrix, as_matrix
from ..._matrix.matrix import cluster_means
from ..._parallel.driver import side_by_side
from ..._parallel.threads import blas_threads
from .._base import Extras, GeneClusterer, renumbered_by_size
from .._refits import CandidateFit, Refitter, Resampling
from .core import Core
from .election import elect
from .markers import marker_weights
from .rare import rare_samples
from .resampling import QuickRefit
from .votes import cast_votes


@shared_docs
@dataclass(repr=False, eq=False)
class Subtyper(GeneClusterer):
    """Consensus clustering over nested sets of genes, ending in a short list of markers.

    `gs.tl.subtype` describes the method. This estimator takes values that are already prepared.
    `predict` takes the nearest centre on the weighted markers, which may differ from `labels_` for
    samples on a border.

    Parameters
    ----------
    n_clusters
        The number of clusters.
    n_genes
        The number of markers. `None` keeps those that clearly differ between the clusters, up to
        100, or 25 a cluster if that is more.
    max_samples
        With more samples, this many are drawn and clustered, and the others follow their nearest
        neighbours among them. Time grows as its cube, memory as its square.
    {estimator}

    Attributes
    ----------
    labels_, cluster_centers_, weights_
        Each sample's cluster (0 is the largest), the clusters' means, and each gene's weight.
    confidence_
        For each sample, the share of the votes that put it with the others of its cluster.
    outliers_
        Which samples were far from all others. They did not shape the clusters, and have
        confidence 0.
    embedding_
        The samples on the leading eigenvectors of their neighbour graph.
    objective_, n_iter_, converged_
        The mean confidence; 1 and `True`, as the work is fixed in advance.

    Examples
    --------
    >>> import genesparse as gs
    >>> model = gs.cluster.Subtyper(3).fit(gs.datasets.simulate().X)
    >>> [int((model.labels_ == k).sum()) for k in range(3)]
    [30, 30, 30]
    """

    n_clusters: int = 2
    _: KW_ONLY
    n_genes: int | None = None
    max_samples: int = 1000
    random_state: Seed = 0
    n_jobs: int | None = None

    def _fit(self, matrix: Matrix, seed: int) -> None:
        core, [fit] = self._vote(matrix, [self.n_clusters], seed)
        self._set_result(matrix, core, fit.labels, fit.confidence, fit.weights)

    def _fits_several_k(self) -> bool:
        return True

    def _most_clusters(self, least: int) -> int:
        return check_int("max_samples", self.max_samples, least)

    def _fit_several(self, matrix: Matrix, ks: Iterable[int]) -> dict[int, CandidateFit]:
        with self._blas_threads(matrix):
            _, fits = self._vote(matrix, list(ks), as_seed(self.random_state))
        return {fit.n_clusters: fit for fit in fits}

    def _vote(self, matrix: Matrix, ks: list[int], seed: int) -> tuple[Core, list[CandidateFit]]:
        """Draw the voters and rank the genes once. Then for each K, vote and choose markers."""
        if self.n_genes is not None:
            check_int("n_genes", self.n_genes)
        n_voters = self._most_clusters(max(ks[-1], 2))
        core = Core(matrix, n_voters, n_clusters=ks[-1], seed=seed, rare=rare_samples(matrix))
        if ks == [1]:  # There is nothing to vote on.
            votes = np.zeros((1, 0, len(core.samples)), dtype=np.int32)
        else:
            votes = cast_votes(core.matrix, core.rankings, ks, seed=seed, n_jobs=self.n_jobs)
        marker_rows, marker_matrix = core.marker_samples(matrix)

        def fit_at(place: int) -> CandidateFit:
            K = ks[place]
            elected, confidence = elect(core, votes[place], K)
            labels = renumbered_by_size(elected, K)
            weights = marker_weights(marker_matrix, labels[marker_rows], self.n_genes)
            model = clone(self).set_params(n_clusters=K)
            return CandidateFit(
                n_clusters=K,
                labels=labels,
                confidence=confidence,
                weights=weights,
                voters=core.samples,
                votes=votes[place],
                finish=partial(model._set_result, matrix, core, labels, confidence, weights),
            )

        return core, side_by_side(fit_at, range(len(ks)), self.n_jobs)

    def _set_result(
        self, matrix: Matrix, core: Core, labels: Array, confidence: Array, weights: Array
    ) -> Self:
        """Set the attributes. The embedding and the centres are only found for the chosen K."""
        self.labels_ = labels
        self.confidence_ = confidence
        self.weights_ = weights
        self.outliers_ = core.outliers
        self.embedding_ = core.embedding(max(self.n_clusters - 1, 2))
        self.cluster_centers_ = cluster_means(matrix.values, labels, core.outliers)
        self.objective_ = float(confidence.mean())
        self.n_iter_ = 1
        self.converged_ = True
        self._n_drawn = core.n_drawn
        return self

    def _looks_for_rare_types(self) -> bool:
        return True

    def _own_confidence(self) -> str:
        return "vote"

    def _refitter(self, resampling: Resampling) -> Refitter:
        if not resampling.quick or self.n_clusters == 1:
            return super()._refitter(resampling)
        with blas_threads(1):  # So that threads change no digit.
            return QuickRefit(
                as_matrix(resampling.X),
                resampling.labels,
                n_clusters=self.n_clusters,
                n_genes=self.n_genes,
                max_samples=self.max_samples,
                rare=resampling.rare,
                rng=resampling.rng,
            )

    def _extras(self) -> Extras:
        extras = Extras(obs={"confidence": self.confidence_}, embedding=self.embedding_)
        extras.outliers = self.outliers_
        extras.uns["n_voting_samples"] = self._n_drawn - int(self.outliers_.sum())
        if self._n_drawn < len(self.labels_):
            extras.notes.append(
                f"clustered {self._n_drawn:,} samples drawn at random ({option('max_samples')}); "
                "the others follow their nearest neighbours among those"
            )
        return extras
