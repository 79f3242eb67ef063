"""IF-HCT-PCA's first call for its n, against one thin SVD: `python -m benchmarks.if_pca`."""

from functools import partial

import numpy as np

import genesparse as gs

from ._common import begin, in_fresh_process, timed


def first_call() -> tuple[float, float]:
    X = gs.datasets.simulate(181, 12_533, 2, n_informative=250, effect=4).X
    gs.cluster.IFPCA(2).fit(X[:40, :2000].copy())  # Loads the kernels, with another n.
    svd = timed(partial(np.linalg.svd, X, full_matrices=False), 3)[0]
    return timed(partial(gs.cluster.IFPCA(2).fit, X))[0], svd


if __name__ == "__main__":
    begin()
    ours, svd = in_fresh_process(first_call)
    print(f"181 × 12,533: {ours:.3f} s; thin SVD {svd:.3f} s; ratio {ours / svd:.2f}")
