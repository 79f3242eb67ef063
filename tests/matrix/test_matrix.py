import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from genesparse._matrix import ClusterMoments, Matrix, Space, as_matrix
from genesparse._matrix.pca import principal_components
from tests import literal

seeds = st.integers(0, 2**32)
storages = st.sampled_from([np.array, np.asfortranarray, sp.csr_matrix, sp.csc_array])


def values(seed, n=12, p=70):
    """Mostly zeros, with a gene far from zero, a constant one and an empty one."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p)) * (rng.random((n, p)) < 0.4)
    X[:, 0], X[:, 1], X[:, 2] = 1e7 + rng.normal(size=n), 0.1, 0
    return X


def centred(matrix):
    return matrix.columns(np.arange(matrix.shape[1]), np.ones(matrix.shape[1]))


@given(seeds, storages)
def test_samples_can_leave_every_cluster(seed, storage):
    X, labels = values(seed), np.arange(12) % 3
    kept = np.random.default_rng(seed).permutation(12) < 9
    moments = ClusterMoments(as_matrix(storage(X)), 3, squares=True).update(labels)
    moments.update(np.where(kept, labels, -1))
    np.testing.assert_array_equal(moments.sizes, np.bincount(labels[kept]))
    np.testing.assert_allclose(moments.centres(), literal.means(X[kept], labels[kept]), atol=1e-12)
    np.testing.assert_allclose(moments.within(), literal.within(X[kept], labels[kept]), atol=1e-6)


@given(storages, st.permutations(range(3, 8)))
def test_genes_are_read_in_the_order_given(storage, genes):
    X = values(0)
    found = as_matrix(storage(X)).columns(np.array(genes), np.ones(5))
    np.testing.assert_allclose(found, (X - X.mean(axis=0))[:, genes], atol=1e-12)


@given(seeds, storages)
def test_moments_follow_samples_as_they_move(seed, storage):
    X, rng = values(seed), np.random.default_rng(seed)
    moments = ClusterMoments(as_matrix(storage(X)), 3, squares=True)
    for _ in range(3):
        labels, factors = rng.permutation(np.arange(12) % 3), rng.random(3)
        moments.update(labels)
        np.testing.assert_allclose(moments.centres(), literal.means(X, labels), atol=1e-12)
        np.testing.assert_allclose(moments.within(), literal.within(X, labels), atol=1e-6)
        expected = literal.scores(X, labels, factors)
        np.testing.assert_allclose(moments.scores(factors), expected, atol=1e-6)
        assert not moments.scores(factors)[1:3].any()


@given(seeds, storages)
def test_distances_and_gram(seed, storage):
    X = values(seed)
    matrix, weights = as_matrix(storage(X)), np.random.default_rng(seed).random(70)
    Z = (X - X.mean(axis=0)) * np.sqrt(weights)
    found = matrix.distances(X[:8] - matrix.shift, weights)
    np.testing.assert_allclose(found, literal.distances(Z, Z[:8]).T, atol=1e-6)
    genes = np.array([0, 5, 6, 69])
    gram = matrix.gram(genes, np.sqrt(weights[genes]))
    np.testing.assert_allclose(gram, Z[:, genes] @ Z[:, genes].T, atol=1e-6)


@given(seeds, st.sampled_from([0, 0.01, 0.5, 1]), st.sampled_from([np.float32, np.float64]))
def test_distances_over_many_genes_of_which_some_have_weight(seed, share, dtype):
    X, rng = values(seed, 5, 1700).astype(dtype), np.random.default_rng(seed)
    weights = rng.random(1700) * (rng.random(1700) < share)
    weights[600 : rng.integers(600, 1700)] = share  # Genes side by side are read another way.
    matrix, Z = as_matrix(X), (X - X.mean(axis=0, dtype=float)) * np.sqrt(weights)
    found = matrix.distances(X[:3] - matrix.shift, weights)
    np.testing.assert_allclose(found, literal.distances(Z, Z[:3]).T, atol=1e-6)


def test_threads_do_not_wait_for_each_others_gram_matrices(monkeypatch):
    both_inside, gram = threading.Barrier(2, timeout=10), Matrix.gram

    def meet(*arguments):
        both_inside.wait()
        return gram(*arguments)

    monkeypatch.setattr(Matrix, "gram", meet)
    spaces = [Space(ClusterMoments(as_matrix(values(seed)), 2)) for seed in (0, 1)]
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda space: space.points, spaces))
    assert all(space.points is points for space, points in zip(spaces, found, strict=True))


@given(seeds, storages)
def test_a_permuted_copy_keeps_each_genes_values_whatever_the_storage(seed, storage):
    X = values(seed)
    copy = as_matrix(storage(X)).permuted(np.random.default_rng(seed))
    reference = as_matrix(X).permuted(np.random.default_rng(seed))
    np.testing.assert_array_equal(centred(copy), centred(reference))
    restored = np.sort(centred(copy), axis=0) * np.sqrt(copy.unit)
    np.testing.assert_allclose(restored, np.sort(X - X.mean(axis=0), axis=0), atol=1e-5)


def test_permutations_are_uniform_and_independent_between_genes():
    X = np.tile(np.arange(4.0)[:, None], 48_000)
    ranks = centred(as_matrix(X).permuted(np.random.default_rng(0))).argsort(axis=0)
    _, kinds, counts = np.unique(ranks, axis=1, return_inverse=True, return_counts=True)
    assert len(counts) == 24
    assert stats.chisquare(counts).pvalue > 0.001
    kinds = kinds.ravel()
    assert stats.chisquare(np.bincount(kinds[::2] * 24 + kinds[1::2])).pvalue > 0.001


def test_repeated_sparse_entries_are_summed_in_a_copy():
    X = sp.csr_matrix(([1.0, 2.0, 5.0], [0, 0, 0], [0, 2, 3]), shape=(2, 1))
    assert as_matrix(X).total.tolist() == [2.0]
    assert X.data.tolist() == [1, 2, 5]


@pytest.mark.parametrize(("n", "m"), [(30, 70), (1600, 70), (1600, 3)])
@pytest.mark.parametrize("storage", [np.array, sp.csr_matrix])
def test_principal_components_match_a_full_svd(n, m, storage):
    X = values(0, n)
    genes, scale = np.arange(70 - m, 70), np.linspace(1, 2, m)
    U, loadings = principal_components(as_matrix(storage(X)), genes, scale, 2)
    Z = (X - X.mean(axis=0))[:, genes]
    expected = np.linalg.svd(Z * scale, full_matrices=False)[0][:, :2]
    np.testing.assert_allclose(np.abs(U.T @ expected), np.eye(2), atol=1e-6)
    np.testing.assert_allclose(Z @ loadings, U, atol=1e-6)
