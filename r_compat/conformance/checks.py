"""What genesparse must give in each kind of case, given sparcl's answer."""

import re
import tempfile
import warnings
from typing import Any

import numpy as np
from anndata import AnnData
from numpy.testing import assert_allclose, assert_array_equal, assert_array_less
from sklearn.exceptions import ConvergenceWarning

import genesparse as gs

from .cases import GAP_BOUNDS, GAP_PERMUTATIONS, Case, starting_centres

WEIGHTS = 2e-4  # Absolute. sparcl's bisection for the bound is good to no more.
RELATIVE = 5e-4  # What that leaves of objectives, dissimilarities and heights.


def check(case: Case, answer: Any) -> None:
    """Raise `AssertionError` unless genesparse agrees with `answer`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # sparcl stops there too, silently.
        globals()[case.kind](case.data.values(), case.data.k, answer, **case.settings)


def assert_same_partition(ours, theirs):
    assert_array_equal(np.equal.outer(ours, ours), np.equal.outer(theirs, theirs), "partition")


def assert_same_tree(linkage, hclust, tolerance):
    """The same merges in the same order, at the same heights."""
    n, merge = len(linkage) + 1, np.array(hclust["merge"])
    assert_array_equal(linkage[:, :2], np.where(merge < 0, -merge - 1, merge + n - 1), "merges")
    _assert_near(linkage[:, 2], hclust["height"], tolerance, "heights")


def _assert_near(ours, theirs, tolerance, what):
    assert_allclose(ours, theirs, rtol=0, atol=tolerance * np.abs(theirs).max(), err_msg=what)


def _assert_same_weights(fit, answer):
    assert_allclose(fit.weights_, answer["weights"], rtol=0, atol=WEIGHTS, err_msg="weights")


def kmeans(X, k, answer, start, bounds, max_iter):
    model = gs.cluster.SparseKMeans(k, init=starting_centres(X, k, start), max_iter=max_iter)
    fits = model.path(X, bounds) if bounds[1:] else [model.set_params(l1_bound=bounds[0]).fit(X)]
    for fit, theirs in zip(fits, answer, strict=True):
        assert_same_partition(fit.labels_, theirs["labels"])
        _assert_same_weights(fit, theirs)
        assert_allclose(fit.objective_history_, theirs["history"], rtol=RELATIVE)
        assert_allclose(fit.total_ss_ - fit.scores_, theirs["within"], rtol=1e-7)


def random_starts(X, k, answer, bound, n_seeds):
    """The two draw different starts, so it is the mean over seeds that must be no worse."""
    models = (gs.cluster.SparseKMeans(k, l1_bound=bound, random_state=s) for s in range(n_seeds))
    ours = np.array([model.fit(X).objective_ for model in models])
    theirs = np.array(answer)
    error = np.sqrt((ours.var(ddof=1) + theirs.var(ddof=1)) / n_seeds)
    assert_array_less(theirs.mean() * (1 - RELATIVE) - 2 * error, ours.mean(), "mean objective")


def _assert_same_gaps(model, X, answer):
    """Within four standard errors of the difference of two means over permutations."""
    model.set_params(l1_bound=GAP_BOUNDS, n_permutations=GAP_PERMUTATIONS, rule="max")
    table = model.fit(X).tuning_
    assert_allclose(table["objective"], answer["tots"], rtol=RELATIVE)
    assert_allclose(table["n_genes"], answer["nnonzerows"], atol=1)
    error = np.hypot(table["gap_sd"], answer["sdgaps"]) / np.sqrt(GAP_PERMUTATIONS)
    assert_array_less(np.abs(table["gap"] - answer["gaps"]), 4 * error, "gaps")


def kmeans_gap(X, k, answer):
    _assert_same_gaps(gs.cluster.SparseKMeans(k, max_iter=6), X, answer)


def minmax_weights(X, k, answer, bound, alpha_max):
    model = gs.cluster.SparseMinMaxKMeans(k, l1_bound=bound, alpha_max=alpha_max)
    fit = model.set_params(init=starting_centres(X, k, "good")).fit(X)
    assert_array_equal(fit.labels_, answer["labels"])
    _assert_same_weights(fit, answer)
    assert_allclose(fit.objective_, answer["objective"], rtol=RELATIVE)


def tree(X, k, answer, complementary=False, **settings):
    fit = gs.cluster.SparseHierarchical(k, **settings).fit(X)
    if complementary:
        fit.set_params(orthogonal_to=fit.dissimilarity_).fit(X)
    _assert_same_weights(fit, answer)
    assert_same_partition(fit.labels_, answer["labels"])
    assert_allclose(fit.objective_, answer["objective"], rtol=RELATIVE)
    _assert_near(fit.dissimilarity_[np.triu_indices(len(X), 1)], answer["u"], RELATIVE, "u")
    assert_same_tree(fit.linkage_, answer["tree"], RELATIVE)
    if "gene_linkage" in settings:
        assert_same_tree(fit.gene_linkage_, answer["gene_tree"], 1e-7)


def tree_gap(X, k, answer, dissimilarity):
    _assert_same_gaps(gs.cluster.SparseHierarchical(k, dissimilarity=dissimilarity), X, answer)


def treeview(X, k, answer, bound):
    adata = AnnData(X)
    adata.obs_names = [f"Sample {i + 1}" for i in range(adata.n_obs)]
    adata.var_names = [f"Gene {j + 1}" for j in range(adata.n_vars)]
    adata.var["description"] = ""
    gs.tl.sparse_hierarchical(adata, k, l1_bound=bound)
    with tempfile.TemporaryDirectory() as folder:
        paths = gs.tl.write_treeview(adata, f"{folder}/tree", description="description")
        ours = {path.suffix[1:]: path.read_text() for path in paths}
    theirs = re.sub(r"\bNA\b", "", answer["cdt"])  # We leave a missing value's cell empty.
    assert_array_equal(ours["cdt"].splitlines(), theirs.splitlines())
    for end in ("atr", "gtr"):
        a, b = (np.array(files[end].split()).reshape(-1, 4) for files in (ours, answer))
        assert_array_equal(a[:, :3], b[:, :3])
        assert_allclose(a[:, 3].astype(float), b[:, 3].astype(float), atol=1e-4)
