"""The one runner behind every tool: take the matrix, check it, fit, and store the result."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from anndata import AnnData
from sklearn.utils import get_tags

from .._checks import as_seed, check_choice
from .._matrix import as_matrix, summarise
from .._matrix.matrix import take_genes
from .._messages import info, recording_warnings, warn
from .._n_clusters.choose import choose_n_clusters
from .._n_clusters.rules import RULES
from .._typing import Values
from ..cluster._base import GeneClusterer
from ..cluster._validation import check_enough_samples, check_finite
from ..pp._scale import SCALES, detect_scale
from ._arguments import allowed_counts, check_key, one_seed
from ._input import fill_missing, get_mask, get_values
from ._store import all_centres, store


def run(name: str, kind: type[GeneClusterer], arguments: Mapping[str, Any]) -> AnnData | None:
    """Run the tool `name`. `arguments` are its `locals()`: the common ones, then `kind`'s own."""
    own = dict(arguments)
    adata, layer, mask_var, key, copy = (
        own.pop(word) for word in ("adata", "layer", "mask_var", "key_added", "copy")
    )
    key = check_key(name if key is None else key)
    seed = one_seed(own.pop("rng"), own.pop("random_state"))
    k_rule, candidates = own.pop("k_rule"), allowed_counts(own.pop("n_clusters"), own.get("init"))
    estimator = kind(random_state=seed, **own)

    everything, mask = get_values(adata, layer), get_mask(adata, mask_var)
    X = everything if mask is None else take_genes(everything, np.flatnonzero(mask))
    if mask is not None and np.shape(own.get("init", ()))[1:] == mask.shape:
        estimator.set_params(init=np.asarray(own["init"])[:, mask])
    matrix = as_matrix(X)
    takes_missing = get_tags(estimator).input_tags.allow_nan and np.isnan(matrix.mean).any()
    complete = fill_missing(X) if takes_missing else X
    names = adata.var_names if mask is None else adata.var_names[mask]
    check_finite(summarise(complete)[0] if takes_missing else matrix.mean, names)
    check_enough_samples(X, min(candidates or [2]))

    with recording_warnings() as said:
        _warn_if_unlogged(X)
        k_selection = settle_n_clusters(name, estimator, lambda: complete, candidates, k_rule)
        estimator.fit(matrix)

    extras = estimator._extras()
    extras.params["layer"] = layer
    extras.uns = {"k_selection": k_selection, "warnings": said, **extras.uns}
    if mask is not None and "centers" not in extras.varm:
        extras.varm["centers"] = all_centres(everything, estimator.labels_)
    return store(adata, name, key, estimator, extras, mask, copy=copy)


def settle_n_clusters(
    name: str,
    estimator: GeneClusterer,
    values: Callable[[], Values],
    candidates: list[int] | None,
    k_rule: str,
) -> dict[str, Any] | None:
    """Set the estimator's `n_clusters`. If it is chosen from `values()`, return the evidence."""
    check_choice("k_rule", k_rule, RULES)
    if candidates is not None and len(candidates) == 1:
        estimator.n_clusters = candidates[0]
        return None
    seed, n_jobs = as_seed(estimator.random_state), estimator.n_jobs
    selection = choose_n_clusters(values(), candidates, rule=k_rule, rng=seed, n_jobs=n_jobs)
    estimator.n_clusters = selection["n_clusters"]
    info(f"{name}: chose n_clusters={estimator.n_clusters} by the rule {k_rule!r}")
    return selection


def _warn_if_unlogged(X: Values) -> None:
    if (scale := detect_scale(X)) != "logged":
        warn(
            f"The values look like {SCALES[scale]}, not logs, so the most highly expressed "
            "genes will decide the clusters. Run `gs.pp.prepare(adata)` first."
        )
