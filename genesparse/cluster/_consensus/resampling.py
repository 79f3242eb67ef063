"""Quick refits of `Subtyper` to subsets of the samples, each with a sixth of the vote."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..._base.typing import Array
from ..._matrix import ClusterMoments, Matrix
from ..._matrix.sketch import draw_rows
from .._screening.genes import correlated_pool, outlying
from .._validation import check_enough_samples
from .core import Core
from .election import elect
from .markers import weights_from_centers
from .votes import cast_votes

#: A gene with less than this share of its sum of squares in a subset is constant but for rounding.
_CONSTANT = 1e-12


class QuickRefit:
    """`Subtyper`'s quick `Refitter`.

    All subsets share the 8,000 most variable genes, their strongest correlations, and the `rare`
    samples, which vote whenever they are drawn. Outliers, both rankings, the partitions and the
    markers are found afresh for each.
    """

    kind = "quick"

    def __init__(
        self,
        matrix: Matrix,
        labels: Array,
        *,
        n_clusters: int,
        n_genes: int | None,
        max_samples: int,
        rare: Array,
        rng: np.random.Generator,
    ) -> None:
        self.matrix = matrix
        self.n_clusters = n_clusters
        self.n_genes = n_genes
        self.rare = rare
        #: Where each subset's sums start from. The user may have divided clusters since.
        self.moments = ClusterMoments(matrix, n_clusters, squares=True)
        self.moments.update(np.minimum(labels, n_clusters - 1))
        #: As large a share of each subset votes as did of all samples.
        self.voting_share = min(max_samples / matrix.shape[0], 1)

        voters = matrix.take_samples(draw_rows(matrix.shape[0], max_samples, rng, rare))
        inliers = voters.take_samples(np.flatnonzero(~outlying(voters)))
        genes, self.strongest = correlated_pool(inliers if inliers.total.any() else matrix)
        self.pool = matrix.subset(genes)

    def __call__(self, drawn: Array, turn: int, seed: int) -> tuple[Array, Array]:
        """The labels of the `drawn` samples, and which of all genes are their markers."""
        K = self.n_clusters
        subset = self.pool.take_samples(drawn)
        check_enough_samples(subset.values, K)
        core = Core(
            subset,
            size=max(round(self.voting_share * len(drawn)), K),
            n_clusters=K,
            seed=seed,
            rare=np.flatnonzero(np.isin(drawn, self.rare)),
            strongest=self.strongest,
        )
        [votes] = cast_votes(core.matrix, core.rankings, [K], seed=seed, n_jobs=1, part=turn)
        labels, _ = elect(core, votes, K)
        return labels, self._markers(drawn[~core.outliers], labels[~core.outliers])

    def _markers(self, samples: Array, labels: Array) -> Array:
        """Which of all genes `marker_weights` would choose for these `samples` alone."""
        # Under the numbers of the result's clusters, few samples move but those left out. The
        # others are then not read again.
        K = self.n_clusters
        overlaps = np.zeros((K, K))
        np.add.at(overlaps, (labels, self.moments.labels[samples]), 1)
        _, numbers = linear_sum_assignment(overlaps, maximize=True)
        groups = np.full(self.matrix.shape[0], -1)
        groups[samples] = numbers[labels]
        moments = self.moments.copy().update(groups)

        sizes = moments.sizes
        centers = moments.shifted_centres()
        centers = centers - sizes @ centers / len(samples)
        totals = moments.within().sum(axis=0) + sizes @ centers**2
        totals[totals <= _CONSTANT * self.matrix.total] = 0.0
        return weights_from_centers(centers, sizes, totals, self.n_genes) > 0
