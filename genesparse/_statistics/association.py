"""What clusters go with: groups, measurements, or a handful of genes that are on or off."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._base.typing import Array
from .._matrix import Matrix
from .permutation import in_batches, permutation_p_value

_MOST_CELLS = 20_000_000  # In the permuted tables that are held at once.
_MOST_GROUPS = 0.75  # Times the samples. A column with more values names them, and groups nothing.
_FEWEST_SAMPLES = 3  # In a smaller cluster, any outlying value would pass for an on/off gene.
_ON_OFF_EFFECT = 4.0  # In standard deviations within clusters. A uniform gene's halves reach 3.5.
_HANDFUL = 18  # On whole-genome arrays, the probes for sex-linked genes count as 15 to 17.
_LEAST_GENES = 100  # In a smaller table, a handful of genes is a fair share of all.


class Association(NamedTuple):
    test: str
    n_samples: int
    statistic: float
    #: From 0 to 1, and about 0 by chance, whatever the number of groups.
    effect: float
    p_value: float


def against_groups(
    labels: Array, groups: Array, n_permutations: int = 0, rng: Any = None
) -> Association | None:
    """Pearson's chi-square, with Bergsma's (2013) corrected Cramér's V. -1 is a missing value."""
    known = (labels >= 0) & (groups >= 0)
    n = int(known.sum())
    n_groups = len(np.unique(groups[known]))
    n_clusters = len(np.unique(labels[known]))
    if not 1 < n_groups <= _MOST_GROUPS * n or not 1 < n_clusters < n:
        return None
    table = stats.contingency.crosstab(labels[known], groups[known]).count
    expected = stats.contingency.expected_freq(table)
    df = (n_clusters - 1) * (n_groups - 1)

    def chi_square(tables: Array) -> Array:
        return ((tables - expected) ** 2 / expected).sum(axis=(-2, -1))

    statistic = float(chi_square(table))
    p_value = stats.chi2.sf(statistic, df)
    if n_permutations:  # Tables with these margins are drawn as shuffling the labels gives them.
        tables = stats.random_table(table.sum(axis=1), table.sum(axis=0), seed=rng)
        null = in_batches(
            lambda size: chi_square(tables.rvs(size)),
            n_permutations,
            at_once=_MOST_CELLS // table.size,
        )
        p_value = permutation_p_value(statistic, null)

    effect = cramers_v(statistic, n, (n_clusters, n_groups))
    return Association("chi-square", n, statistic, effect, float(p_value))


def cramers_v(chi_square: float, n_samples: int, shape: tuple[int, int]) -> float:
    """For a table of `shape`. Bergsma takes from φ², and from its limit, what chance would give."""
    df_by_side = np.array(shape) - 1
    phi_squared = max(chi_square / n_samples - df_by_side.prod() / (n_samples - 1), 0)
    largest = (df_by_side - df_by_side**2 / (n_samples - 1)).min()
    return min(phi_squared / largest, 1.0) ** 0.5


def against_numbers(labels: Array, values: Array) -> Association | None:
    """The Kruskal–Wallis test, with the root of the share of the ranks' variance explained."""
    known = (labels >= 0) & ~np.isnan(values)
    parts = [values[known & (labels == k)] for k in np.unique(labels[known])]
    n = int(known.sum())
    K = len(parts)
    if not 1 < K < n or len(np.unique(values[known])) < 2:
        return None
    H, p_value = map(float, stats.kruskal(*parts))
    return Association("Kruskal-Wallis", n, H, rank_effect(H, n, K), p_value)


def rank_effect(statistic: float, n_samples: int, n_groups: int) -> float:
    """The root of η² for a statistic that is chi-square on `n_groups − 1` degrees of freedom."""
    return (max(statistic - n_groups + 1, 0) / max(n_samples - n_groups, 1)) ** 0.5


def on_off_genes(matrix: Matrix, centers: Array, sizes: Array, selected: Array) -> Array:
    """The handful of on/off genes on which a split rests, strongest first; or none.

    Two clusters are told apart by the genes that differ by two standard deviations, or by as much
    as only one gene would by chance; each weighs its squared difference. Pairs with few such genes
    are pooled, as many clusters with a few markers each are not a handful. The split rests on
    on/off genes if the pool is small, they carry most of its weight, and one of them is selected.
    """
    p = centers.shape[1]
    df = sizes.sum() - len(sizes)
    if p < _LEAST_GENES or df < 1:
        return np.arange(0)
    variance = variances_within(matrix, centers, sizes)
    by_chance = stats.t.ppf(0.5 / p, df) ** 2  # The t² that one of p null genes exceeds.
    pooled = np.zeros(p)
    for a, b in combinations(np.flatnonzero(sizes >= _FEWEST_SAMPLES), 2):
        squares = np.where(matrix.total > 0, centers[a] - centers[b], 0) ** 2
        least = min(by_chance * (1 / sizes[a] + 1 / sizes[b]), (_ON_OFF_EFFECT / 2) ** 2)
        squares[squares <= least * variance] = 0
        if effective_number(squares) <= 2 * _HANDFUL:
            pooled = np.maximum(pooled, squares)

    genes = np.flatnonzero(pooled > _ON_OFF_EFFECT**2 * variance)
    is_handful = effective_number(pooled) <= _HANDFUL
    carry_most = pooled[genes].sum() > pooled.sum() / 2
    if not (is_handful and carry_most and selected[genes].any()):
        return np.arange(0)
    return genes[np.argsort(-pooled[genes], kind="stable")]


def variances_within(matrix: Matrix, centers: Array, sizes: Array) -> Array:
    """Each gene's pooled variance within the clusters, from their centres and without a pass."""
    between = sizes @ (centers - matrix.mean) ** 2
    return np.maximum(matrix.total - between, 0) / max(sizes.sum() - len(sizes), 1)


def effective_number(weights: Array) -> Array:
    """How many equal weights would be as concentrated as each row (the inverse Simpson index)."""
    return weights.sum(axis=-1) ** 2 / np.maximum((weights**2).sum(axis=-1), 1e-300)
