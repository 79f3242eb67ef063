"""The per-gene score that the weight step maximises."""

import numpy as np

from .._typing import Array
from .jit import brief


@brief
def gene_scores(sums: Array, squares: Array, offset: Array, sizes: Array, factors: Array) -> Array:
    """`a_j = T_j − Σ_k factors_k W_kj`, from each cluster's sums of values whose mean is `offset`.

    It is computed as the between-cluster sum of squares plus `Σ_k (1 − factors_k) W_kj`, so that
    nothing large cancels. `squares` is read only for clusters whose factor is not 1.
    """
    p = sums.shape[1]
    scores = np.zeros(p)
    for k in range(len(sizes)):
        if sizes[k] == 0:
            continue
        size, share, rest = float(sizes[k]), 1.0 / sizes[k], 1.0 - factors[k]
        for j in range(p):
            scores[j] += (sums[k, j] - size * offset[j]) ** 2 * share
        if rest != 0.0:
            for j in range(p):
                scores[j] += rest * (squares[k, j] - sums[k, j] ** 2 * share)
    return scores
