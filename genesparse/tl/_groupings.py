"""Every grouping of a result against every annotation and against survival."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy.stats import false_discovery_control, rankdata

from .._base.typing import Array
from .._matrix.sketch import spaced_rows
from .._statistics.association import cramers_v, rank_effect
from .._statistics.groupings import log_rank_scores, max_statistic_test
from ..pp._covariates import is_continuous
from ._annotation_kinds import declared_kinds, kind_of
from ._annotations import Annotations, as_tested, association
from ._follow_up import stored_follow_up
from ._stored import cluster_labels, stored_seed

#: The result's own clusters, and the outcome, in the table.
CLUSTERS = "clusters"
SURVIVAL = "survival"
_MOST_SAMPLES = 2000  # Each shuffle takes time in proportion to them.
#: Shuffles: enough for one annotation to pass the correction over all of them, within these bounds.
_PERMUTATIONS_FOR_EACH = 100
_PERMUTATIONS = (999, 9999)
_COLUMNS = {
    **dict.fromkeys(["grouping", "annotation", "kind"], object),
    **dict.fromkeys(["effect", "p_value", "p_adjusted"], float),
}


class _Variable(NamedTuple):
    name: str
    kind: str
    #: The samples that have a value, and their scores.
    rows: Array
    scores: Array


def other_groupings(adata: AnnData, key: str) -> pd.DataFrame:
    """The partitions `k2`, `k3`, … and the splits `split1`, … of a result, as labels from 0.

    Samples that are not in the result have -1.
    """
    owned = list(adata.uns[key]["slots"])
    outside = cluster_labels(adata, key)[0] < 0
    found = {}
    if f"obsm/{key}_by_k" in owned and f"{key}_by_k" in adata.obsm:
        for n_clusters, labels in adata.obsm[f"{key}_by_k"].items():
            found[f"k{n_clusters}"] = labels.astype(float).fillna(-1).to_numpy(np.int64)
    if f"obsm/{key}_splits" in owned and f"{key}_splits" in adata.obsm:
        for name, members in adata.obsm[f"{key}_splits"].items():
            found[str(name)] = np.where(outside, -1, members.to_numpy(np.int64))
    return pd.DataFrame(found, adata.obs_names)


def groupings_table(
    adata: AnnData,
    key: str,
    entry: Mapping[str, Any],
    others: pd.DataFrame,
    annotations: Annotations,
) -> pd.DataFrame:
    """`uns[key]["groupings"]`, for the clusters and those `others` that differ from them."""
    labels = cluster_labels(adata, key)[0]
    inside = np.flatnonzero(labels >= 0)
    samples = inside[spaced_rows(len(inside), _MOST_SAMPLES)]
    groupings = {CLUSTERS: labels[samples]} if labels.max() > 0 else {}
    for name, own in others.items():
        if not same_partition(own.to_numpy(), labels):
            groupings[str(name)] = own.to_numpy()[samples]
    variables = _variables(adata, entry, annotations, samples) if groupings else []

    rng = np.random.default_rng(stored_seed(entry))
    n_permutations = int(np.clip(_PERMUTATIONS_FOR_EACH * len(variables), *_PERMUTATIONS))
    stacked = np.array(list(groupings.values()))
    rows = []
    for variable in variables:
        known = stacked[:, variable.rows]
        statistics, p_values, adjusted = max_statistic_test(
            known, variable.scores, n_permutations, rng
        )
        for j, name in enumerate(groupings):
            effect = _effect(known[j], variable.scores, statistics[j])
            rows.append((name, variable.name, variable.kind, effect, p_values[j], adjusted[j]))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return table.assign(fdr=_over_annotations(table))


def same_partition(first: Array, second: Array) -> bool:
    """Whether two arrays of labels group the samples alike, and leave out the same ones."""
    n_pairs = len(np.unique(first * (second.max() + 2) + second + 1))
    is_one_to_one = n_pairs == len(np.unique(first)) == len(np.unique(second))
    return is_one_to_one and np.array_equal(first < 0, second < 0)


def _variables(
    adata: AnnData, entry: Mapping[str, Any], annotations: Annotations, samples: Array
) -> list[_Variable]:
    """Any stored survival, and each annotation that can be tested on these `samples`."""
    declared = declared_kinds(adata)
    found = []
    outcome = stored_follow_up(adata.obs, entry)
    outcome_columns = []
    if outcome is not None:
        rows = np.flatnonzero(outcome.is_followed[samples])
        scores = log_rank_scores(outcome.times[samples][rows], outcome.events[samples][rows])
        if len(rows) > 1 and np.ptp(scores) > 0:
            found.append(_Variable(SURVIVAL, SURVIVAL, rows, scores[:, None]))
        outcome_columns = [*outcome.time_columns, entry["survival"]["event"]]

    for name, given in annotations.columns.drop(columns=outcome_columns, errors="ignore").items():
        column = as_tested(given).iloc[samples]
        rows = np.flatnonzero(column.notna())
        column = column.iloc[rows]
        if association(np.arange(len(rows)) % 2, column) is None:  # Constant, or names samples.
            continue
        if is_continuous(column):
            scores = rankdata(column.to_numpy(np.float64))[:, None]
        else:
            scores = pd.get_dummies(column.astype(str)).to_numpy(np.float64)
        kind = kind_of(name, declared, is_measured=name in annotations.measured).kind
        found.append(_Variable(str(name), kind, rows, scores))
    return found


def _effect(labels: Array, scores: Array, statistic: float) -> float:
    """From 0 to 1, as in `associate`. Survival's statistic is scaled as Kruskal–Wallis's is."""
    n, n_levels = scores.shape
    n_groups = len(np.unique(labels))
    if not 1 < n_groups < n:
        return 0.0
    if n_levels == 1:  # Ranks, or the scores of survival.
        return rank_effect(statistic, n, n_groups)
    pearson = statistic * n / (n - 1)  # The scores were whitened with n − 1.
    return cramers_v(pearson, n, (n_groups, n_levels))


def _over_annotations(table: pd.DataFrame) -> pd.Series:
    """`p_adjusted`, scaled as Benjamini and Hochberg's correction scales each annotation's best.

    Survival is asked for by name, and so is not one among many.
    """
    is_annotation = table["kind"] != SURVIVAL
    best = table[is_annotation].groupby("annotation")["p_adjusted"].min()
    factors = false_discovery_control(best) / best if len(best) else best
    factors = table["annotation"].map(factors).where(is_annotation, 1.0).astype(float)
    return (table["p_adjusted"] * factors).clip(upper=1.0)
