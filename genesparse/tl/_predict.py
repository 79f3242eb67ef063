"""Assign new samples to the clusters of a stored result."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd
from anndata import AnnData

from .._io import read
from .._memory import require_memory
from .._messages import count, info, listing, warn
from .._results import copy_in_memory, resolve_key, result_keys, write_slots
from .._typing import Array
from ..pp._replay import replay
from ._arguments import check_key
from ._labels import inlier_labels
from ._prepared import fitted_values, preparation, working_copy

_MOST_REFERENCE_SAMPLES = 1000
_LEAST_AGREEMENT = 0.8


def predict(
    new: AnnData,
    reference: AnnData | str | os.PathLike[str],
    key: str | None = None,
    *,
    layer: str | None = None,
    key_added: str | None = None,
    copy: bool = False,
) -> AnnData | None:
    r"""Assign new samples to the clusters of a stored or exported result.

    Genes are matched by name, and a copy of the new values goes through the steps that prepared
    the reference. Each sample then goes to the nearest centre, by the squared distance
    :math:`d_k(x) = \sum_j \omega_j (x_j - c_{kj})^2` over the selected genes that it has. MinMax's
    cluster weights and IF-PCA's axes are used where the result has them. A sample's answer does not
    depend on the other new samples, so nothing corrects for a batch or another platform.

    The confidence in cluster a is :math:`\min_b (d_b(x) - d_a(x)) / d_b(c_a)`: 0 on a border and 1
    at the centre or beyond. It is not a probability. Missing genes lower it, and it is 0 for a
    sample more than 1.5 times as far from its centre as any of the reference is.

    Parameters
    ----------
    new
        The new samples, on the scale that the reference had before it was prepared.
    reference
        An `AnnData` with a result, or the path of an export.
    key
        The result. The default is the latest.
    layer
        Use this layer of `new` instead of `X`.
    key_added
        The name under which the answer is stored in `new`. The default is `key`.
    copy
        Return a copy with the answer instead of writing to `new`.

    Returns
    -------
    A copy of `new` if `copy`, else `None`. These are set, with `key_added` for `key` if given:

    - `obs[key]`: the reference's clusters.
    - `obs[f"{key}_confidence"]`: from 0 to 1.
    - `uns[f"{key}_prediction"]`: the reference's `key` and `method`; `n_genes` selected, of which
      `n_missing` have no value in `new`, named in `missing_genes`; their share `missing_weight`
      of the weight; `n_far` samples unlike the reference; and `agreement`, the share of the
      reference's own samples that this rule puts in their cluster.

    Examples
    --------
    >>> import genesparse as gs
    >>> adata = gs.datasets.simulate()
    >>> reference, new = adata[:60].copy(), adata[60:].copy()
    >>> gs.tl.subtype(reference, 3)
    >>> gs.tl.predict(new, reference)
    >>> gs.metrics.misclassification_rate(new.obs["label"], new.obs["subtype"])
    0.0
    """
    work = working_copy(new, layer)
    reference = reference if isinstance(reference, AnnData) else read(reference)
    key = resolve_key(reference, key)
    name = check_key(key if key_added is None else key_added)
    if name in result_keys(new):
        raise ValueError(
            f"The new samples hold a clustering result of their own under {name!r}. Give "
            "`key_added`, so that it is not overwritten."
        )
    genes = np.flatnonzero(reference.var[f"{key}_selected"].to_numpy(dtype=bool))
    labels, clusters = _by_centre(reference, key)
    if len(clusters) < 2 or not len(genes):
        raise ValueError(
            f"The result {key!r} has one cluster or no genes, so there is nothing to assign "
            "samples to. Cluster the reference with `n_clusters` of 2 or more."
        )
    require_memory(
        40 * new.n_obs * len(genes),
        f"Assigning {new.n_obs:,} samples on {len(genes):,} genes",
        "Assign fewer samples at a time.",
    )

    record, recorded = preparation(reference, key)
    values, observed = replay(work, record, np.searchsorted(recorded, genes))
    rule, agreement, radius = _nearest_centre(reference, key, genes, labels)
    absent = ~observed.any(axis=0)
    _check_genes(new, reference.var_names[genes], observed)
    assigned, confidence, distance = rule.assign(values, observed)
    far = distance > 1.5**2 * radius
    confidence[far] = 0.0

    weights = reference.var[f"{key}_weight"].to_numpy(dtype=np.float64)[genes]
    entry = {
        "key": key,
        "method": str(reference.uns[key]["method"]),
        "n_genes": len(genes),
        "n_missing": int(absent.sum()),
        "missing_genes": np.array(reference.var_names[genes[absent]], dtype=object),
        "missing_weight": float(weights[absent].sum() / weights.sum()),
        "n_far": int(far.sum()),
        "agreement": agreement,
    }
    _warn_of_doubts(entry, new.obs_names[far])
    slots = {
        f"obs/{name}": pd.Categorical.from_codes(assigned, clusters),
        f"obs/{name}_confidence": confidence,
        f"uns/{name}_prediction": entry,
    }
    if copy:
        new = copy_in_memory(new)
    write_slots(new, slots, remove=[f"uns/{name}_colors"])
    info(
        f"predict: assigned {count(new.n_obs, 'sample')} on {count(len(genes), 'gene')}, "
        f"{absent.sum():,} of them missing; added obs[{name!r}] and obs['{name}_confidence']"
    )
    return new if copy else None


@dataclass
class _Rule:
    """The distance to centre k is `factors_k` times the weighted or projected sum of squares."""

    centres: Array
    weights: Array
    factors: Array
    axes: Array | None

    def distances(self, values: Array, observed: Array) -> Array:
        """Samples × clusters, over the genes observed."""
        gaps = (np.where(observed, values - centre, 0.0) for centre in self.centres)
        if self.axes is None:
            sums = [gap**2 @ self.weights for gap in gaps]
        else:
            sums = [((gap @ self.axes) ** 2).sum(axis=1) for gap in gaps]
        return np.transpose(sums) * self.factors

    def assign(self, values: Array, observed: Array) -> tuple[Array, Array, Array]:
        """Each sample's cluster, confidence, and weighted mean square difference from it."""
        distances = self.distances(values, observed)
        labels = distances.argmin(axis=1)
        apart = self.distances(self.centres, np.array(True))[labels]
        margins = distances - distances.min(axis=1, keepdims=True)
        margins = np.divide(margins, apart, out=np.zeros_like(margins), where=apart > 0)
        margins[np.arange(len(labels)), labels] = 1.0
        squares = np.where(observed, values - self.centres[labels], 0.0) ** 2 @ self.weights
        seen = np.maximum(observed @ self.weights, np.finfo(np.float64).tiny)
        return labels, margins.min(axis=1), squares / seen


def _by_centre(reference: AnnData, key: str) -> tuple[Array, pd.Index]:
    """Labels and names in the order of the centres, though the clusters were renamed since."""
    labels, names = inlier_labels(reference, key)
    numbers = pd.Index([str(k) for k in range(reference.varm[f"{key}_centers"].shape[1])])
    if names.isin(numbers).all():
        return np.append(numbers.get_indexer(names), -1)[labels], numbers
    if len(names) != len(numbers):
        raise ValueError(
            f"The result {key!r} has {len(numbers)} centres, but obs[{key!r}] now has "
            f"{count(len(names), 'cluster')}. Use the reference as the tool left it, and merge "
            "clusters afterwards."
        )
    return labels, names


def _nearest_centre(
    reference: AnnData, key: str, genes: Array, labels: Array
) -> tuple[_Rule, float, float]:
    """The result's rule, how often it gives the reference's labels, and its largest distance."""
    entry, owned = reference.uns[key], list(reference.uns[key]["slots"])
    centres = np.asarray(reference.varm[f"{key}_centers"], dtype=np.float64)[genes].T
    column = f"{key}_distance_weight" if f"var/{key}_distance_weight" in owned else f"{key}_weight"
    factors = np.ones(len(centres))
    if "cluster_weights" in entry:
        power = entry["alpha"] * (1 if entry["params"]["distance"] == "sqeuclidean" else 2)
        factors = np.asarray(entry["cluster_weights"]) ** power
    axes = None
    if f"varm/{key}_loadings" in owned:
        axes = np.asarray(reference.varm[f"{key}_loadings"])[genes]

    step = -(-reference.n_obs // _MOST_REFERENCE_SAMPLES)
    samples = np.flatnonzero(labels >= 0)[::step]
    own = fitted_values(reference, key, genes, samples)
    seen = np.isfinite(own)
    weights = reference.var[column].to_numpy(dtype=np.float64)[genes]
    rule = _Rule(centres, weights, factors, axes)
    assigned, _, distance = rule.assign(own, seen)
    return rule, float(np.mean(assigned == labels[samples])), float(distance.max())


def _check_genes(new: AnnData, selected: pd.Index, observed: Array) -> None:
    if not observed.any():
        raise ValueError(
            f"The new samples have none of the {count(len(selected), 'selected gene')} "
            f"({listing(selected, 3)}); theirs are named like {listing(new.var_names[:3])}. Give "
            "both the same kind of `var_names`, with samples as rows."
        )
    if len(blank := new.obs_names[~observed.any(axis=1)]):
        warn(
            f"Found {count(len(blank), 'sample')} with no value for any selected gene "
            f"({listing(blank)}). Such samples are put in the first cluster, with confidence 0."
        )


def _warn_of_doubts(entry: dict, far: pd.Index) -> None:
    if entry["missing_weight"] > 0.5:
        warn(
            f"The new samples lack {entry['n_missing']:,} of the {entry['n_genes']:,} selected "
            f"genes ({listing(entry['missing_genes'])}), with {entry['missing_weight']:.0%} of the "
            "weight. Check the gene names, or cluster the reference on the shared genes."
        )
    if len(far):
        warn(
            f"Found {count(len(far), 'new sample')} unlike any of the reference ({listing(far)}), "
            "so confidence is 0 there. Check for another platform, scale or batch, or a new type."
        )
    if entry["agreement"] < _LEAST_AGREEMENT:
        warn(
            f"The nearest centre is their own for only {entry['agreement']:.0%} of the reference's "
            "samples, so it describes these clusters poorly, or their order was changed. Treat "
            "the answers with care."
        )
