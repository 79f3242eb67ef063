"""Results work in scanpy as they are."""

import pytest
import scanpy as sc
from matplotlib.colors import to_hex

import genesparse as gs

KEY = "sparse_kmeans"


def test_pca_plot_uses_our_clusters_and_colours(adata):
    gs.pl.embedding(adata, show=False)
    colors = adata.uns[f"{KEY}_colors"][adata.obs[KEY].cat.codes]
    sc.pp.pca(adata, n_comps=2)
    ax = sc.pl.pca(adata, color=KEY, show=False)
    assert [to_hex(color) for color in ax.collections[0].get_facecolor()] == list(colors)


def test_heatmap_takes_the_gene_table(adata):
    genes = gs.get.genes(adata).index[:10]
    axes = sc.pl.heatmap(adata, genes, groupby=KEY, show=False)
    assert axes["heatmap_ax"].images[0].get_array().shape == (adata.n_obs, 10)


@pytest.mark.filterwarnings("ignore:invalid value encountered in log2")  # Some means are negative.
@pytest.mark.parametrize("key", [KEY, "sparse_hierarchical", "lw_kmeans"])
def test_rank_genes_groups_finds_the_selected_genes(adata, key):
    sc.tl.rank_genes_groups(adata, key, method="t-test")
    best = list(adata.uns["rank_genes_groups"]["names"][0])
    assert len(best) == 3
    assert adata.var.loc[best, f"{key}_selected"].all()
