# Writes the R files in fixtures/ from made-up numbers. Run it in this folder: Rscript make_fixtures.R
suppressPackageStartupMessages({
  library(Matrix)
  library(Biobase)
  library(SummarizedExperiment)
})
dir.create("fixtures", showWarnings = FALSE)
keep <- function(object, name, ...) saveRDS(object, file.path("fixtures", paste0(name, ".rds")), ...)

genes <- c("TP53", "NAN", "EGFR", "MYC")
m <- matrix(c(1.5, 2, 0, 4, 5, 0, 7.25, 8, 0, 10, 11, 12), 4, dimnames = list(genes, c("A", "1-B", "C")))
samples <- data.frame(group = factor(c("x", "y", NA)), age = c(30L, NA, 50L), row.names = colnames(m))
features <- data.frame(entrez = c(7157L, 1L, 1956L, 4609L), row.names = genes)

keep(m, "matrix")
keep(m, "matrix_ascii", ascii = TRUE, compress = FALSE)
keep(m, "matrix_version_2", version = 2, compress = "xz")
keep(t(m), "samples_in_rows")
keep(Matrix(m, sparse = TRUE), "sparse")
keep(as.data.frame(m), "frame")
keep(data.frame(symbol = factor(genes), Length = 101:104, m, row.names = NULL, check.names = FALSE), "annotated_frame")
keep(matrix(c(1L, NA, 3L, 4L), 2), "integers")
keep(samples, "samples")
keep(list(counts = m, samples = samples, genes = features), "dge_list")
keep(ExpressionSet(m, AnnotatedDataFrame(samples), AnnotatedDataFrame(features)), "expression_set")
keep(SummarizedExperiment(list(tpm = 2 * m, counts = m), rowData = features, colData = samples), "experiment")
ranges <- GRanges("chr1", IRanges(1:4 * 100, width = 50, names = genes), entrez = features$entrez)
keep(SummarizedExperiment(list(counts = m), rowRanges = ranges, colData = samples), "ranged_experiment")
keep(as.formula("y ~ x", env = emptyenv()), "formula")

note <- "not a matrix"
other <- 2 * m
save(m, note, file = "fixtures/one_matrix.RData", compress = "bzip2")
save(m, other, file = "fixtures/two_matrices.RData")
