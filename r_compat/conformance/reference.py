"""What the installed sparcl answers in each kind of case."""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import genesparse as gs
from genesparse.r._sparcl import DISSIMILARITIES, hierarchical_arguments, run_sparcl

from .cases import GAP_BOUNDS, GAP_PERMUTATIONS, Case, starting_centres


def ask_sparcl(case: Case) -> Any:
    """sparcl's answer, as JSON holds it, to nine digits."""
    answer = globals()[case.kind](case.data.values(), case.data.k, **case.settings)
    text = json.dumps(answer, default=lambda array: array.tolist())
    return json.loads(text, parse_float=lambda number: float(f"{float(number):.9g}"))


def kmeans(X, k, start, bounds, max_iter):
    centres = starting_centres(X, k, start)
    return run_sparcl("sparse_kmeans", x=X, centers=centres, wbounds=bounds, maxiter=max_iter)


def random_starts(X, k, bound, n_seeds):
    fits = (run_sparcl("sparse_kmeans", seed, x=X, K=k, wbounds=bound) for seed in range(n_seeds))
    return [fit["history"][-1] for [fit] in fits]


def _gap(X, name, **arguments):
    return run_sparcl(
        "gap_search", x=X, name=name, wbounds=GAP_BOUNDS, nperms=GAP_PERMUTATIONS, **arguments
    )


def kmeans_gap(X, k):
    return _gap(X, "KMeansSparseCluster.permute", K=k)


def minmax_weights(X, k, bound, alpha_max):
    """sparcl has no MinMax, so it is given our clusters; the check demands that we keep them."""
    fit = gs.cluster.SparseMinMaxKMeans(
        k, l1_bound=bound, alpha_max=alpha_max, init=starting_centres(X, k, "good")
    ).fit(X)
    given = {"labels": fit.labels_, "factors": fit.cluster_weights_**fit.alpha_}
    return given | run_sparcl("weight_step", x=X, wbound=bound, **given)


def tree(X, k, complementary=False, **settings):
    params = gs.cluster.SparseHierarchical(k, **{"max_iter": 15, **settings}).get_params()
    arguments = hierarchical_arguments(params)
    if params["gene_linkage"]:
        arguments |= {"cluster.features": True, "method.features": params["gene_linkage"]}
    if complementary:
        arguments["uorth"] = run_sparcl("sparse_hierarchical", x=X, **arguments)["u"]
    answer = run_sparcl("sparse_hierarchical", x=X, **arguments)
    return answer | {"u": answer["u"][np.triu_indices(len(X), 1)]}


def tree_gap(X, k, dissimilarity):
    return _gap(
        X, "HierarchicalSparseCluster.permute", dissimilarity=DISSIMILARITIES[dissimilarity]
    )


def treeview(X, k, bound):
    with tempfile.TemporaryDirectory() as folder:
        prefix = Path(folder, "tree")
        files = {"output.cluster.files": True, "outputfile.prefix": str(prefix)}
        files["cluster.features"] = True
        run_sparcl("sparse_hierarchical", x=X, k=k, method="average", wbound=bound, **files)
        return {end: prefix.with_suffix(f".{end}").read_text() for end in ("cdt", "atr", "gtr")}
