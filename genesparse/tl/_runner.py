"""The one runner behind every tool: take the matrix, check it, fit, and store the result."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from anndata import AnnData
from sklearn.utils import get_tags

from .. import cluster
from .._checks import as_seed, check_whole
from .._matrix import ClusterMoments, as_matrix, summarise
from .._matrix.matrix import take_genes
from .._messages import count, info, listing, recording_warnings, warn
from .._results import replace_result, used_genes
from .._tuning.n_clusters import choose_n_clusters
from .._typing import Array, Values
from .._version import __version__
from ..cluster._base import Extras, GeneClusterer
from ..cluster._validation import check_enough_samples, check_finite
from ..pp._scale import SCALES, detect_scale
from ._input import get_mask, get_values

_RESERVED_KEYS = ("", ".", "_index", "genesparse", "prepare")


def run(name: str, kind: type[GeneClusterer], arguments: Mapping[str, Any]) -> AnnData | None:
    """Run the tool `name`. `arguments` are its `locals()`: the common ones, then `kind`'s own."""
    own = dict(arguments)
    adata, layer, mask_var, key, copy = (
        own.pop(word) for word in ("adata", "layer", "mask_var", "key_added", "copy")
    )
    key = _check_key(name if key is None else key)
    seed = _seed(own.pop("rng"), own.pop("random_state"))
    k_rule, candidates = own.pop("k_rule"), _candidates(own.pop("n_clusters"), own.get("init"))
    estimator = kind(random_state=seed, **own)

    everything, mask = get_values(adata, layer), get_mask(adata, mask_var)
    X = everything if mask is None else take_genes(everything, np.flatnonzero(mask))
    if mask is not None and np.shape(own.get("init"))[1:] == mask.shape:
        estimator.set_params(init=np.asarray(own["init"])[:, mask])
    sums = summarise(X)[0]
    takes_missing = get_tags(estimator).input_tags.allow_nan and np.isnan(sums).any()
    complete = _fill_missing(X) if takes_missing else X
    names = adata.var_names if mask is None else adata.var_names[mask]
    check_finite(summarise(complete)[0] if takes_missing else sums, names)
    check_enough_samples(X, min(candidates or [2]))

    with recording_warnings() as said:
        _warn_if_unlogged(X)
        k_selection = None
        if candidates is None or len(candidates) > 1:
            k_selection = choose_n_clusters(
                complete, candidates, rule=k_rule, rng=seed, n_jobs=own["n_jobs"]
            )
            candidates = [k_selection["n_clusters"]]
            info(f"{name}: chose n_clusters={candidates[0]} by the rule {k_selection['rule']!r}")
        estimator.set_params(n_clusters=candidates[0]).fit(X)

    extras = estimator._extras()
    extras.params["layer"] = layer
    extras.uns = {"k_selection": k_selection, "warnings": said, **extras.uns}
    if mask is not None and "centers" not in extras.varm:
        extras.varm["centers"] = _all_centres(everything, estimator.labels_)
    return store(adata, name, key, estimator, extras, mask, copy=copy)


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
        adata = adata.to_memory(copy=True) if adata.isbacked else adata.copy()
    replace_result(adata, key, _plain_values(entry), slots)

    for note in extras.notes:
        info(f"{name}: {note}")
    info(
        f"{name}: {count(n_clusters, 'cluster')} of {listing(np.bincount(labels), 20)} samples, "
        f"from {count(int((weights > 0).sum()), 'gene')}; "
        f"added obs[{key!r}], var['{key}_weight'] and uns[{key!r}]"
    )
    return adata if copy else None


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


def _check_key(key: Any) -> str:
    if not isinstance(key, str) or key in _RESERVED_KEYS or "/" in key:
        raise ValueError(f"`key_added` cannot be {key!r}. Choose another name, without a slash.")
    return key


def _seed(rng: Any, random_state: Any) -> int:
    if random_state is None:
        return as_seed(rng)
    if not (isinstance(rng, Integral) and rng in (0, random_state)):
        raise ValueError("`rng` and `random_state` are two names for the seed. Give only one.")
    return as_seed(random_state)


def _candidates(n_clusters: Any, init: Any) -> list[int] | None:
    """The numbers of clusters that are allowed, or None for any."""
    if n_clusters is None:
        if np.ndim(init) != 2:
            return None
        n_clusters = len(init)
    several = isinstance(n_clusters, Iterable) and not isinstance(n_clusters, str)
    numbers = sorted(
        {check_whole("n_clusters", k) for k in (n_clusters if several else [n_clusters])}
    )
    if not (allowed := [k for k in numbers if k > 1]):
        raise ValueError(
            f"`n_clusters` must be at least 2, not {n_clusters!r}: with one cluster no gene "
            "separates anything. Leave it out to have it chosen from the data."
        )
    return allowed


def _fill_missing(X: Values) -> Values:
    """A copy with each missing value replaced by its gene's mean."""
    X = X.tocsr(copy=True) if scipy.sparse.issparse(X) else np.array(X)
    values = X.data if scipy.sparse.issparse(X) else X.reshape(-1)
    missing = np.flatnonzero(np.isnan(values))
    genes = X.indices[missing] if scipy.sparse.issparse(X) else missing % X.shape[1]
    values[missing] = 0
    present = X.shape[0] - np.bincount(genes, minlength=X.shape[1])
    values[missing] = (summarise(X)[0] / np.maximum(present, 1))[genes]
    return X


def _warn_if_unlogged(X: Values) -> None:
    if (scale := detect_scale(X)) != "logged":
        warn(
            f"The values look like {SCALES[scale]}, not logs, so the most highly expressed "
            "genes will decide the clusters. Run `gs.pp.prepare(adata)` first."
        )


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


def _all_centres(X: Values, labels: Array) -> Array:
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
