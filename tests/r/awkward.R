# What R must see in `tests.export.samples.awkward()`, by way of an export or of `to_r`.
check_awkward <- function(X, layers, obs, var, uns, rest) {
  samples <- c("1-A", "na\u00efve", "\u6837\u672c", "NA")
  genes <- c("TP53", "1-Mar", "HLA-A/B", "\u03b2-actin", "x y", "7SK")
  values <- matrix(as.double(0:23), 6, 4, dimnames = list(genes, samples))
  counts <- values %% 3
  values[3, 2] <- NA
  stopifnot(
    identical(X, values),
    inherits(layers$csr, "dgCMatrix"), identical(as.matrix(layers$csr), counts),
    inherits(layers$csc, "dgCMatrix"), identical(as.matrix(layers$csc), counts),
    identical(as.matrix(layers$seen), counts > 0),
    identical(as.matrix(layers$empty), counts * 0),
    identical(layers$large, counts * 2^40),
    identical(layers$on, counts > 1),
    identical(rownames(obs), samples),
    identical(rownames(var), genes),
    identical(var$symbol, genes),
    identical(obs$group, factor(c("b", "\u00e9", NA, "b"), c("\u00e9", "unused/5%", "b"))),
    identical(obs$stage, ordered(c("I", "III", "II", "I"), c("III", "II", "I"))),
    identical(obs$dose, factor(c(10, 2, 2, 10))),
    identical(obs$unset, factor(rep(NA, 4), "x")),
    identical(obs$flag, c(TRUE, FALSE, TRUE, TRUE)),
    identical(obs$maybe, c(TRUE, NA, FALSE, TRUE)),
    identical(obs$age, c(61L, NA, 47L, 0L)),
    identical(obs$visits, 1:4),
    identical(obs$score, c(0.5, NA, 1.5, 2)),
    identical(obs$real, c(0.25, NA, Inf, -1)),
    identical(obs$reads, c(2^40, 1, -2^31, 4)),
    identical(obs$barcode, c("9223372036854775809", "9007199254740993", "3", "4")),
    identical(obs$site, c("Z\u00fcrich", NA, "", "NA")),
    identical(obs$remark, c("=1+1", "a\tb", "", "stop(\"x\")")),
    identical(obs[["CD4/CD8"]], c(1, 2, 3, 4)),
    identical(obs[["CD4_CD8"]], 5:8),
    identical(uns$seed, 2^40),
    "nothing" %in% names(uns), is.null(uns$nothing),
    identical(uns$yes, TRUE),
    identical(uns$title, "Gr\u00f6\u00dfe"),
    identical(uns$nested[["a/b"]], 1.5),
    identical(uns$list, list(1L, "a", NULL, c(2.5, 3.5))),
    identical(uns$masked, c(NA, 2L)),
    identical(dim(uns$cube), 2:4), uns$cube[2, 1, 3] == 14,
    identical(uns$ranks[["T/NK"]], c("a", "b")),
    identical(dim(uns$no_rows), 0:1),
    identical(unname(rest$obsm$X_pca), unname(t(values))[, 1:2]),
    identical(unname(as.matrix(rest$obsp$graph)), upper.tri(diag(4)) + 0),
    identical(unname(as.matrix(rest$raw$X)), matrix(as.double(0:27), 7, 4)),
    identical(rest$raw$var$n, c(NA, 0:5))
  )
}

check_awkward_experiment <- function(se) {
  assays <- as.list(SummarizedExperiment::assays(se))
  metadata <- S4Vectors::metadata(se)
  check_awkward(assays$X, assays, SummarizedExperiment::colData(se),
                SummarizedExperiment::rowData(se), metadata, metadata$anndata)
}
