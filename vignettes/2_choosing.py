"""
Choosing K and sparsity, and judging stability
==============================================

Any clustering method returns clusters. This vignette is about the evidence for them. The data are
simulated, so that we know the answer: 4 clusters, set apart by 40 of 500 genes.
"""

# %%
# Let the data choose
# -------------------
# Whatever is left out is chosen without labels, and the evidence is stored with the result.

import numpy as np
from anndata import AnnData

import genesparse as gs

adata = gs.datasets.simulate(80, 500, 4, n_informative=40, effect=3)
gs.tl.sparse_kmeans(adata, n_clusters=range(2, 9))
gs.pl.tuning(adata)

# %%
# On the right, the score peaks at K = 4. On the left, the gap statistic compares the fit at each
# bound on the gene weights with fits to permuted data. It rises while genes with signal come in,
# and then levels off. The default rule takes the sparsest bound within one standard deviation of
# the top; `rule="max"` takes the top itself, and keeps more genes.

found = adata.var["sparse_kmeans_selected"]
print(f"{found.sum()} genes kept, {(found & adata.var['informative']).sum()} of the 40 among them")

# %%
# The path shows the order in which genes come in. Those that enter first, and hold their weight,
# matter most.

gs.pl.path(adata)

# %%
# Ask for a short list
# --------------------
# For a panel of a given size, say how many genes you want. Then check that the clusters survive.

gs.tl.sparse_kmeans(adata, 4, n_genes=30, key_added="panel")
print(gs.tl.compare(adata, ["sparse_kmeans", "panel"], truth="label").round(2).to_string())

# %%
# Too many clusters are unstable
# ------------------------------
# `stability` clusters random subsets of the samples again. A cluster's Jaccard index is 1 if it
# always comes back whole. From 0.75 it is stable, and below 0.6 it should not be trusted. Asked for
# 5 clusters, the method has to cut a real one in two, and it cuts it differently each time.

gs.tl.sparse_kmeans(adata, 5, n_genes=40, key_added="five")
for key in ("sparse_kmeans", "five"):
    gs.tl.stability(adata, key, n_resamples=20)
    print(key, adata.uns[key]["stability"]["clusters"]["jaccard"].round(2).tolist())
gs.pl.consensus(adata, "five")

# %%
# The silhouettes agree: the two halves are hardly nearer to themselves than to each other.

gs.pl.silhouette(adata, "five")

# %%
# Sometimes there are no clusters
# -------------------------------
# Here 100 genes follow one smooth gradient, as they might follow tumour purity. Cut in two, these
# samples give a convincing heatmap, but the cut could as well lie elsewhere. So the choice of K
# comes with a test against one cloud with the same correlations. `subtype` then returns a single
# cluster, with a warning.

rng = np.random.default_rng(0)
X = rng.normal(size=(80, 500))
X[:, :100] += 2 * rng.normal(size=(80, 1))
gradient = AnnData(X)

gs.tl.sparse_kmeans(gradient, 2, n_genes=30)
gs.pl.heatmap(gradient, n_genes=15)

gs.tl.subtype(gradient)
evidence = gradient.uns["subtype"]["k_selection"]
print(f"clusters: {evidence['n_clusters']}; p-value of one cloud: {evidence['p_value']:.2f}")
