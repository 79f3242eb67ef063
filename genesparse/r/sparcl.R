# Calls to sparcl, each of which returns plain numbers. Clusters are numbered from 0.

# Runs one of the functions below from a fixed seed, in silence, and leaves the session's own random
# stream as it was.
seeded <- function(name, seed, arguments) {
  before <- globalenv()$.Random.seed
  on.exit(
    if (is.null(before)) {
      rm(".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", before, envir = globalenv())
    }
  )
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  utils::capture.output(result <- tryCatch(
    suppressWarnings(do.call(name, arguments)),
    error = function(error) list(error = conditionMessage(error))
  ))
  result
}

sparse_kmeans <- function(x, ...) {
  lapply(unclass(sparcl::KMeansSparseCluster(x, ...)), function(fit) {
    list(labels = unname(fit$Cs) - 1L, weights = as.vector(fit$ws), history = fit$crit,
         within = as.vector(fit$wcss$wcss.perfeature))
  })
}

# The weights for a given partition, with each cluster's sums of squares times its factor.
weight_step <- function(x, labels, factors, wbound) {
  squares <- function(rows) {
    sparcl:::GetWCSS(x[rows, , drop = FALSE], rep(1L, sum(rows)))$wcss.perfeature
  }
  scores <- squares(rep(TRUE, nrow(x)))
  for (k in unique(labels)) scores <- scores - factors[[k + 1L]] * squares(labels == k)
  weights <- sparcl:::soft(scores, sparcl:::BinarySearch(scores, wbound))
  weights <- weights / sparcl:::l2n(weights)
  list(weights = weights, objective = sum(weights * scores))
}

sparse_hierarchical <- function(x, k, method, ...) {
  ward <- method == "ward"  # sparcl lacks it, so its dissimilarities go to hclust here.
  fit <- sparcl::HierarchicalSparseCluster(x, method = if (ward) "average" else method, ...)
  tree <- if (ward) stats::hclust(stats::as.dist(fit$u), "ward.D") else fit$hc
  parts <- c("merge", "height")
  list(labels = unname(stats::cutree(tree, k)) - 1L, weights = as.vector(fit$ws),
       objective = fit$crit, u = unname(fit$u), tree = unclass(tree)[parts],
       gene_tree = unclass(fit$hc.features)[parts])
}

gap_search <- function(x, name, ...) {
  found <- getExportedValue("sparcl", name)(x, ...)
  unclass(found)[c("wbounds", "nnonzerows", "tots", "gaps", "sdgaps", "bestw")]
}
