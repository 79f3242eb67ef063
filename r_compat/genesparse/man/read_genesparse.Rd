\name{read_genesparse}
\alias{read_genesparse}
\title{Read a genesparse Export}
\description{
Reads the file that \code{gs.export()} or \code{genesparse run} wrote. A file of a newer format
version than this package knows is refused.
}
\usage{
read_genesparse(path, as = c("list", "SummarizedExperiment"))
}
\arguments{
  \item{path}{The export, an \file{.h5ad} or \file{.h5} file.}
  \item{as}{The kind of object to return.}
}
\details{
Categorical columns become factors with all their levels, missing values \code{NA}, Python's
\code{None} \code{NULL}, and sparse matrices those of package \pkg{Matrix}. Integers beyond 32 bits
become doubles, or strings where a double would round them. Dates and times become strings.
}
\value{
With \code{as = "list"}:
  \item{X, layers}{The expression matrix, and a list of others. All are genes by samples.}
  \item{samples, genes}{The names, exactly as exported.}
  \item{obs}{A data frame with a row for each sample. The column named for a result holds its
    clusters. Repeated row names are made unique.}
  \item{var}{A data frame with a row for each gene, with each result's weights.}
  \item{obsm, varm, obsp, varp}{Lists of matrices: samples by dimensions, genes by dimensions,
    samples by samples and genes by genes.}
  \item{raw}{\code{X}, \code{var} and \code{varm} of AnnData's \code{raw}, or \code{NULL}.}
  \item{uns}{A list with an entry for each result: \code{params}, \code{objective}, the data frame
    \code{tuning}, and for a tree \code{hclust} and \code{gene_hclust}, which are
    \code{\link[stats]{hclust}} objects.}

A \code{SummarizedExperiment} has \code{X} and the layers as assays, \code{obs} as
\code{colData}, \code{var} as \code{rowData}, and \code{uns} as \code{metadata}. The rest is in
\code{metadata(se)$anndata}.
}
\examples{
result <- read_genesparse(system.file("extdata", "version1.h5ad", package = "genesparse"))
table(result$obs$sparse_kmeans)
result$uns$sparse_kmeans$tuning
plot(result$uns$sparse_hierarchical$hclust)
}
