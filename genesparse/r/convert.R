# The R half of the conversions. These functions live in a private environment, never the global one.

loaded_version <- function(package) {
  if (!suppressPackageStartupMessages(requireNamespace(package, quietly = TRUE))) {
    return(character())
  }
  as.character(utils::packageVersion(package))
}

# From Python ---------------------------------------------------------------------------------

as_factor <- function(codes, levels, ordered) {
  structure(codes, levels = levels, class = c(if (ordered) "ordered", "factor"))
}

as_table <- function(columns, n_rows, rows) {
  rows <- if (is.null(rows)) .set_row_names(n_rows) else make.unique(as.character(rows))
  structure(columns, row.names = rows, class = "data.frame")
}

as_sparse <- function(indices, indptr, data, shape) {
  if (is.integer(data)) data <- as.double(data)
  Matrix::sparseMatrix(i = indices, p = indptr, x = data, dims = shape, index1 = FALSE)
}

as_experiment <- function(assays, obs, var, samples, genes, metadata) {
  annotation <- function(table, labels) {
    `rownames<-`(S4Vectors::DataFrame(table, check.names = FALSE), labels)
  }
  metadata$anndata[c("samples", "genes")] <- list(samples, genes)
  SummarizedExperiment::SummarizedExperiment(
    assays, rowData = annotation(var, genes), colData = annotation(obs, samples),
    metadata = metadata
  )
}

# To Python -----------------------------------------------------------------------------------

is_a <- function(x, classes) any(vapply(classes, function(class) methods::is(x, class), TRUE))

kind_of <- function(x) {
  if (is.null(x)) return("null")
  if (is_a(x, c("data.frame", "DataFrame"))) return("table")
  if (is.atomic(x) && length(dim(x)) > 1L || is_a(x, c("Matrix", "DelayedArray"))) return("matrix")
  if (is.atomic(x) || is_a(x, c("Rle", "POSIXlt", "numeric_version"))) return("vector")
  if (is.list(x) || is_a(x, "SimpleList")) "list" else "other"
}

# Code would be run if it were passed back to R as an argument, so it stays behind.
as_plain_list <- function(x) {
  lapply(as.list(if (isS4(x)) x else unclass(x)), function(y) if (is.language(y)) emptyenv() else y)
}

vector_parts <- function(x) {
  if (is_a(x, "Rle")) x <- S4Vectors::decode(x)
  if (is.factor(x)) {
    x <- factor(x, levels = levels(x))  # Makes a level of NA a missing value.
    return(list(if (is.ordered(x)) "ordered" else "factor", as.integer(x), is.na(x), levels(x)))
  }
  if (is_a(x, c("POSIXt", "Date", "numeric_version", "integer64"))) {
    x <- as.character(x)
  } else if (is.list(x) || is_a(x, "List")) {
    x <- vapply(as.list(x), function(item) paste(as.character(item), collapse = ", "), "")
  } else if (!typeof(x) %in% c("double", "integer", "logical")) {
    x <- as.character(x)
  }
  attributes(x) <- NULL
  list(typeof(x), x, is.na(x), NULL)
}

matrix_parts <- function(x) {
  if (is_a(x, "sparseMatrix")) {
    x <- methods::as(methods::as(x, "CsparseMatrix"), "generalMatrix")
    data <- if (methods::.hasSlot(x, "x")) x@x else rep(TRUE, length(x@i))
    return(list("sparse", dim(x), data, x@i, x@p))
  }
  x <- if (is.data.frame(x) || isS4(x) && length(dim(x)) == 2L) as.matrix(x) else as.array(x)
  list("dense", dim(x), x)
}

table_parts <- function(x) {
  # A column that is a table or a matrix itself is spread over several.
  spread <- function(column, name) {
    if (length(dim(column)) != 2L) return(structure(list(column), names = name))
    labels <- if (is.null(colnames(column))) seq_len(ncol(column)) else colnames(column)
    parts <- lapply(seq_len(ncol(column)), function(j) column[, j, drop = TRUE])
    do.call(c, unname(Map(spread, parts, paste(name, labels, sep = "."))))
  }
  columns <- do.call(c, unname(Map(spread, as.list(x), colnames(x))))
  counted <- is.data.frame(x) && .row_names_info(x) < 0L
  list(as.list(columns), nrow(x), if (!counted) rownames(x))
}

# Assays, sample table, gene table, metadata and reduced dimensions; or nothing.
experiment_parts <- function(x) {
  if (is_a(x, "SummarizedExperiment")) {
    assays <- as.list(SummarizedExperiment::assays(x, withDimnames = FALSE))
    reduced <- if (is_a(x, "SingleCellExperiment")) as.list(SingleCellExperiment::reducedDims(x))
    return(list(named(assays, "assay"), SummarizedExperiment::colData(x),
                SummarizedExperiment::rowData(x), named(current_metadata(x), "metadata"), reduced))
  }
  if (is_a(x, "ExpressionSet")) {
    elements <- union("exprs", sort(Biobase::assayDataElementNames(x)))
    assays <- Map(function(name) Biobase::assayDataElement(x, name), elements)
    return(list(assays, Biobase::pData(x), Biobase::fData(x), list(), NULL))
  }
  if (is.data.frame(x)) x <- as.matrix(x)
  if (length(dim(x)) != 2L || !(is.numeric(x) || is_a(x, c("Matrix", "DelayedArray")))) {
    return(list())
  }
  labels <- function(axis) {
    rows <- dimnames(x)[[axis]]
    if (is.null(rows)) rows <- .set_row_names(dim(x)[[axis]])
    structure(list(), names = character(), row.names = rows, class = "data.frame")
  }
  list(list(X = x), labels(2L), labels(1L), list(), NULL)
}

named <- function(items, stem) {
  given <- if (is.null(names(items))) character(length(items)) else names(items)
  numbered <- paste0(stem, seq_along(items), recycle0 = TRUE)
  structure(items, names = make.unique(as.character(ifelse(nzchar(given), given, numbered))))
}

# R does not subset or reorder metadata with the experiment, so the slots kept there catch up now.
current_metadata <- function(x) {
  metadata <- S4Vectors::metadata(x)
  kept <- metadata[["anndata"]]
  if (!is.list(kept) || is.null(kept[["samples"]])) return(metadata)
  position <- function(now, then) {
    if (identical(now, then)) return(seq_along(now))
    if (!is.null(now) && !anyDuplicated(then) && all(now %in% then)) return(match(now, then))
    if (length(now) == length(then) && !any(now %in% then)) seq_along(now) else integer()
  }
  i <- position(colnames(x), kept$samples)
  j <- position(rownames(x), kept$genes)
  rows <- function(value, at) {
    do.call(`[`, c(list(value, at), rep(TRUE, max(length(dim(value)) - 1L, 0L)), drop = FALSE))
  }
  pairs <- function(value, at) value[at, at, drop = FALSE]
  kept$obsm <- lapply(kept$obsm, rows, i)
  kept$varm <- lapply(kept$varm, rows, j)
  kept$obsp <- lapply(kept$obsp, pairs, i)
  kept$varp <- lapply(kept$varp, pairs, j)
  if (!is.null(kept$raw)) kept$raw$X <- kept$raw$X[, i, drop = FALSE]
  metadata$anndata <- kept
  metadata
}
