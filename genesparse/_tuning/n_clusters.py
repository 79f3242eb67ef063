"""Choosing the number of clusters without labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._checks import check_choice
from .._typing import Values


def choose_n_clusters(
    X: Values, candidates: Sequence[int] | None, *, rule: str, rng: int, n_jobs: int | None
) -> dict[str, Any]:
    """The evidence for each candidate and the one chosen: `uns[key]["k_selection"]`."""
    from .._matrix import as_matrix
    from ..cluster._alternation import Alternation
    from ..cluster._kmeans import KMeansStep
    from .silhouette import weighted_silhouette

    check_choice("k_rule", rule, ("auto", "silhouette"))
    generator = np.random.default_rng(rng)
    matrix = as_matrix(X).subsample(1000, generator)
    n, p = matrix.shape
    ks = [k for k in candidates or range(2, 9) if k <= max(n // 2, 2)]
    scores = []
    for k in ks:
        method = Alternation(KMeansStep(), k, "random", 20, 20, 1e-4)
        moments, starts = method.begin(matrix, generator)
        fit = method.fit(moments, starts[0], np.sqrt(p), generator)
        scores.append(weighted_silhouette(matrix, fit.weights, fit.partition.labels))
    table = pd.DataFrame({"n_clusters": ks, "score": scores, "score_sd": 0.0})
    return {"rule": "silhouette", "n_clusters": ks[int(np.argmax(scores))], "table": table}
