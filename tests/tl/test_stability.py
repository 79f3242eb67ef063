import anndata as ad
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

import genesparse as gs
from genesparse._matrix import as_matrix
from genesparse.cluster._agreement import consensus_matrix, mean_jaccard, share_stayed_with
from genesparse.cluster._baselines.baseline import METHODS
from genesparse.cluster._consensus.markers import marker_weights
from genesparse.cluster._consensus.resampling import QuickRefit
from genesparse.tl._resampling import _subsets, successes

TOOLS = [
    ("subtype", {}),
    ("sparse_kmeans", {"n_genes": 30}),
    ("sparse_minmax", {"n_permutations": 2}),
    ("minmax_kmeans", {}),
    ("if_pca", {}),
    ("lw_kmeans", {}),
    ("weighted_kmeans", {}),
    ("sparse_hierarchical", {"l1_bound": 5, "max_iter": 500}),
    *(("baseline", {"method": method}) for method in METHODS),
]


@pytest.fixture
def adata():
    return gs.datasets.simulate(45, 120, 3, n_informative=30, effect=7)


@pytest.mark.parametrize(("name", "options"), TOOLS)
def test_clear_clusters_are_stable_for_every_tool_after_a_file(adata, name, options, tmp_path):
    getattr(gs.tl, name)(adata, 3, **options)
    adata.write_h5ad(tmp_path / "result.h5ad")
    adata = ad.read_h5ad(tmp_path / "result.h5ad")
    gs.tl.stability(adata, n_resamples=3)
    clusters = adata.uns[name]["stability"]["clusters"]
    assert clusters["jaccard"].min() > 0.8
    assert clusters["size"].tolist() == adata.obs[name].value_counts(sort=False).tolist()
    assert adata.obsp[f"{name}_consensus"].shape == (45, 45)
    assert adata.var[f"{name}_frequency"][adata.var["informative"]].mean() > 0.2
    adata.write_h5ad(tmp_path / "result.h5ad")


def test_matrices_over_pairs_of_samples_are_cut_down_too(adata):
    adata.obsp["apart"] = squareform(pdist(adata.X))
    adata.X = np.random.default_rng(0).normal(size=adata.shape)
    gs.tl.baseline(adata, 3, "kmedoids", dissimilarity="apart")
    adata.obsp.pop("baseline_dissimilarity", None)
    with pytest.raises(ValueError, match="needed again"):
        gs.tl.stability(adata)
    adata.obsp["baseline_dissimilarity"] = adata.obsp["apart"]
    gs.tl.stability(adata, n_resamples=3)
    assert adata.uns["baseline"]["stability"]["clusters"]["jaccard"].min() == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_complementary_clustering(adata):
    gs.tl.sparse_hierarchical(adata, 3, l1_bound=5, key_added="first")
    gs.tl.sparse_hierarchical(adata, 2, l1_bound=5, orthogonal_to="first", key_added="second")
    gs.tl.stability(adata, "second", n_resamples=3)
    assert adata.uns["second"]["stability"]["n_failed"] == 0
    assert adata.uns["second"]["params"]["orthogonal_to"] is not None


def test_a_split_of_noise_is_unstable():
    adata = gs.datasets.simulate(40, 300, 1)
    gs.tl.sparse_kmeans(adata, 3, n_genes=20)
    with pytest.warns(gs.GenesparseWarning, match="often fell apart"):
        gs.tl.stability(adata, n_resamples=10)
    assert adata.obs["sparse_kmeans_confidence"].mean() < 0.6
    assert adata.var["sparse_kmeans_frequency"].max() < 1


@pytest.mark.filterwarnings("ignore::genesparse.GenesparseWarning")
@pytest.mark.parametrize("effect", [0.0, 1.2])
def test_quick_refits_of_subtype_stay_close_to_full_ones(effect):
    adata = gs.datasets.simulate(60, 1000, 3, effect=effect)
    gs.tl.subtype(adata, 3)
    full, quick = (
        gs.tl.stability(adata, n_resamples=12, refit=how, copy=True) for how in ("full", "quick")
    )
    expected, found = (a.uns["subtype"]["stability"] for a in (full, quick))
    assert (expected["refit"], found["refit"]) == ("full", "quick")
    assert -0.1 < (found["clusters"]["jaccard"] - expected["clusters"]["jaccard"]).mean() < 0.02
    assert (quick.var["subtype_frequency"] - full.var["subtype_frequency"]).abs().mean() < 0.01


@pytest.mark.parametrize("storage", [np.asarray, sp.csr_matrix])
def test_a_quick_refit_names_the_markers_of_its_own_samples(storage):
    X = gs.datasets.simulate(50, 9000, 2, effect=4).X
    X[:, 0] = np.arange(50) == 0  # Constant without the first sample.
    drawn = np.arange(1, 41)
    refit = QuickRefit(
        as_matrix(storage(X)),
        np.arange(50) % 3,  # Whatever the result's clusters were.
        n_clusters=2,
        n_genes=None,
        max_samples=30,
        rare=np.arange(0),
        rng=np.random.default_rng(0),
    )
    labels, selected = refit(drawn, 0, 0)
    assert selected.sum() >= 50
    np.testing.assert_array_equal(selected, marker_weights(as_matrix(X[drawn]), labels, None) > 0)


@pytest.mark.filterwarnings("ignore:Clusters? .* fell apart")
def test_the_seed_decides_and_threads_and_storage_do_not():
    adata = gs.datasets.simulate(40, 100, 3, effect=0.8)
    gs.tl.sparse_kmeans(adata, 3, l1_bound=4, key_added="k", mask_var=np.arange(100) >= 10)
    first = gs.tl.stability(adata, n_resamples=4, n_jobs=1, copy=True)
    assert "k_confidence" not in adata.obs
    assert not first.var["k_frequency"].iloc[:10].any()
    adata.X = sp.csr_matrix(adata.X)
    gs.tl.stability(adata, n_resamples=4, n_jobs=2)
    pd.testing.assert_frame_equal(adata.obs, first.obs)
    gs.tl.stability(adata, n_resamples=4, rng=1)
    assert not np.array_equal(adata.obsp["k_consensus"], first.obsp["k_consensus"])


@pytest.mark.parametrize("refit", ["quick", "full"])
def test_samples_without_a_label_are_in_no_subset(adata, refit):
    gs.tl.subtype(adata, 3)
    names = ["Luminal A", "basal, <b>", "7"]
    adata.obs["subtype"] = adata.obs["subtype"].cat.rename_categories(names)
    adata.obs.loc[adata.obs_names[:5], "subtype"] = np.nan
    gs.tl.stability(adata, n_resamples=3, refit=refit)
    found = adata.uns["subtype"]["stability"]
    assert found["n_samples"] == 40
    assert found["clusters"].index.tolist() == names
    assert found["clusters"]["jaccard"].min() == 1
    np.testing.assert_array_equal(adata.obsp["subtype_consensus"][:5], np.eye(45)[:5])
    assert adata.obs["subtype_confidence"].tolist() == [0] * 5 + [1] * 40


def test_an_estimator_refits_in_its_own_way_and_sees_the_labels(adata, monkeypatch):
    class Repeat:
        kind = "repeated"

        def __init__(self, resampling):
            self.labels = resampling.labels

        def __call__(self, drawn, turn, seed):
            return self.labels[drawn], np.zeros(adata.n_vars)

    gs.tl.baseline(adata, 3)
    adata.obs["baseline"] = pd.Categorical.from_codes(np.arange(45) % 4 - 1, list("abc"))
    monkeypatch.setattr(gs.cluster.Baseline, "_refitter", lambda _, given: Repeat(given))
    gs.tl.stability(adata, n_resamples=3, max_samples=20)
    found = adata.uns["baseline"]["stability"]
    assert found["refit"] == "repeated"
    assert found["clusters"]["jaccard"].tolist() == [1, 1, 1]


def test_a_new_run_drops_the_old_figures(adata):
    gs.tl.sparse_kmeans(adata, 3, l1_bound=4, key_added="k")
    gs.tl.stability(adata, n_resamples=2)
    assert "frequency" in gs.get.genes(adata)
    gs.tl.sparse_kmeans(adata, 2, l1_bound=4, key_added="k")
    assert not {"k_confidence", "k_frequency", "k_consensus"} & {
        *adata.obs,
        *adata.var,
        *adata.obsp,
    }


@given(st.integers(0, 2**32 - 1))
def test_the_figures_follow_their_definitions(seed):
    rng = np.random.default_rng(seed)
    labels, found = rng.permutation(10) % 3, rng.integers(-1, 3, (5, 10))
    found[0] = rng.integers(3, size=10)
    met = np.array([np.outer(row >= 0, row >= 0) for row in found])
    stayed = (met & (found[:, :, None] == found[:, None, :])).sum(axis=0)
    np.testing.assert_allclose(consensus_matrix(found), stayed / met.sum(axis=0), rtol=1e-6)

    confidence = share_stayed_with(labels, found)
    jaccard = mean_jaccard(labels, found)
    mates = (labels[:, None] == labels) & ~np.eye(10, dtype=bool)
    np.testing.assert_allclose(confidence, (stayed * mates).sum(1) / (met.sum(0) * mates).sum(1))
    best = [
        max((own & (row == k)).sum() / (own | (row == k)).sum() for k in range(3))
        for row in found
        if (own := (labels == 0) & (row >= 0)).any()
    ]
    assert jaccard[0] == pytest.approx(np.mean(best))


def test_every_sample_is_drawn_equally_often():
    subsets = list(_subsets(20, 16, 10, np.random.default_rng(0)))
    assert np.bincount(np.concatenate(subsets)).tolist() == [8] * 20
    assert len({tuple(subset) for subset in subsets}) == 10


def test_failed_subsets_are_counted_and_explained():
    with pytest.warns(gs.GenesparseWarning, match="1 of 2 subsets.*No gene"):
        assert successes(["No gene is left.", (1, 2)]) == [(1, 2)]
    with pytest.raises(ValueError, match=r"No subset.*No gene"):
        successes(["No gene is left."])


@pytest.mark.parametrize(
    "bad",
    [{"fraction": 0}, {"fraction": 1.5}, {"fraction": 0.03}, {"n_resamples": 0}, {"key": "x"}],
)
def test_bad_input_is_named(adata, bad):
    gs.tl.sparse_kmeans(adata, 3, l1_bound=4)
    with pytest.raises(ValueError, match=next(iter(bad))):
        gs.tl.stability(adata, **bad)
    assert "stability" not in adata.uns["sparse_kmeans"]
