FORMAT_VERSION <- 1L

read_genesparse <- function(path, as = c("list", "SummarizedExperiment")) {
  as <- match.arg(as)
  source <- open_export(path)
  on.exit(rhdf5::H5Fclose(source$file))
  samples <- row_labels(source, "/obs")
  genes <- row_labels(source, "/var")
  slot <- function(name, ...) {
    lapply(read_element(source, paste0("/", name)), label, ...)
  }

  result <- list(
    X = read_assay(source, "/X", genes, samples),
    samples = samples,
    genes = genes,
    obs = read_element(source, "/obs"),
    var = read_element(source, "/var"),
    layers = read_members(source, "/layers", read_assay, genes, samples),
    obsm = slot("obsm", samples),
    varm = slot("varm", genes),
    obsp = slot("obsp", samples, samples),
    varp = slot("varp", genes, genes),
    raw = read_raw(source, samples),
    uns = read_element(source, "/uns")
  )
  result$uns$genesparse$conversions <- NULL
  result <- add_trees(result)
  if (as == "list") result else as_summarized_experiment(result)
}

open_export <- function(path) {
  if (!is.character(path) || length(path) != 1L || !file.exists(path) || dir.exists(path)) {
    stop("There is no file ", toString(path), ". Give the path of one export.", call. = FALSE)
  }
  not_export <- function(...) {
    stop(path, " is not a whole genesparse export. Write one with gs.export() in Python.",
         call. = FALSE)
  }
  file <- tryCatch(rhdf5::H5Fopen(normalizePath(path), "H5F_ACC_RDONLY"), error = not_export)
  on.exit(rhdf5::H5Fclose(file))
  listing <- rhdf5::h5ls(file, datasetinfo = FALSE)
  parent <- utf8(ifelse(listing$group == "/", "", listing$group))
  name <- utf8(listing$name)
  source <- list(file = file, parent = parent, name = name, path = paste0(parent, "/", name))

  if (!has(source, "/uns/genesparse/format_version")) not_export()
  version <- read_array(source, "/uns/genesparse/format_version")
  if (!is.numeric(version) || !isTRUE(version >= 1)) not_export()
  if (version > FORMAT_VERSION) {
    stop(path, " has format version ", version, ", which is newer than the version ",
         FORMAT_VERSION, " that this package reads. Upgrade the R package genesparse.",
         call. = FALSE)
  }
  source$notes <- read_notes(source)
  on.exit()
  source
}

read_assay <- function(source, path, genes, samples) {
  if (has(source, path)) label(read_element(source, path, transposed = TRUE), genes, samples)
}

read_raw <- function(source, samples) {
  if (!has(source, "/raw")) return(NULL)
  genes <- row_labels(source, "/raw/var")
  list(
    X = read_assay(source, "/raw/X", genes, samples),
    var = read_element(source, "/raw/var"),
    varm = lapply(read_element(source, "/raw/varm"), label, genes)
  )
}

label <- function(x, rows, columns = NULL) {
  if (length(dim(x)) == 2L && !is.data.frame(x)) dimnames(x) <- list(rows, columns)
  x
}

as_summarized_experiment <- function(x) {
  if (!requireNamespace("SummarizedExperiment", quietly = TRUE)) {
    stop("The package SummarizedExperiment is not installed. Install it with ",
         "BiocManager::install(\"SummarizedExperiment\"), or use as = \"list\".", call. = FALSE)
  }
  annotation <- function(table, labels) {
    table <- S4Vectors::DataFrame(table, check.names = FALSE)
    rownames(table) <- labels
    table
  }
  SummarizedExperiment::SummarizedExperiment(
    assays = c(if (!is.null(x$X)) list(X = x$X), x$layers),
    rowData = annotation(x$var, x$genes),
    colData = annotation(x$obs, x$samples),
    metadata = c(x$uns, list(anndata = x[c("obsm", "varm", "obsp", "varp", "raw")]))
  )
}
