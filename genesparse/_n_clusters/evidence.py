"""What the choice of K and the verdict work from: the leading genes, and the rotation test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.messages import info
from .._base.typing import Array
from .._matrix import Matrix
from .._matrix.pca import principal_scores
from .._matrix.sketch import draw_rows
from .._parallel.threads import blas_threads, n_threads
from ..cluster._consensus.rare import rare_samples
from ..cluster._screening.genes import leading_genes, outlying
from ..cluster._validation import check_enough_samples, count_distinct
from .rotation import RotationTest, rotation_test, views

#: The significance level of the test for clusters, and of that for a valley between them.
LEVEL = 0.05
#: The largest K that is considered unless the user gives a range.
MOST_CLUSTERS = 15
_MOST_SAMPLES = 500  # Every rotation builds several trees, whose time grows as the square.
_SAMPLES_PER_CLUSTER = 3  # The fewest, on average, that make a K worth considering.
_GENES = 400  # As many as the widest of the rotation test's views.
_TEXTBOOK_GENES = 200  # For the gap, silhouette and eigenvalue rules.
_PAST_THE_LAST = 5  # The gap is followed for so many more K, to see whether it falls again.


@dataclass
class Evidence:
    """`leading` holds the centred `genes`, best first, in the `samples` that are no outliers."""

    #: The numbers of clusters that these samples allow, of those that were asked for.
    candidates: Array
    samples: Array
    genes: Array
    leading: Array
    #: The samples on the principal axes of ever more of the genes.
    views: list[Array]
    test: RotationTest
    seed: int
    n_jobs: int | None

    @property
    def no_clusters(self) -> bool:
        """Whether the samples could be one Gaussian cloud."""
        return self.test.p_value > LEVEL

    def scores(self) -> Array:
        """The first 200 genes on all their principal axes, which keeps every distance."""
        genes = self.leading[:, :_TEXTBOOK_GENES]
        return principal_scores(genes @ genes.T, genes.shape[1])


def gather_evidence(
    matrix: Matrix,
    candidates: Sequence[int] | None,
    seed: int,
    n_jobs: int | None,
    with_rare: bool = False,
) -> Evidence:
    """Rank the genes on a subsample without outliers, and test it for clusters.

    `candidates` ascend from at least 2. `None` is 2 to 15, within a third of the samples.
    `with_rare` is for a method that looks for rare types itself.
    """
    least = 2 if candidates is None else candidates[0]
    most = MOST_CLUSTERS if candidates is None else candidates[-1]
    size = max(_MOST_SAMPLES, _SAMPLES_PER_CLUSTER * most)
    rare = rare_samples(matrix) if with_rare else None
    samples = draw_rows(matrix.shape[0], size, np.random.default_rng([seed, 0]), first=rare)
    if size < matrix.shape[0]:
        info(f"Testing for clusters on {size:,} samples drawn at random")

    with blas_threads(n_threads(n_jobs)):
        matrix, samples = _without_outliers(matrix.take_samples(samples), samples, least)
        ks = _possible_counts(matrix, candidates, most)
        genes = leading_genes(matrix)[:_GENES]
        leading = matrix.columns(genes)
        leading /= np.abs(leading).max()  # So that the data's unit plays no part in any tolerance.
        scores = views(leading)
        if len(ks):
            last = _last_count_tested(ks[-1], most, n_samples=len(samples))
            test = rotation_test(scores, last, seed, n_jobs)
        else:  # Every sample is a cluster, and there is nothing to compare.
            test = RotationTest(gap=np.zeros(0), gap_sd=np.zeros(0), p_value=1.0)
    return Evidence(
        candidates=ks,
        samples=samples,
        genes=genes,
        leading=leading,
        views=scores,
        test=test,
        seed=seed,
        n_jobs=n_jobs,
    )


def _without_outliers(matrix: Matrix, samples: Array, n_clusters: int) -> tuple[Matrix, Array]:
    """`matrix` and its `samples` without the outliers, unless too few would be left."""
    check_enough_samples(matrix.values, n_clusters)
    kept = np.flatnonzero(~outlying(matrix))
    inliers = matrix.take_samples(kept)
    if count_distinct(inliers.values, n_clusters) < n_clusters:
        return matrix, samples
    return inliers, samples[kept]


def _possible_counts(matrix: Matrix, candidates: Sequence[int] | None, most: int) -> Array:
    """The candidates for which there are enough distinct samples, and one sample to spare."""
    n = matrix.shape[0]
    if candidates is None:
        last = max(min(most, n // _SAMPLES_PER_CLUSTER), 2)
        candidates = range(2, last + 1)
    possible = min(count_distinct(matrix.values, most), n - 1)
    return np.array([k for k in candidates if k <= possible], dtype=int)


def _last_count_tested(last_candidate: int, most: int, n_samples: int) -> int:
    """Past the candidates, up to half of the samples; and always one past, if there can be."""
    well_past = min(max(most, MOST_CLUSTERS) + _PAST_THE_LAST, n_samples // 2)
    return min(max(last_candidate + 1, well_past), n_samples - 1)
