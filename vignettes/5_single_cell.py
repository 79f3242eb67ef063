"""
Inside a scanpy single-cell workflow
====================================

genesparse works on the `AnnData` that you already have, and scanpy reads its results as it reads
Leiden's. Use it for a few broad cell types, together with the short list of genes that tells them
apart.
"""

# %%
# The cells
# ---------
# Simulated counts for 600 cells of four types, with unequal depths and many zeros. With your own
# data, begin with `sc.read_10x_h5` and your usual quality control.

import numpy as np
import scanpy as sc

import genesparse as gs

adata = gs.datasets.simulate(600, 1000, 4, n_informative=80, effect=5, proportions=(4, 3, 2, 1))
rng = np.random.default_rng(0)
rates = 2 ** (0.6 * adata.X - 5) * rng.lognormal(0, 0.3, (adata.n_obs, 1))
adata.X = rng.poisson(rates).astype(np.float32)
adata.obs = adata.obs.rename(columns={"label": "cell_type"})

# %%
# Prepare with scanpy
# -------------------
# Nothing changes here, and there is no need for `gs.pp.prepare`.

sc.pp.normalize_total(adata)
sc.pp.log1p(adata)
sc.pp.highly_variable_genes(adata, n_top_genes=300)

# %%
# Cluster
# -------
# `mask_var`, `layer`, `key_added` and `random_state` mean what they mean in scanpy, and a sparse
# `X` stays sparse. On many cells, sparse k-means takes time in proportion to their number.

gs.tl.sparse_kmeans(adata, 4, n_genes=40, mask_var="highly_variable", key_added="types")
error = gs.metrics.misclassification_rate(adata.obs["cell_type"], adata.obs["types"])
print(f"{error:.1%} of the cells are misplaced.")
gs.pl.heatmap(adata, n_genes=24)

# %%
# Back in scanpy
# --------------
# The clusters are a categorical column with its colours in `uns`, and the selected genes are a
# mask. A PCA on them can go on to `sc.pp.neighbors` and UMAP as usual.

selected = adata[:, adata.var["types_selected"]].copy()
sc.pp.pca(selected, n_comps=10)
sc.pl.pca(selected, color=["types", "cell_type"])

# %%
# The gene table says which cluster each gene marks, which is what scanpy's plots ask for.

genes = gs.get.genes(adata).query("direction == 'high'")
markers = {name: list(own.index[:3]) for name, own in genes.groupby("cluster", observed=True)}
sc.pl.heatmap(adata, markers, groupby="types", swap_axes=True, figsize=(7, 3.5))

# %%
# `rank_genes_groups` also works. It looks at all genes, one at a time, so its list only overlaps
# ours. Use it to rank: its p-values are too small for clusters made from the same cells.

sc.tl.rank_genes_groups(adata, "types", n_genes=3)
ranked = sc.get.rank_genes_groups_df(adata, None)[["group", "names", "scores"]]
print(ranked.assign(selected=adata.var.loc[ranked["names"], "types_selected"].to_numpy()))
