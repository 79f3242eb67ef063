"""
Coming from sparcl
==================

A sparcl analysis, call by call, and then the proof that the answers agree. The data are simulated.
:doc:`/sparcl` maps every argument and field.
"""

# %%
# Sparse k-means
# --------------
# In R:
#
# .. code-block:: r
#
#    search <- KMeansSparseCluster.permute(x, K = 3, wbounds = seq(2, 8, 1), nperms = 10)
#    fit <- KMeansSparseCluster(x, K = 3, wbounds = search$bestw)[[1]]
#
# Here one call searches and fits. As in sparcl, samples are rows: wrap your own matrix with
# `anndata.AnnData(x)`. `rule="max"` takes the largest gap, as sparcl does; our default is sparser.

import genesparse as gs

adata = gs.datasets.simulate(45, 200, 3, n_informative=30, effect=3)
gs.tl.sparse_kmeans(adata, 3, l1_bound=[2, 3, 4, 5, 6, 7, 8], n_permutations=10, rule="max")

result = adata.uns["sparse_kmeans"]
print("bestw:", result["params"]["l1_bound"])
print("Cs:   ", adata.obs["sparse_kmeans"].tolist()[:10])
print("ws:   ", adata.var["sparse_kmeans_weight"].nlargest(3).round(3).to_dict())
print(result["tuning"].round(3))
gs.pl.tuning(adata)

# %%
# Clusters are numbered from 0, largest first, where sparcl's numbers are arbitrary.
#
# Sparse hierarchical clustering
# ------------------------------
# In R:
#
# .. code-block:: r
#
#    tree <- HierarchicalSparseCluster(x, wbound = 5, method = "complete", niter = 100)
#    ColorDendrogram(tree$hc, y = label)

gs.tl.sparse_hierarchical(adata, 3, l1_bound=5, linkage="complete", max_iter=100)
gs.pl.dendrogram(adata, annotations="label")

# %%
# The cross-check
# ---------------
# `crosscheck` hands the same values, bound and starting centres to sparcl, and compares. It needs
# R, sparcl and rpy2 (see :doc:`/r`). Without them nothing is checked, and the output says so.

try:
    verdicts = [gs.r.crosscheck(adata, key) for key in ("sparse_kmeans", "sparse_hierarchical")]
    print(*verdicts, sep="\n\n")
except gs.r.RUnavailableError as reason:
    verdicts = []
    print(f"NOT CHECKED against sparcl. {reason}")

# %%
# The weights differ a little, because sparcl stops its search for them after 15 steps and we solve
# for them exactly. For a saved result, the command line gives the same verdict, and exits with 0
# only if the two agree:
#
# .. code-block:: sh
#
#    genesparse crosscheck results/result.h5ad
