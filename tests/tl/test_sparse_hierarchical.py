import anndata as ad
import numpy as np
import pytest
from anndata import AnnData
from scipy import sparse

import genesparse as gs

KEY = "sparse_hierarchical"


@pytest.fixture
def adata():
    return gs.datasets.simulate(45, 150, 3, n_informative=30, effect=4, rng=0)


def error(adata, truth, key=KEY):
    return gs.metrics.misclassification_rate(truth, adata.obs[key])


@pytest.mark.parametrize("missing", [False, True])
def test_the_bare_call_finds_the_clusters_and_can_be_saved(missing, tmp_path):
    adata = gs.datasets.simulate(40, 150, 2, n_informative=30, effect=4, rng=0)
    if missing:
        adata.X[::4, ::7] = np.nan
    before = adata.X.copy()
    gs.tl.sparse_hierarchical(adata)
    assert error(adata, adata.obs["label"]) == 0
    np.testing.assert_array_equal(adata.X, before)
    assert np.isfinite(adata.varm[f"{KEY}_centers"]).all()
    assert (adata.obsp[f"{KEY}_dissimilarity"] ** 2).sum() == pytest.approx(1)
    adata.write_h5ad(tmp_path / "x.h5ad")
    entry = ad.read_h5ad(tmp_path / "x.h5ad").uns[KEY]
    assert entry["linkage"].shape == (39, 4)
    assert entry["null_objectives"].shape == (10, 10)
    assert entry["params"]["l1_bound"] in entry["tuning"]["l1_bound"].tolist()


@pytest.mark.parametrize("kind", ["squared", "absolute"])
@pytest.mark.parametrize("rule", ["auto", "silhouette"])
def test_the_silhouette_keeps_genes_for_every_cluster(adata, kind, rule):
    gs.tl.sparse_hierarchical(adata, 3, rule=rule, dissimilarity=kind)
    assert error(adata, adata.obs["label"]) == 0
    assert adata.var["informative"][adata.var[f"{KEY}_selected"]].all()


def test_a_mask_a_gene_count_and_a_rerun(adata):
    mask = np.arange(150) % 2 == 0
    gs.tl.sparse_hierarchical(adata, 3, n_genes=12, mask_var=mask, gene_linkage="ward")
    assert adata.var[f"{KEY}_selected"][mask].sum() == adata.var[f"{KEY}_selected"].sum() == 12
    assert len(adata.uns[KEY]["gene_linkage"]) == 11
    gs.tl.sparse_hierarchical(adata, 3, l1_bound=5)
    assert "gene_linkage" not in adata.uns[KEY]


def test_complementary_clustering_finds_each_structure_in_turn():
    X = np.random.default_rng(0).normal(size=(40, 200))
    structures = [np.arange(40) // 2**level % 2 for level in range(3)]
    for level, groups in enumerate(structures):
        X[:, 20 * level : 20 * level + 20] += (5 - level) * groups[:, None]
    adata, keys = AnnData(X), []
    for level, groups in enumerate(structures):
        earlier = keys if level > 1 else keys[0] if keys else None
        key = f"tree{level}"
        gs.tl.sparse_hierarchical(adata, 2, l1_bound=4, orthogonal_to=earlier, key_added=key)
        assert error(adata, groups, key) == 0
        U = adata.obsp[f"{key}_dissimilarity"]
        assert all(abs(np.vdot(U, adata.obsp[f"{k}_dissimilarity"])) < 1e-10 for k in keys)
        keys.append(key)


def test_too_many_samples_are_refused_with_the_memory_needed(monkeypatch):
    monkeypatch.setattr(gs.settings, "max_memory", 8)
    adata = AnnData(sparse.csr_matrix((100_000, 50)))
    with pytest.raises(MemoryError, match=r"100,000 samples would need about 320\.0 GB.*sparse_km"):
        gs.tl.sparse_hierarchical(adata)
    assert not adata.uns


def test_a_result_without_a_tree_is_refused(adata, tmp_path):
    gs.tl.sparse_kmeans(adata, 3, l1_bound=4)
    with pytest.raises(ValueError, match="has no dissimilarities"):
        gs.tl.sparse_hierarchical(adata, 3, orthogonal_to="sparse_kmeans")
    with pytest.raises(ValueError, match="has no dissimilarities"):
        gs.tl.write_treeview(adata, tmp_path / "tree")
    assert not list(tmp_path.iterdir())


def test_treeview_follows_a_subset_and_keeps_its_columns(adata, tmp_path):
    adata.obs_names = [f"é\t{i}\n" for i in range(45)]
    gs.tl.sparse_hierarchical(adata, 3, l1_bound=5)
    subset = adata[::-2]
    cdt, atr, gtr = (
        [line.split("\t") for line in path.read_text("utf-8").splitlines()]
        for path in gs.tl.write_treeview(subset, tmp_path / "run.1")
    )
    assert {len(row) for row in cdt} == {4 + 23}
    assert (len(atr), len(gtr)) == (22, adata.var[f"{KEY}_selected"].sum() - 1)
    samples = [int(name.split()[1]) for name in cdt[0][4:]]
    assert np.count_nonzero(np.diff(adata.obs[KEY].cat.codes.to_numpy()[samples])) == 2
    for row in cdt[2:]:
        np.testing.assert_allclose(np.array(row[4:], float), adata[samples, row[1]].X.ravel())
