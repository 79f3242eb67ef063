"""Trees as R's `hclust` builds them, in SciPy's format."""

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from ..._base.memory import require_memory
from ..._base.spelling import option
from ..._base.typing import Array


def link(U: Array, method: str) -> Array:
    """The linkage matrix for the dissimilarities `U`, which may be negative.

    Centroid and Ward linkage take `U` for squared distances, and give heights on that scale, as
    R's `"centroid"` and `"ward.D"` do. SciPy would square it again.
    """
    if len(U) < 2:
        return np.zeros((0, 4))
    if method == "centroid":
        return _link_centroids(U)
    # These four trees do not change when a constant is added to every dissimilarity.
    pairs = squareform(U, checks=False)
    floor = min(pairs.min(), 0.0)
    pairs -= floor
    power = 2 if method == "ward" else 1
    tree = hierarchy.linkage(pairs ** (1 / power), method)
    tree[:, 2] = tree[:, 2] ** power + floor
    return tree


def _link_centroids(U: Array) -> Array:
    """Merge the closest two clusters, n − 1 times. SciPy's version needs U's square root."""
    n = len(U)
    D = U.copy()
    np.fill_diagonal(D, np.inf)
    sizes = np.ones(n)
    nodes = np.arange(n)  # The number in the tree of the cluster that each row stands for.
    tree = np.empty((n - 1, 4))
    least = D.min(axis=1)  # A lower bound for each row, made exact only when it is the lowest.
    for step in range(n - 1):
        i = least.argmin()
        while least[i] < D[i].min():
            least[i] = D[i].min()
            i = least.argmin()
        k = D[i].argmin()
        size = sizes[i] + sizes[k]
        tree[step] = *sorted((nodes[i], nodes[k])), D[i, k], size

        # Row i becomes the merged cluster, by Lance and Williams's formula. Row k drops out.
        a = sizes[i] / size
        b = sizes[k] / size
        D[i] = D[:, i] = a * D[i] + b * D[k] - a * b * D[i, k]
        D[k] = D[:, k] = least[k] = np.inf
        np.minimum(least, D[i], out=least)
        least[i] = D[i].min()
        sizes[i] = size
        nodes[i] = n + step
    return tree


def cut(tree: Array, n_clusters: int) -> Array:
    """The clusters before the last `n_clusters − 1` merges, as R's `cutree` gives them."""
    n = len(tree) + 1
    kept = np.arange(n - n_clusters)
    ancestor = np.arange(2 * n - 1)
    ancestor[tree[kept, :2].astype(np.intp)] = n + kept[:, None]
    for _ in range(n.bit_length()):  # Each round looks twice as far up, so it reaches the roots.
        ancestor = ancestor[ancestor]
    return np.unique(ancestor[:n], return_inverse=True)[1]


def leaf_order(tree: Array) -> list[int]:
    """The leaves from left to right. SciPy's `leaves_list` refuses negative heights."""
    return hierarchy.leaves_list(np.abs(tree)).tolist() if len(tree) else [0]


def link_genes(X: Array, method: str) -> Array:
    """The tree of the columns of `X` by `2 (1 − r)`, r taken over the samples that both have.

    Two genes with no correlation to speak of, such as a constant one, count as uncorrelated.
    """
    require_memory(
        4 * 8 * X.shape[1] ** 2,  # Four genes × genes arrays.
        f"A tree of the {X.shape[1]:,} selected genes",
        f"Select fewer, with a lower {option('l1_bound')}.",
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        r = pd.DataFrame(X).corr().to_numpy() if np.isnan(X).any() else np.corrcoef(X.T)
    r = np.nan_to_num(np.atleast_2d(r))
    return link(2 - r - r.T, method)  # With its transpose, so that it is exactly symmetric.
