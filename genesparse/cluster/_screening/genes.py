"""The genes that carry shared variation, and the samples that stand apart from all others."""

import numpy as np
from scipy.special import betainc
from scipy.stats import false_discovery_control

from ..._base.typing import Array
from ..._matrix import Matrix
from ..._matrix.pairwise import gram_distances
from ..._parallel.threads import stop_if_asked

_POOL = 8000  # Every two of them are correlated, which takes time as the square of their number.
_BLOCK = 256  # Genes whose correlations with the others are held at once.
_LEAST_DISCOUNT = 0.1  # Added to 1 − FDR, so that genes without a partner still rank by variance.

_STEPS = 1e5  # Scores are compared at 5 decimals,
_LARGEST = 1e6  # and up to this size.

_OUTLIER_GENES = 400
_FEWEST_FOR_OUTLIERS = 8  # With fewer samples, quartiles say nothing.
_TIMES_THE_MEDIAN = 1.5  # Where distances hardly vary, the quartiles alone would flag near samples.
_FAR_OUT = 3  # Tukey's fence, in interquartile ranges.


def descending(scores: Array, tiebreak: Array | None = None) -> Array:
    """Positions by falling score, for scores of order 1. Rounding error does not decide ties."""
    if tiebreak is not None:
        order = descending(tiebreak)
        return order[descending(scores[order])]
    # Whole numbers that hold the position too never tie, so the quickest sort is a stable one.
    n = len(scores)
    steps = np.rint(_STEPS * np.minimum(np.fmax(scores, -_LARGEST), _LARGEST))
    return np.sort(np.arange(n) - n * steps.astype(np.int64)) % n


def most_variable(matrix: Matrix, most: int) -> Array:
    """Up to `most` genes that are not constant, by falling variance."""
    genes = np.flatnonzero(matrix.total)
    total = matrix.total[genes]
    return genes[descending(np.log(total / total.max(initial=0)))[:most]]


def leading_genes(matrix: Matrix, strongest: Array | None = None) -> Array:
    """Up to 8,000 genes by falling variance, discounted where no other gene varies with them.

    The discount runs from 1 to 1/11 with the false discovery rate of the gene's strongest
    correlation. So the order still means something when genes are standardised, or when noise is
    larger in some than signal is in others. It depends on the data only through the genes'
    covariance, which the rotation test relies on. `strongest` gives the squared correlations of all
    genes, if they are known.
    """
    if strongest is None:
        if "pool" not in matrix.memo:
            matrix.memo["pool"] = correlated_pool(matrix)
        genes, strongest = matrix.memo["pool"]
    else:
        genes = np.flatnonzero(matrix.total)
        strongest = strongest[genes]
    n = matrix.shape[0]
    if n < 3 or len(genes) < 2:  # No correlation can be tested.
        return most_variable(matrix, _POOL)

    # The p-value of one correlation, and Bonferroni's for the strongest with any other gene.
    p_single = betainc((n - 2) / 2, 0.5, np.maximum(1 - strongest, 0))
    p_strongest = np.minimum(p_single * (len(genes) - 1), 1)
    discount = 1 + _LEAST_DISCOUNT - false_discovery_control(p_strongest)
    total = matrix.total[genes]
    return genes[descending(np.log(total / total.max() * discount), tiebreak=strongest)]


def correlated_pool(matrix: Matrix) -> tuple[Array, Array]:
    """The 8,000 most variable genes, ascending, and each one's largest r² with another."""
    genes = np.sort(most_variable(matrix, _POOL))
    # Genes × samples, each centred and of unit length, so that their products are correlations.
    Z = np.empty((len(genes), matrix.shape[0]), np.float32)
    for part, block in matrix.column_blocks(genes, matrix.total[genes] ** -0.5):
        Z[part] = block.T
    strongest = np.zeros(len(genes))
    for first in range(0, len(genes), _BLOCK):
        stop_if_asked()
        part = slice(first, first + _BLOCK)
        squares = Z[part] @ Z[first:].T  # Each pair once: it counts for both genes below.
        squares *= squares
        np.fill_diagonal(squares, 0)
        strongest[part] = np.maximum(strongest[part], squares.max(axis=1))
        strongest[first:] = np.maximum(strongest[first:], squares.max(axis=0))
    return genes, strongest


def outlying(matrix: Matrix) -> Array:
    """Which samples lie, alone or with very few others, far from all the rest.

    On the 400 most variable genes, take each sample's distance to its k-th nearest: k is 1 below 30
    samples, 2 below 45, else 3, and one more for every 200. It is outlying if that exceeds 1.5
    times the median, the upper quartile plus 3 interquartile ranges, and the median distance
    between any two samples.
    """
    n = matrix.shape[0]
    genes = np.sort(most_variable(matrix, _OUTLIER_GENES))
    if n < _FEWEST_FOR_OUTLIERS or not len(genes):
        return np.zeros(n, dtype=bool)
    distances = np.sqrt(gram_distances(matrix.gram(genes, np.ones(len(genes)))))
    k = min(max(n // 15, 1), 3) + n // 200  # A far group of more than k samples is a cluster.
    reach = np.partition(distances, k, axis=1)[:, k]
    lower, median, upper = np.quantile(reach, [0.25, 0.5, 0.75])
    if median <= 1e-6 * reach.max():  # Most samples are copies, so there is no usual distance.
        return np.zeros(n, dtype=bool)
    fence = upper + _FAR_OUT * (upper - lower)
    return reach > max(_TIMES_THE_MEDIAN * median, fence, np.median(distances))
