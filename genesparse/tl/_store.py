"""Writing a fitted estimator's result into an `AnnData`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from anndata import AnnData

from .._matrix import ClusterMoments, as_matrix
from .._messages import count, info, listing, recording_warnings, warn
from .._results import copy_in_memory, replace_result
from .._typing import Array, Values
from .._version import __version__
from ..cluster._base import Extras, GeneClusterer


def store(
    adata: AnnData,
    name: str,
    key: str,
    estimator: GeneClusterer,
    extras: Extras,
    mask: Array | None,
    *,
    copy: bool,
) -> AnnData | None:
    """Write a fitted estimator's result, and say so. Warnings come first: they may be errors."""
    labels, n_clusters = estimator.labels_, int(estimator.labels_.max()) + 1
    with recording_warnings() as said:
        _warn_of_tiny_clusters(labels, adata.obs_names)
    said = [*extras.uns.get("warnings", ()), *said]

    def on_all_genes(values: Array, fill: float) -> Array:
        if mask is None or len(values) == len(mask):
            return values
        fill = fill if values.dtype.kind == "f" else 0
        full = np.full((len(mask), *values.shape[1:]), fill, dtype=values.dtype)
        full[mask] = values
        return full

    weights = on_all_genes(estimator.weights_, 0.0)
    names = [str(k) for k in range(n_clusters)]
    slots: dict[str, Any] = {
        f"obs/{key}": pd.Categorical.from_codes(labels, names),
        f"var/{key}_weight": weights,
        f"var/{key}_selected": weights > 0,
        f"varm/{key}_centers": on_all_genes(
            np.ascontiguousarray(estimator.cluster_centers_.T), np.nan
        ),
    }
    if mask is not None:
        slots[f"var/{key}_mask"] = mask
    if extras.embedding is not None:
        slots[f"obsm/X_{key}"] = extras.embedding
    for part in ("obs", "obsp", "var", "varm"):
        for suffix, values in getattr(extras, part).items():
            by_gene = part.startswith("var")
            slots[f"{part}/{key}_{suffix}"] = on_all_genes(values, np.nan) if by_gene else values

    params = estimator.get_params() | extras.params
    params["rng"] = params.pop("random_state")
    del params["n_jobs"]
    entry = {
        "method": name,
        "estimator": type(estimator).__name__,
        "params": params,
        "objective": float(estimator.objective_),
        "n_iter": int(estimator.n_iter_),
        "converged": bool(estimator.converged_),
        "version": __version__,
        **extras.uns,
        "warnings": np.array(said, object) if said else None,
    }
    if copy:
        adata = copy_in_memory(adata)
    replace_result(adata, key, _plain_values(entry), slots)

    for note in extras.notes:
        info(f"{name}: {note}")
    info(
        f"{name}: {count(n_clusters, 'cluster')} of {listing(np.bincount(labels), 20)} samples, "
        f"from {count(int((weights > 0).sum()), 'gene')}; "
        f"added obs[{key!r}], var['{key}_weight'] and uns[{key!r}]"
    )
    return adata if copy else None


def _warn_of_tiny_clusters(labels: Array, names: pd.Index) -> None:
    sizes = np.bincount(labels)
    tiny = (sizes <= max(5, len(labels) // 100)) & (sizes < len(labels) / len(sizes) / 4) | (
        sizes == 1
    )
    if tiny.any():
        warn(
            f"Very few samples are in cluster {listing(np.flatnonzero(tiny))} "
            f"({listing(names[tiny[labels]])}). They may be outliers and not a subtype: check "
            "their quality, and cluster again without them."
        )


def all_centres(X: Values, labels: Array) -> Array:
    with np.errstate(invalid="ignore"):
        moments = ClusterMoments(as_matrix(X), int(labels.max()) + 1).update(labels)
        return np.ascontiguousarray(moments.centres().T)


def _plain_values(entry: Mapping[str, Any]) -> dict[str, Any]:
    """`entry` as any h5ad writer takes it: no None, and arrays for sequences."""
    plain: dict[str, Any] = {}
    for name, value in entry.items():
        if isinstance(value, Mapping):
            plain[name] = _plain_values(value)
        elif isinstance(value, list | tuple | range):
            plain[name] = np.array(value)
        elif isinstance(value, pd.DataFrame) and name == "init":
            plain[name] = value.to_numpy()
        elif value is not None:
            plain[name] = value
    return plain
