"""A stored result's clusters as numbers."""

import numpy as np
import pandas as pd
from anndata import AnnData

from .._typing import Array


def cluster_labels(adata: AnnData, key: str) -> tuple[Array, pd.Index]:
    """Each sample's cluster number, -1 where it has none, and the clusters' present names."""
    clusters = pd.Categorical(adata.obs[key]).remove_unused_categories()
    return clusters.codes.astype(np.int64), clusters.categories


def inlier_labels(adata: AnnData, key: str) -> tuple[Array, pd.Index]:
    """`cluster_labels`, with -1 also for the samples that the method set aside."""
    labels, names = cluster_labels(adata, key)
    labels[adata.obs_names.isin(adata.uns[key].get("outliers", ()))] = -1
    return labels, names
