"""The three ways in which `predict` brings new samples and a reference together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy.stats import median_abs_deviation

from .._adata.genes import match_genes
from .._adata.results import used_genes
from .._adata.values import get_values
from .._base.messages import count, listing
from .._base.spelling import function, option, part
from .._base.typing import Array, Values
from .._matrix import as_matrix
from .._matrix.arrays import dense, own_rows
from .._matrix.matrix import take_genes, take_samples
from .._matrix.rows import map_rows, take_block
from .._matrix.sketch import spaced_rows
from .._matrix.summary import summarise, summarise_groups
from .._statistics.pairs import Rules, learn_rules
from ..cluster._base import GeneClusterer
from ..pp._draft import Draft
from ..pp._prepare import prepare_new_cohort
from ..pp._record import valid_record
from ..pp._replay import Replay, plan_replay
from ._input import spread
from ._stored import fitted_estimator, fitted_values, labels_by_center, stored_recipe

FEWEST_FOR_COHORT = 10  # With fewer, a gene's mean and deviation are mostly those of one sample.
_MOST_SAMPLES = 1000  # Of the reference, and of a new cohort, from which anything is estimated.
_FAR = 1.5  # Times the distance from its centre of the reference's farthest sample.
_UNUSUAL = 3.5  # Robust standard deviations of the logs of the reference's own misfits.
_MIX_ROUNDS = 10  # At most, of matching the genes and assigning the samples in turn.
_BLOCK_VALUES = 2**22


class Calls(NamedTuple):
    """Arrays over the new samples."""

    labels: Array
    confidence: Array
    fits: Array
    is_far: Array
    is_blank: Array
    #: The reference's genes that the rule reads, their weights, and which the new samples have.
    genes: Array
    weights: Array
    observed: Array
    #: The share of the reference's own samples that the rule puts in their cluster.
    agreement: float


@dataclass
class Reference:
    """A stored result with its fitted estimator, and up to 1,000 of its samples."""

    adata: AnnData
    key: str

    def __post_init__(self) -> None:
        labels, self.clusters = labels_by_center(self.adata, self.key)
        self.model, self.genes = fitted_estimator(self.adata, self.key, labels)
        samples = spaced_rows(self.adata.n_obs, _MOST_SAMPLES)
        self.samples = samples[labels[samples] >= 0]
        self.labels = labels[self.samples]

    @cached_property
    def values(self) -> Array:
        return fitted_values(self.adata, self.key, self.genes, self.samples)

    def no_shared_genes(self, new: AnnData) -> ValueError:
        """The error for new samples that have none of the selected genes."""
        selected = self.adata.var_names[self.genes[self.model.weights_ > 0]]
        return ValueError(
            f"The new samples have none of the {count(len(selected), 'selected gene')} "
            f"({listing(selected, 3)}); theirs are named like {listing(new.var_names[:3])}. Give "
            f"both the same kind of {part('var_names')} ({function('pp.rename_genes')}), with "
            "samples as rows."
        )


def by_replay(new: AnnData, reference: Reference, layer: str | None) -> Calls:
    """`match="none"`: the new values go through the reference's own steps."""
    recipe = stored_recipe(reference.adata, reference.key)
    return by_centers(reference, *plan_replay(new, recipe, reference.genes, layer))


def by_cohort(new: AnnData, reference: Reference, layer: str | None) -> Calls:
    """`match="cohort"`: each gene gets the reference's mean and deviation."""
    return match_cohort(new, reference, layer).calls


class Cohort(NamedTuple):
    """New samples that were prepared on their own, and matched to a reference."""

    calls: Calls
    draft: Draft
    #: For each of the reference's genes, its column in the draft, or -1.
    source: Array
    #: Up to 1,000 of the samples, and their matched values, with NaN for absent genes.
    samples: Array
    values: Array


def match_cohort(new: AnnData, reference: Reference, layer: str | None) -> Cohort:
    """Prepare `new` on its own, put each gene on the reference's scale, and assign the samples."""
    draft = Draft(new, get_values(new, layer), continues_record=layer is None)
    if new.n_obs >= FEWEST_FOR_COHORT:
        prepare_new_cohort(draft)
    if len(draft.rows) < FEWEST_FOR_COHORT:
        raise ValueError(
            f"Matching a cohort takes each gene's mean and deviation from it, for which "
            f"{count(len(draft.rows), 'sample')} are too few: it needs {FEWEST_FOR_COHORT}. Give "
            f"more together, or {option('match', 'pairs')}."
        )
    draft.log()
    all_sources = match_genes(new.var.iloc[draft.columns], reference.adata.var, reuse=True)
    source = all_sources[reference.genes]
    rows = spaced_rows(len(draft.rows), _MOST_SAMPLES)
    some = take_samples(draft.X, rows)
    places = np.arange(len(source))
    values = Replay(source, steps=[], positions=places)(some, None)[0]
    origin, unit = _matching(values, reference)
    if not reference.model.weights_[unit > 0].any():
        raise reference.no_shared_genes(new)

    # `(x − origin) / unit` is the arithmetic of standardising genes, so that step does it.
    step = {"positions": places, "numbers": {"means": origin, "deviations": unit}}
    replay = Replay(
        source=np.where(unit > 0, source, -1), steps=[("standardize_genes", step)], positions=places
    )
    calls = by_centers(reference, replay, draft.X, obs=None)
    return Cohort(
        calls=_with_empty_samples(calls, draft.rows, new.n_obs),
        draft=draft,
        source=all_sources,
        samples=draft.rows[rows],
        values=np.where(unit > 0, replay(some, None)[0], np.nan),
    )


def _with_empty_samples(calls: Calls, rows: Array, n_samples: int) -> Calls:
    """The `calls` of some `rows`, with a blank one for each sample that preparing dropped."""
    return calls._replace(
        labels=spread(calls.labels, rows, n_samples, fill=0),
        confidence=spread(calls.confidence, rows, n_samples, fill=0),
        fits=spread(calls.fits, rows, n_samples, fill=False),
        is_far=spread(calls.is_far, rows, n_samples, fill=False),
        is_blank=spread(calls.is_blank, rows, n_samples, fill=True),
    )


def _matching(values: Array, reference: Reference) -> tuple[Array, Array]:
    """The `origin` and `unit` under which `values` have the reference's means and deviations.

    The unit is 0 for a gene that is absent or constant. The reference is weighted to the mix of
    clusters that the new samples turn out to have.
    """
    K = len(reference.clusters)
    theirs = summarise(values)
    ours = summarise_groups(reference.values, reference.labels, K)
    within = ours.squares / np.maximum(ours.counts, 1)
    own_mix = np.bincount(reference.labels, minlength=K) / len(reference.labels)
    mix = own_mix
    for _ in range(_MIX_ROUNDS):
        mean = mix @ ours.means
        variance = mix @ (within + (ours.means - mean) ** 2)
        unit = np.sqrt(theirs.squares / len(values) / np.where(variance > 0, variance, np.inf))
        origin = theirs.means - unit * mean
        labels = assign(reference.model, (values - origin) / np.where(unit > 0, unit, np.nan))[0]
        before = mix
        # K samples in the reference's own mix are added, so that no cluster's share falls to 0.
        mix = (np.bincount(labels, minlength=K) + K * own_mix) / (len(labels) + K)
        if np.array_equal(mix, before):
            break
    return origin, unit


def by_centers(reference: Reference, replay: Replay, X: Values, obs: pd.DataFrame | None) -> Calls:
    """Assign the samples `X`, as `replay` prepares them, and judge how well each fits."""
    model = reference.model
    blocks = map_rows(X, partial(_assign_block, model, replay), obs)
    labels, confidence, misfit, is_blank, seen = _joined(blocks)
    observed = np.asarray(seen.any(axis=0))
    own_labels = assign(model, reference.values)[0]
    is_far = misfit > _FAR**2 * _misfit(model, reference.values, own_labels).max()
    confidence[is_far] = 0.0

    # On the genes that the new samples have, since fewer genes give a wider spread.
    own_misfit = _misfit(model, np.where(observed, reference.values, np.nan), own_labels)
    used = model.weights_ > 0
    return Calls(
        labels=labels,
        confidence=confidence,
        fits=(misfit <= _largest_usual(own_misfit)) & ~is_far & ~is_blank,
        is_far=is_far,
        is_blank=is_blank,
        genes=reference.genes[used],
        weights=model.weights_[used],
        observed=observed[used],
        agreement=float(np.mean(own_labels == reference.labels)),
    )


def _largest_usual(misfits: Array) -> float:
    """The misfit up to which a sample fits. All of the reference's own do, in spite of rounding."""
    logs = np.log(misfits + 1e-300)
    unusual = np.median(logs) + _UNUSUAL * median_abs_deviation(logs, scale="normal")
    return np.exp(max(logs.max(), unusual) + 1e-6)


def _joined(blocks: Iterable[Sequence[Any]]) -> list[Array]:
    """The arrays that each block of samples gave, joined end to end."""
    return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]


def _assign_block(model: GeneClusterer, replay: Replay, X: Values, obs: Any) -> list[Array]:
    """Cluster, confidence, misfit and whether it has no selected gene; and rows of genes seen."""
    parts = []
    height = max(_BLOCK_VALUES // len(model.weights_), 1)
    for first in range(0, X.shape[0], height):
        rows = slice(first, first + height)
        values, observed = replay(take_block(X, rows), own_rows(obs, rows))
        values[~observed] = np.nan
        labels, confidence = assign(model, values)
        is_blank = ~observed[:, model.weights_ > 0].any(axis=1)
        seen = observed.any(axis=0, keepdims=True)
        parts.append((labels, confidence, _misfit(model, values, labels), is_blank, seen))
    return _joined(parts)


def assign(model: GeneClusterer, values: Array) -> tuple[Array, Array]:
    """Each sample's cluster and confidence. Samples that lack the same genes go together."""
    centers = model.cluster_centers_
    observed = np.isfinite(values)
    distances = np.zeros((len(values), len(centers)))
    patterns = pd.Series([row.tobytes() for row in np.packbits(observed, axis=1)])
    for rows in patterns.groupby(patterns).indices.values():
        if model.weights_[observed[rows[0]]].any():
            distances[rows] = model._distances(as_matrix(values[rows]), observed[rows[0]]).T
    at_centers = model._distances(as_matrix(centers), np.ones(centers.shape[1], dtype=bool)).T
    return _nearest(distances, at_centers)


def _nearest(distances: Array, at_centers: Array) -> tuple[Array, Array]:
    """The nearest cluster, and the least margin over another, as a share of that at the centre."""
    labels = distances.argmin(axis=1)
    full = (at_centers - at_centers.diagonal()[:, None])[labels]
    margins = distances - distances.min(axis=1, keepdims=True)
    margins = np.divide(margins, full, out=np.zeros_like(margins), where=full > 0)
    margins[np.arange(len(labels)), labels] = 1.0
    return labels, margins.min(axis=1)


def distance_weights(model: GeneClusterer) -> Array:
    """Each gene's factor in a squared distance: its weight, unless the method has another."""
    return getattr(model, "distance_weights_", model.weights_)


def _misfit(model: GeneClusterer, values: Array, labels: Array) -> Array:
    """The weighted mean square of each sample's distance from its centre, over its genes."""
    differences = values - model.cluster_centers_[labels]
    weights = distance_weights(model)
    seen = np.isfinite(differences)
    return np.where(seen, differences, 0.0) ** 2 @ weights / np.maximum(seen @ weights, 1e-300)


def by_pairs(new: AnnData, reference: Reference, layer: str | None) -> Calls:
    """`match="pairs"`: rules are learnt on the genes that both have, as they were measured."""
    adata = reference.adata
    source = match_genes(new.var, adata.var)
    genes = np.flatnonzero((source >= 0) & used_genes(adata, reference.key))
    ours = _as_measured(adata, adata.uns[reference.key]["params"].get("layer"))
    values = dense(take_genes(take_samples(ours, reference.samples), genes)).astype(np.float64)
    has_values = ~np.isnan(values).all(axis=0)
    genes = genes[has_values]
    values = values[:, has_values]
    if len(genes) < 2:
        raise reference.no_shared_genes(new)
    if len(np.unique(reference.labels)) < 2:
        raise ValueError("Only one cluster has samples left in the reference. Use the whole of it.")
    rules = learn_rules(values, reference.labels, len(reference.clusters))
    if not len(rules.owner):
        raise ValueError(
            f"No two of the {len(genes):,} shared genes change their order between the clusters. "
            f"Give a cohort of new samples, with {option('match', 'cohort')}."
        )

    own_labels = _call_pairs(rules, np.arange(len(genes)), values)[0]
    blocks = map_rows(_as_measured(new, layer), partial(_call_pairs, rules, source[genes]))
    labels, confidence, fits, is_blank, seen = _joined(blocks)
    used = np.union1d(rules.first, rules.second)
    return Calls(
        labels=labels,
        confidence=confidence,
        fits=fits,
        is_far=np.zeros(len(labels), dtype=bool),
        is_blank=is_blank,
        genes=genes[used],
        weights=np.ones(len(used)),
        observed=np.asarray(seen.any(axis=0)),
        agreement=float(np.mean(own_labels == reference.labels)),
    )


def _call_pairs(rules: Rules, columns: Array, block: Values) -> tuple[Array, ...]:
    """Cluster, confidence, fit and whether no rule is known; and a row of the genes seen.

    `columns` says where each of the rules' genes stands in `block`.
    """
    used = np.union1d(rules.first, rules.second)
    values = dense(block[:, columns[used]]).astype(np.float64)
    rules = replace(
        rules, first=used.searchsorted(rules.first), second=used.searchsorted(rules.second)
    )
    holding = rules.holding(values)
    labels, confidence = _nearest(rules.distances(holding), rules.distances(rules.profiles))
    is_blank = np.isnan(holding).sum(axis=1) == len(rules.owner)
    seen = np.atleast_2d((~np.isnan(values)).any(axis=0))
    return labels, confidence, rules.fits(holding, labels), is_blank, seen


def _as_measured(adata: AnnData, layer: str | None) -> Values:
    """Before `gs.pp` changed them: standardising or adjusting a gene would alter the order."""
    X = get_values(adata, layer)
    record = valid_record(adata, X, layer)
    return get_values(adata, record["layer"]) if record and record["layer"] in adata.layers else X
