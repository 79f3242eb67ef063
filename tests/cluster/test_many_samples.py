import tracemalloc

import anndata as ad
import numpy as np
import pytest
import scipy.sparse as sp

import genesparse as gs
from genesparse.cluster import SparseKMeans, SparseMinMaxKMeans
from tests import literal


def cells(n, p, density=0.02):
    """Sparse noise, with ten marker genes for each of three types."""
    rng = np.random.default_rng(0)
    truth = rng.integers(3, size=n)
    markers = (truth[:, None] == np.arange(30) % 3) * rng.uniform(1, 4, (n, 30))
    noise = sp.random(n, p - 30, density, random_state=rng)
    return sp.hstack([sp.csr_matrix(markers), noise], format="csr", dtype=np.float32), truth


def peak_bytes(call):
    call()  # Compiling is not part of it.
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", [SparseKMeans, SparseMinMaxKMeans])
def test_holds_neither_pairs_of_samples_nor_a_dense_copy(kind):
    X, truth = cells(12_000, 2000)
    model = kind(3, l1_bound=5)
    assert peak_bytes(lambda: model.fit(X)) < 12_000 * 2000 * 4 / 3
    assert model.algorithm_ == "lloyd"
    assert gs.metrics.misclassification_rate(truth, model.labels_) == 0
    assert np.flatnonzero(model.weights_).max() < 30


@pytest.mark.filterwarnings("ignore:Higher Criticism")
@pytest.mark.parametrize(
    "model", [SparseKMeans(3, n_permutations=1, n_jobs=1), gs.cluster.IFPCA(3)]
)
def test_a_sparse_matrix_of_few_samples_is_not_made_dense_either(model):
    X, _ = cells(300, 30_000, 0.01)
    assert peak_bytes(lambda: model.fit(X)) < 300 * 30_000 * 8 / 2


def test_centres_alone_give_lloyds_algorithm_in_every_storage():
    X = np.random.default_rng(0).normal(size=(200, 40)).clip(0)
    labels, previous = literal.distances(X, X[:3]).argmin(axis=1), None
    while not np.array_equal(labels, previous):
        labels, previous = literal.distances(X, literal.means(X, labels)).argmin(axis=1), labels
    model = SparseKMeans(3, l1_bound=1.3, init=X[:3], algorithm="lloyd")
    weights = model.fit(X).weights_
    for storage in (np.array, sp.csr_matrix, sp.csc_matrix):
        assert literal.same_partition(model.fit(storage(X)).start_, labels)
        np.testing.assert_allclose(model.weights_, weights, atol=1e-12)


@pytest.mark.parametrize("name", ["sparse_kmeans", "if_pca"])
def test_tools_choose_for_themselves_on_many_samples(name, capsys):
    X, truth = cells(5000, 200)
    adata = ad.AnnData(X)
    own = {"n_permutations": 2, "tuning_samples": 300} if name != "if_pca" else {"threshold": -9}
    getattr(gs.tl, name)(adata, 3, **own)
    assert gs.metrics.misclassification_rate(truth, adata.obs[name]) == 0
    assert ("subsample of 300" in capsys.readouterr().err) == (name != "if_pca")


def test_pairs_of_samples_are_refused_with_the_memory_they_need(monkeypatch):
    monkeypatch.setattr(gs.settings, "max_memory", 0.1)
    with pytest.raises(MemoryError, match=r"0\.4 GB.*lloyd"):
        SparseKMeans(3, l1_bound=2, algorithm="hartigan").fit(cells(5000, 40)[0])
