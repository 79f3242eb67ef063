"""`Subtyper` against its description in docs/subtype.md, written out step by step.

The signal is weak, so the partitions disagree and each one leaves its mark on the confidence.
k-means and the markers, which have tests of their own, are all that is shared with the package.
"""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import pdist, squareform

import genesparse as gs
from genesparse._matrix import Points, as_matrix
from genesparse.cluster._consensus.markers import marker_weights
from genesparse.cluster._hierarchical.linkage import cut
from genesparse.cluster._kmeans.kmeans import kmeans
from genesparse.cluster._screening.genes import descending
from tests import literal

SIZES = (50, 100, 200, 400, 800, 1600, 3200)


def graph(profiles, k, fall):
    d = squareform(pdist(profiles, "sqeuclidean"))
    nearest, kth = np.sort(d, axis=1)[:, [1, k]].T[:, :, None]
    affinity = np.exp(np.clip(-fall * (d - nearest) / (kth - nearest), -16, 0))
    return affinity * (1 - np.eye(len(d)))


def rankings(X):
    n, p = X.shape
    r = np.abs(np.corrcoef(X.T) - np.eye(p)).max(axis=1)
    chance = 2 * stats.t.sf(r * np.sqrt((n - 2) / (1 - r**2)), n - 2) * (p - 1)
    discount = 1.1 - stats.false_discovery_control(np.minimum(chance, 1))
    by_variance = np.argsort(-X.var(axis=0) * discount)
    Z = X - X.mean(axis=0)
    leading = (Z[:, by_variance[:size]] for size in SIZES[:-1])
    W = sum(graph(genes - genes.mean(axis=1, keepdims=True), 10, 2.5) for genes in leading)
    morans_i = (Z * (W / W.sum(axis=1, keepdims=True) @ Z)).sum(axis=0) / (Z**2).sum(axis=0)
    return by_variance, np.argsort(-morans_i.round(5), kind="stable")


def spectral(W, K):
    W = W + W.T
    vectors = np.linalg.eigh(W / np.sqrt(np.outer(W.sum(axis=1), W.sum(axis=1))))[1][:, -K:]
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def partitions(X, K):
    streams = iter(np.random.default_rng(0).spawn(14))
    for size, ranking in product(SIZES[::-1], rankings(X)):
        genes, rng = X[:, ranking[:size]], next(streams)
        for Z in (genes, genes - genes.mean(axis=1, keepdims=True), stats.zscore(genes, axis=1)):
            U, S, _ = np.linalg.svd(Z - Z.mean(axis=0), full_matrices=False)
            components = (U * S)[:, : K + 3]
            for space in (components, spectral(graph(Z, 5, 2), K), spectral(graph(Z, 15, 3), K)):
                yield kmeans(Points.from_coordinates(space), K, 10, rng, "k-means++").labels
            yield cut_tree(linkage(Z, "ward"), K)[:, 0]


def count(votes, K):
    together = np.mean([labels[:, None] == labels for labels in votes], axis=0)
    labels = cut_tree(linkage(squareform(1 - together), "average"), K)[:, 0]
    np.fill_diagonal(together, np.nan)
    return labels, np.transpose([np.nanmean(together[:, labels == k], axis=1) for k in range(K)])


def reassign(X, labels, support):
    ambiguous = np.sort(support)[:, -2] > support.max(axis=1) / 2
    for _ in range(5):
        Z = X * np.sqrt(marker_weights(as_matrix(X), labels, None))
        nearest = literal.distances(Z, literal.means(Z, labels)).argmin(axis=1)
        labels = np.where(ambiguous, nearest, labels)
    return labels


@pytest.mark.parametrize(("seed", "K"), [(0, 3), (1, 4)])
def test_subtyper_follows_its_description(seed, K):
    X = gs.datasets.simulate(36, 3300, K, n_informative=90, effect=1.0, rng=seed).X
    X += np.random.default_rng(seed).normal(0, 0.1, (36, 1))
    votes = list(partitions(X, K))
    elected, support = count(votes, K)
    labels = reassign(X, elected, support)
    assert len(votes) == 168
    assert (labels != elected).any(), "These data no longer test the last step."

    model = gs.cluster.Subtyper(K).fit(X)
    assert literal.same_partition(model.labels_, labels)
    np.testing.assert_allclose(model.confidence_, support[np.arange(36), labels], atol=1e-9)


@given(st.lists(st.tuples(*[st.sampled_from([-np.inf, -3, 0, 1e-7, 1e-5, 0.5, 700])] * 2)))
def test_scores_fall_and_ties_go_by_the_second_score_and_then_by_place(pairs):
    scores, tiebreak = np.reshape(pairs, (-1, 2)).T
    expected = np.lexsort([-tiebreak.round(5), -scores.round(5)])
    np.testing.assert_array_equal(descending(scores, tiebreak), expected)


@given(st.integers(0, 2**32), st.integers(2, 40), st.sampled_from(["single", "ward"]))
def test_a_tree_is_cut_as_scipy_cuts_it(seed, n, method):
    places = np.random.default_rng(seed).random(n).cumsum() ** 4  # Single linkage makes a chain.
    tree = linkage(places[:, None], method)
    for K in {1, 2, n // 2, n}:
        found, expected = cut(tree, K), cut_tree(tree, K)[:, 0]
        np.testing.assert_array_equal(found[:, None] == found, expected[:, None] == expected)
