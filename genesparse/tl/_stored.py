"""Getting back the estimator and the matrix behind a stored result."""

import numpy as np
from anndata import AnnData

from .. import cluster
from .._matrix.matrix import take_genes
from .._results import used_genes
from .._typing import Values
from ..cluster._base import GeneClusterer
from ._input import get_values


def stored_input(adata: AnnData, key: str) -> Values:
    """The matrix that the result `key` was fitted to: its layer, and the genes in its mask."""
    X, genes = get_values(adata, adata.uns[key]["params"].get("layer")), used_genes(adata, key)
    return X if genes.all() else take_genes(X, np.flatnonzero(genes))


def stored_estimator(adata: AnnData, key: str) -> GeneClusterer:
    """An unfitted estimator with the parameters that the result `key` ended up with."""
    params = dict(adata.uns[key]["params"])
    params["random_state"] = params.pop("rng")
    if "l1_bound" in params:
        params.pop("n_genes", None)
    estimator = getattr(cluster, str(adata.uns[key]["estimator"]))()
    known = estimator.get_params()
    plain = {
        n: v.item() if isinstance(v, np.generic) else v for n, v in params.items() if n in known
    }
    return estimator.set_params(**plain)
