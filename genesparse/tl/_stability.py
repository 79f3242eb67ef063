"""How much of a result survives a change of samples."""

from collections.abc import Mapping
from copy import copy as shallow_copy
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from anndata import AnnData

from .._adata.results import copy_in_memory, resolve_key
from .._base.checks import check_choice, check_int, check_number, one_seed
from .._base.docs import shared_docs
from .._base.messages import cluster_names, info, listing, warn
from .._base.spelling import function, option
from .._base.typing import Array, Seed
from ..cluster._agreement import consensus_matrix, mean_jaccard, share_stayed_with
from ..cluster._base import GeneClusterer
from ._groupings import other_groupings
from ._names import add_to_result
from ._resampling import Trial, plan_trial, successes
from ._stored import FROM_LABELS, cluster_labels, stored_estimator, stored_input

_MOST_FOR_CONSENSUS = 10_000  # Samples. The matrix then takes 400 MB.
#: Hennig's guide to a cluster's mean Jaccard index: stable from 0.75, and unstable below 0.6.
STABLE = 0.75
DOUBTFUL = 0.6
_SCREENING_SUBSETS = 8  # Another K that is unstable in these is given up.

Refit = Literal["quick", "full"]


@shared_docs
def stability(
    adata: AnnData,
    key: str | None = None,
    *,
    n_resamples: int = 50,
    fraction: float = 0.8,
    refit: Refit = "quick",
    max_samples: int | None = None,
    rng: Seed = 0,
    random_state: Seed = None,
    n_jobs: int | None = None,
    copy: bool = False,
) -> AnnData | None:
    r"""Cluster random subsets of the samples again, and measure what stays the same.

    It works for the result of any tool. Each subset is fitted from a new seed, with the parameters
    that the result ended up with: the number of clusters and the bound are not chosen again.
    Preparing and adjusting are done once, on all samples. Samples without a label are in no subset.
    Stable is not the same as real.

    The consensus of two samples is the share of the subsets holding both that put them together.
    A sample's confidence is the share of its cluster's other members that it stayed with. A
    cluster C's stability is the mean over subsets of :math:`\max_D |C \cap D| / |C \cup D|`, for
    the subset's clusters D; below 0.6 there is a warning.

    Parameters
    ----------
    {result}
    n_resamples
        The number of subsets.
    fraction
        The share of the samples in each. Every sample is drawn about equally often.
    refit
        For `subtype`: `"quick"` ranks the genes afresh in each subset, but with over 400 genes
        casts only a sixth of the vote. `"full"` repeats the whole fit. Other tools are always
        fitted in full.
    max_samples
        With more samples, the subsets are drawn from this many, and no sample gets a confidence.
        `None` takes all that are in memory, and of a Dask array its sketch: a quarter of them, but
        at least 2,000 and at most 20,000.
    {running}

    Returns
    -------
    A copy of `adata` if `copy`, else `None`. These are set:

    - `obsp[f"{key}_consensus"]`: the consensus matrix, for up to 10,000 samples. It is 0 for a
      pair that was never drawn together.
    - `obs[f"{key}_confidence"]`: from 0 to 1, in place of any that the tool wrote. Outliers and
      samples without a label get 0.
    - `obs[f"{key}_vote_confidence"]`: the one that `subtype` wrote, from its vote.
    - `var[f"{key}_frequency"]`: the share of subsets in which the gene was selected.
    - `uns[key]["stability"]`: `n_resamples`, `n_samples`, `n_failed`, `fraction`, `refit`, `rng`,
      and the table `clusters` with each cluster's `size`, its stability `jaccard` and its mean
      confidence `consensus`. If most of the clusters that `subtype` chose are below 0.75, the other
      K are tested too: `nearest_stable_k` is the nearest at which none is, or else 0.

    {references}

    Examples
    --------
    >>> import genesparse as gs
    >>> adata = gs.datasets.simulate()
    >>> gs.tl.sparse_kmeans(adata, 3, n_genes=50)
    >>> gs.tl.stability(adata, n_resamples=10)
    >>> adata.uns["sparse_kmeans"]["stability"]["clusters"]["jaccard"].tolist()
    [1.0, 1.0, 1.0]
    """
    key = resolve_key(adata, key)
    seed = one_seed(rng, random_state)
    n_resamples = check_int("n_resamples", n_resamples)
    if not 0 < check_number("fraction", fraction, 0) <= 1:
        raise ValueError(f"{option('fraction')} must be above 0 and at most 1, not {fraction!r}.")
    check_choice("refit", refit, Refit)
    if adata.uns[key]["method"] == FROM_LABELS:
        raise ValueError(
            f"The clusters of {key!r} were given, so there is no clustering to repeat. Test them "
            f"in a second cohort, with {function('tl.replicate')}."
        )
    labels, names = cluster_labels(adata, key)
    data = stored_input(adata, key)
    estimator = stored_estimator(adata, key)

    labelled = np.flatnonzero(labels[data.samples] >= 0)
    trial, rows = plan_trial(
        data,
        estimator,
        labelled,
        n_resamples=n_resamples,
        fraction=fraction,
        max_samples=max_samples,
        is_quick=refit == "quick",
        seed=seed,
        n_jobs=n_jobs,
    )
    data = trial.data
    measures_all = len(rows) == len(labelled)
    estimator = estimator._for_samples(rows)
    kind, outcomes = trial.refit(estimator, labels)
    fits = successes(outcomes)

    partitions = trial.partitions(fits)
    confidence = share_stayed_with(labels, partitions)
    measured = np.arange(adata.n_obs) if measures_all else data.samples
    clusters = _cluster_table(labels, names, partitions, confidence, measured)
    jaccard = clusters["jaccard"].to_numpy()
    other_ks = other_groupings(adata, key).filter(regex=r"^k\d")
    advice = {}
    if is_mostly_unstable(jaccard) and other_ks.shape[1] > 1:
        advice["nearest_stable_k"] = _nearest_stable_k(trial, estimator, other_ks)
    weak = names[jaccard < DOUBTFUL]
    if len(weak):
        warn(
            f"{cluster_names(weak)} of {key!r} often fell apart when samples were left out "
            f"(mean Jaccard index below {DOUBTFUL}). {what_to_try(advice)}"
        )

    slots: dict[str, Array] = {}
    if measures_all:
        confidence[adata.obs_names.isin(adata.uns[key].get("outliers", ()))] = 0.0
        slots = _sample_slots(adata, key, confidence, partitions, estimator._own_confidence())
    else:
        info(f"stability: measured on {len(rows):,} of the samples, so none gets a confidence")
    frequency = np.zeros(adata.n_vars)
    frequency[data.genes] = np.mean([fit.selected for fit in fits], axis=0)
    slots[f"var/{key}_frequency"] = frequency
    entry = {
        "n_resamples": n_resamples,
        "n_samples": len(rows),
        "n_failed": n_resamples - len(fits),
        "fraction": float(fraction),
        "refit": kind,
        "rng": seed,
        "clusters": clusters,
        **advice,
    }
    if copy:
        adata = copy_in_memory(adata)
    add_to_result(adata, key, {"stability": entry}, slots)
    info(
        f"stability: mean Jaccard index {listing((f'{j:.2f}' for j in jaccard), 20)} for the "
        f"clusters of {key!r}",
        added=f"uns[{key!r}]['stability']",
    )
    return adata if copy else None


def is_mostly_unstable(jaccard: Array) -> bool:
    """Whether more than half of the clusters fall short of stable."""
    return bool(np.mean(jaccard < STABLE) > 0.5)


def _nearest_stable_k(trial: Trial, estimator: GeneClusterer, other_ks: pd.DataFrame) -> int:
    """The K nearest to the estimator's at which every cluster is stable; or 0."""
    chosen = estimator.n_clusters
    screening = replace(trial, subsets=trial.subsets[:_SCREENING_SUBSETS])
    ks = {int(str(name)[1:]) for name in other_ks} - {chosen}
    for n_clusters in sorted(ks, key=lambda K: (abs(K - chosen), K)):
        other = shallow_copy(estimator)
        other.n_clusters = n_clusters
        labels = other_ks[f"k{n_clusters}"].to_numpy()
        if screening.least_jaccard(other, labels) < DOUBTFUL:
            continue
        if trial.least_jaccard(other, labels) >= STABLE:
            return n_clusters
    return 0


def what_to_try(stability: Mapping[str, Any]) -> str:
    """The cure for unstable clusters, as far as it is known."""
    if "nearest_stable_k" not in stability:
        return "Try fewer clusters."
    n_clusters = int(stability["nearest_stable_k"])
    if not n_clusters:
        return "At no other K are all clusters stable."
    return f"The nearest K at which all clusters are stable is {n_clusters}."


def _cluster_table(
    labels: Array, names: pd.Index, partitions: Array, confidence: Array, measured: Array
) -> pd.DataFrame:
    """A row for each cluster. One with no sample among the `measured` has only its size."""
    by_cluster = pd.Series(confidence[measured]).groupby(labels[measured])
    mean_confidence = by_cluster.mean().reindex(range(len(names))).to_numpy()
    columns = {
        "size": np.bincount(labels[labels >= 0]),
        "jaccard": np.where(np.isnan(mean_confidence), np.nan, mean_jaccard(labels, partitions)),
        "consensus": mean_confidence,
    }
    return pd.DataFrame(columns, index=names.astype(str))


def _sample_slots(
    adata: AnnData, key: str, confidence: Array, partitions: Array, source: str | None
) -> dict[str, Array]:
    """The confidence and the consensus. The method's own confidence moves to its `source`."""
    slots = {f"obs/{key}_confidence": confidence}
    if source is not None and _holds_own_confidence(adata, key, source):
        slots[f"obs/{key}_{source}_confidence"] = adata.obs[f"{key}_confidence"].to_numpy()
    if adata.n_obs <= _MOST_FOR_CONSENSUS:
        slots[f"obsp/{key}_consensus"] = consensus_matrix(partitions, np.float32)
    else:
        info(f"stability: no consensus matrix is stored above {_MOST_FOR_CONSENSUS:,} samples")
    return slots


def _holds_own_confidence(adata: AnnData, key: str, source: str) -> bool:
    """Whether `obs[f"{key}_confidence"]` is still the one that the method wrote."""
    entry = adata.uns[key]
    was_moved = f"obs/{key}_{source}_confidence" in list(entry["slots"])
    # An earlier release overwrote it, and its measurements lack `n_samples`.
    was_overwritten = "stability" in entry and "n_samples" not in entry["stability"]
    return f"{key}_confidence" in adata.obs and not was_moved and not was_overwritten
