# Continuing in R from the export
# ===============================
#
# Open a result in R, with no Python, and carry on with the usual tools. Install the reader as
# its :doc:`page </r>` says. Then make a result, and run this script on it:
#
# .. code-block:: sh
#
#    genesparse run --demo --out results
#    Rscript vignettes/4_continuing_in_r.R results/result.h5ad
#
# The plots go to `Rplots.pdf`.

# %%
# Read the export
# ---------------
# Matrices are genes by samples, as Bioconductor has them. A result is stored under its method's
# name, its `key`.

library(genesparse)

path <- c(commandArgs(trailingOnly = TRUE), "results/result.h5ad")[1]
result <- read_genesparse(path)
key <- "subtype"

clusters <- result$obs[[key]]
print(dim(result$X))
print(table(clusters))
str(result$uns[[key]]$params)

# %%
# Clusters against what you know
# ------------------------------
# The sample sheet comes along in `obs`. The demonstration's has the planted types, as `label`. A
# test is valid here, since the annotation played no part in the clustering.

crossed <- table(clusters, label = result$obs$label)
print(crossed)
print(chisq.test(crossed, simulate.p.value = TRUE))
print(result$uns[[key]]$stability$clusters)

# %%
# The genes
# ---------
# Do not run limma or DESeq2 between the clusters for p-values: the same genes made the clusters,
# so they would be significant even in noise. Rank by weight, and confirm on new samples.

weights <- setNames(result$var[[paste0(key, "_weight")]], result$genes)
top <- head(order(weights, decreasing = TRUE), min(25, sum(weights > 0)))
print(round(weights[head(top)], 3))

by_cluster <- order(clusters)
palette <- result$uns[[paste0(key, "_colors")]]  # The colours of the report.
heatmap(
  as.matrix(result$X[top, by_cluster]),
  Colv = NA, labCol = NA, ColSideColors = palette[clusters[by_cluster]],
  col = hcl.colors(51, "RdBu", rev = TRUE)
)

# %%
# Into Bioconductor
# -----------------
# As a SummarizedExperiment, the clusters are in `colData` and the weights in `rowData`. The assay
# `original` has the values as they were read.

suppressPackageStartupMessages(library(SummarizedExperiment))

se <- read_genesparse(path, as = "SummarizedExperiment")
markers <- se[rowData(se)[[paste0(key, "_selected")]], ]
print(markers)

components <- prcomp(t(as.matrix(assay(markers))))
plot(components$x[, 1:2], col = palette[markers[[key]]], pch = 19)
