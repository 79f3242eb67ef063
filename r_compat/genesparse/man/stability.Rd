% Written by r_compat/generate.py from the Python tools. Do not edit.
\encoding{UTF-8}
\name{stability}
\alias{stability}
\title{Cluster random subsets of the samples again, and measure what stays the same}
\description{
Cluster random subsets of the samples again, and measure what stays the same.

It runs \code{gs.tl.stability} in Python, whose manual has the method.
}
\usage{
stability(x, key = NULL, n_resamples = 50, fraction = 0.8, refit = "quick",
    max_samples = NULL, rng = 0, n_jobs = NULL, assay = NULL, obs = NULL)
}
\arguments{
  \item{x}{Genes in rows and samples in columns: a matrix (also sparse), data frame, ExpressionSet, DGEList
    or SummarizedExperiment; or what an earlier call returned.}
  \item{key}{The result's key. \code{NULL} is the latest.}
  \item{n_resamples}{The number of subsets.}
  \item{fraction}{The share of the samples in each. Every sample is drawn about equally often.}
  \item{refit}{For \code{subtype}: \code{"quick"} ranks the genes afresh in each subset, but with over 400
    genes casts only a sixth of the vote. \code{"full"} repeats the whole fit. Other tools are
    always fitted in full.}
  \item{max_samples}{With more samples, the subsets are drawn from this many, and no sample gets a confidence.
    \code{NULL} takes all that are in memory, and of a Dask array its sketch: a quarter of them,
    but at least 2,000 and at most 20,000.}
  \item{rng}{The seed.}
  \item{n_jobs}{Threads; -1 is all, and \code{NULL} is Python's default. It does not change the result.}
  \item{assay}{The assay of a SummarizedExperiment. \code{NULL} is the one last used, or else the first.}
  \item{obs}{Further annotations of the samples: a data frame or the path of a sample sheet. The samples are
    found by name, in its row names or in a column.}
}
\value{
A SummarizedExperiment comes back with the results in \code{colData}, \code{rowData} and
\code{metadata(x)$genesparse}. Anything else gives a list: see \link{genesparse-package}.
}
\seealso{\link{genesparse-package}, with examples.}
