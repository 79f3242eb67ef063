library(genesparse)

result <- read_genesparse(system.file("extdata", "version1.h5ad", package = "genesparse"))
tree <- result$uns$sparse_hierarchical$hclust
rebuilt <- hclust(as.dist(result$obsp$sparse_hierarchical_dissimilarity), tree$method)

stopifnot(
  identical(dimnames(result$X), list(rownames(result$var), rownames(result$obs))),
  is.factor(result$obs$sparse_kmeans),
  is.logical(result$var$sparse_kmeans_selected),
  is.data.frame(result$uns$sparse_kmeans$tuning),
  identical(tree[c("merge", "order", "labels")], rebuilt[c("merge", "order", "labels")]),
  all.equal(tree$height, rebuilt$height)
)
