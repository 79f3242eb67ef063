"""Whether a technical column that goes with the clusters explains them, and what to do then."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._base.messages import ConfounderWarning, listing, warn
from .._base.spelling import option, option_of
from .._base.typing import Array
from .._matrix import Matrix
from .._n_clusters.evidence import Evidence
from .._n_clusters.verdict import valley_p_values
from .._statistics.confounding import LEVEL, conclude, contrasts, shift_p_value
from ..pp._covariates import MEASURES, is_continuous

#: From these effects on, Cohen's "large" and "medium", the clusters follow a column, or do in part.
STRONG = 0.5
MODERATE = 0.3
_MARKERS = 100  # Added to the leading genes, so that the clusters' own difference is examined.
#: These measures depend on the kinds of cells in a sample, and not only on how it was handled.
_FOLLOW_THE_TISSUE = ("genes_detected", "missing_share")

#: The conclusions, from that which most calls for action. An empty one was not examined.
_BY_URGENCY = ["explains", "inseparable", "in part", "adjusted", "", "holds"]
NOT_EXAMINED = {"conclusion": "", "shift_p_value": np.nan, "explained": np.nan}


@dataclass
class Profiles:
    """The values on which columns are examined."""

    #: Where the samples stand in `obs`, and their clusters.
    samples: Array
    labels: Array
    #: The leading genes, and then any of the best markers that are not among them.
    values: Array
    n_leading: int

    @classmethod
    def of(
        cls, evidence: Evidence, matrix: Matrix, samples: Array, labels: Array, weights: Array
    ) -> "Profiles":
        """`samples`, `labels` and `weights` are those of the rows and columns of `matrix`."""
        markers = np.argsort(-weights, kind="stable")[: min(np.count_nonzero(weights), _MARKERS)]
        genes = np.append(evidence.genes, np.setdiff1d(markers, evidence.genes))
        values = matrix.take_samples(evidence.samples).columns(genes)
        rows = evidence.samples
        return cls(samples[rows], labels[rows], values, n_leading=len(evidence.genes))


def examine(
    column: pd.Series, profiles: Profiles, adjusted: pd.DataFrame, seed: int
) -> dict[str, Any]:
    """The evidence on one column. `adjusted` has the columns that were already taken out."""
    design = _design(column.iloc[profiles.samples])
    known = (profiles.labels >= 0) & column.iloc[profiles.samples].notna().to_numpy()
    known &= np.isfinite(design).all(axis=1)
    design = design[known]
    labels = profiles.labels[known]
    values = profiles.values[known]
    if len(np.unique(labels)) < 2:
        return NOT_EXAMINED

    p_value = shift_p_value(values, labels, design, np.random.default_rng(seed))
    is_grouped = not is_continuous(column)
    found = []
    for contrast in contrasts(values, labels, design):
        has_border = False
        if contrast.is_estimable:  # On the leading genes alone, since the labels chose the others.
            leading = contrast.adjusted[:, : profiles.n_leading]
            valleys = valley_p_values(leading, contrast.is_second.astype(np.intp), seed)
            has_border = valleys[0, 1] <= LEVEL
        conclusion = conclude(
            contrast, shifts=p_value <= LEVEL, is_grouped=is_grouped, has_border=has_border
        )
        is_measured = contrast.is_estimable or not is_grouped
        found.append((conclusion, contrast.explained if is_measured else np.nan))
    # The pair of clusters that most calls for action speaks for the column.
    urgent, explained = min(found, key=lambda pair: (_BY_URGENCY.index(pair[0]), -pair[1]))
    was_adjusted = _is_determined(design, adjusted.iloc[profiles.samples[known]])
    return {
        "conclusion": "adjusted" if was_adjusted and urgent != "holds" else urgent,
        "shift_p_value": p_value,
        "explained": explained,
    }


def _design(column: pd.Series) -> Array:
    """A constant and the standardised number; or an indicator for each level."""
    if is_continuous(column):
        numbers = column.to_numpy(np.float64, na_value=np.nan)
        finite = numbers[np.isfinite(numbers)]
        standard = (numbers - finite.mean()) / (finite.std() or 1.0) if len(finite) else numbers
        return np.column_stack([np.ones(len(numbers)), standard])
    codes, levels = pd.factorize(column.astype(str).where(column.notna()))
    return (codes[:, None] == np.arange(len(levels))).astype(np.float64)


def _is_determined(design: Array, adjusted: pd.DataFrame) -> bool:
    """Whether adjusting took this column out too, as it does a site that holds whole batches."""
    if not adjusted.shape[1]:
        return False
    terms = np.hstack([np.ones((len(design), 1)), *(_design(c) for _, c in adjusted.items())])
    terms = np.nan_to_num(terms, posinf=0, neginf=0)
    return np.allclose(terms @ np.linalg.lstsq(terms, design, rcond=None)[0], design, atol=1e-6)


def going_with(table: pd.DataFrame, least_effect: float = STRONG) -> pd.DataFrame:
    """The rows for sex and technical columns that go with the clusters by more than chance."""
    is_shown = (table["fdr"] <= LEVEL) & (table["effect"] >= least_effect)
    return table[is_shown & (table["kind"] != "other")]


def confounders(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that the clusters follow, and are not shown to exist without. The main one leads."""
    rows = going_with(table)
    rows = rows[rows["conclusion"] != "holds"]
    urgency = np.array([_BY_URGENCY.index(word) for word in rows["conclusion"]], dtype=int)
    # A measure often follows a recorded batch, which is then the better thing to take out.
    is_measure = rows.index.isin(MEASURES)
    is_open = urgency > _BY_URGENCY.index("inseparable")
    return rows.iloc[np.lexsort((urgency, is_measure, is_open))]


def with_effects(rows: pd.DataFrame) -> str:
    return listing((f"{name} (effect {effect:.2f})" for name, effect in rows["effect"].items()), 3)


def describe_confounders(rows: pd.DataFrame, params: Mapping[str, Any]) -> str:
    """What `confounders` gave, the evidence on the main one, and any advice that this supports."""
    name = str(rows.index[0])
    main = rows.iloc[0]
    cause = "sex" if main["kind"] == "sex" else "technical"
    sentences = [
        f"The clusters follow {with_effects(rows)}, so they may be {cause} and not subtypes.",
        _evidence_and_advice(name, main, list(map(str, params.get("adjust_for", ())))),
    ]
    if main["kind"] == "technical" and main["kind_from"] == "name":
        cure = option_of("tl.associate", option("biological", [name]))
        sentences.append(f"Only its name says that {name} is technical; if it is not, give {cure}.")
    return " ".join(sentences)


def _evidence_and_advice(name: str, row: pd.Series, done: list[str]) -> str:
    """What the examination of a column showed. `done` are those already adjusted for."""
    again = f"cluster again with {option('adjust_for', [*done, name])}"
    conclusion = row["conclusion"]
    share = f"{row['explained']:.0%}"
    if conclusion == "adjusted" or name in done:
        return (
            f"The values were already adjusted for {name}. Where it goes with a real subtype, "
            "adjusting itself makes such clusters: compare with those of the unadjusted values."
        )
    if conclusion == "":
        return f"Whether {name} explains them could not be tested."
    if row["kind"] == "sex":
        return f"If that is not what you look for, {again}."

    is_shown = conclusion == "explains" and not np.isnan(row["explained"])
    shifts = f"Within the clusters, too, {name} shifts the genes"
    if is_shown:
        evidence = f"{shifts}, and it accounts for {share} of the difference between two of them."
    elif conclusion == "explains":
        evidence = (
            f"{shifts}. The clusters do not occur side by side in any {name}, so the data cannot "
            "tell whether they differ in biology as well."
        )
    elif conclusion == "in part":
        evidence = (
            f"It accounts for only {share} of the difference between two of them, and the data "
            f"cannot tell whether {name} causes the clusters or only goes with them."
        )
    else:
        evidence = (
            f"The two go together so closely that the data cannot tell an effect of {name} from a "
            "real difference between these samples."
        )

    if name in _FOLLOW_THE_TISSUE and not is_shown:
        return f"{evidence} It also depends on the tissue, so taking it out may remove subtypes."
    if is_shown and name not in _FOLLOW_THE_TISSUE:
        return f"{evidence} To take it out, with any biology that goes with it, {again}."
    return f"{evidence} If you know that {name} is unrelated to the biology, {again}."


def describe_cleared(table: pd.DataFrame) -> str:
    """A sentence on the columns that go with the clusters without explaining them; or nothing."""
    rows = going_with(table)
    rows = rows[rows["conclusion"] == "holds"]
    if rows.empty:
        return ""
    return (
        f"The clusters go with {with_effects(rows)}, but they also exist among samples that are "
        "alike in this. Taking it out would remove part of their real difference."
    )


def warn_if_confounded(
    table: pd.DataFrame, params: Mapping[str, Any], kinds: Iterable[str] = ("technical", "sex")
) -> None:
    """Warn if the clusters follow a column of these `kinds`, and are not shown to hold."""
    rows = confounders(table)
    rows = rows[rows["kind"].isin(list(kinds))]
    if len(rows):
        warn(describe_confounders(rows, params), ConfounderWarning)
