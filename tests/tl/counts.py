import numpy as np

import genesparse as gs


def counts(n_samples=48, n_genes=150):
    """Three planted clusters as read counts, at depths that differ between samples."""
    adata, rng = (
        gs.datasets.simulate(n_samples, n_genes, 3, n_informative=30),
        np.random.default_rng(0),
    )
    depth = rng.lognormal(0, 0.5, (n_samples, 1))
    adata.X = rng.poisson(20 * depth * 2 ** (adata.X / 2)).astype(np.float64)
    return adata


def error(adata, key="subtype"):
    return gs.metrics.misclassification_rate(adata.obs["label"], adata.obs[key])
