"""Assigning samples to published centroids, by the rule that PAM50 and its like use."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy.stats import rankdata

from .._adata.genes import match_genes
from .._adata.values import get_values
from .._base.messages import count, listing, warn
from .._base.spelling import function, phrase
from .._base.typing import Array
from .._io import read
from .._matrix.arrays import dense
from .._matrix.matrix import fetch_genes
from ..pp._draft import Draft
from ..pp._prepare import prepare_new_cohort
from ._input import spread
from ._matching import FEWEST_FOR_COHORT

_EXPORT_ENDINGS = (".h5ad", ".h5", ".zarr")
_MOST_CENTROIDS = 50  # A table with more on both sides holds samples.
_USUAL_CENTROIDS = 12  # Published schemes have up to about ten subtypes.
_FEWEST_GENES = 5  # A rank correlation on fewer says next to nothing.
_LEAST_CORRELATION = 0.1  # Below this with every centroid, a sample fits none.


def is_table(reference: Any) -> bool:
    """Whether `reference` is a table of centroids, and not a result or its export."""
    if isinstance(reference, str | os.PathLike):
        path = Path(reference).expanduser()
        return path.suffix.lower() not in _EXPORT_ENDINGS and not path.is_dir()
    return isinstance(reference, pd.DataFrame)


def read_centroids(given: Any) -> AnnData:
    """Centroids × genes, from a table that has them either way round."""
    if isinstance(given, pd.DataFrame):
        numbers = given.select_dtypes("number")
        words = given.drop(columns=numbers.columns)
        if isinstance(given.index, pd.RangeIndex) and words.shape[1]:
            numbers = numbers.set_axis(words.iloc[:, 0])
        table = AnnData(numbers.rename(index=str, columns=str).astype(np.float64).T)
    else:
        table = read(given, orientation="genes_by_samples")
    if table.n_obs > table.n_vars:
        table = table.T
    if not 2 <= table.n_obs <= _MOST_CENTROIDS or not table.obs_names.is_unique:
        raise ValueError(
            f"The reference has {table.n_obs:,} × {table.n_vars:,} values. A table of centroids "
            f"has a row for each gene, and 2 to {_MOST_CENTROIDS} subtypes as columns, each with "
            f"its own name. Or give {_a_result()}."
        )
    if table.n_obs > _USUAL_CENTROIDS:
        warn(
            f"The reference is taken for the centroids of {table.n_obs} subtypes "
            f"({listing(table.obs_names, 3)}). If these are samples, give {_a_result()} instead."
        )
    return table


def _a_result() -> str:
    return phrase("a result, or its export", shell="the folder that `genesparse run` wrote")


def centroid_slots(
    new: AnnData, centroids: AnnData, name: str, layer: str | None
) -> dict[str, Any]:
    """What `predict` stores in `new`."""
    draft = Draft(new, get_values(new, layer), continues_record=layer is None)
    if new.n_obs < FEWEST_FOR_COHORT:
        raise ValueError(
            "Centroids are compared with genes that are centred on the cohort, for which "
            f"{count(new.n_obs, 'sample')} are too few: it needs {FEWEST_FOR_COHORT}. Give more "
            "together."
        )
    prepare_new_cohort(draft)
    draft.log()
    profiles = dense(centroids.X).astype(np.float64)
    source = match_genes(new.var.iloc[draft.columns], centroids.var, reuse=True)
    is_used = (source >= 0) & np.isfinite(profiles).all(axis=0)
    _check_genes(is_used, centroids.var_names, new.var_names)

    genes, back = np.unique(source[is_used], return_inverse=True)
    values = dense(fetch_genes(draft.X, genes)).astype(np.float64)[:, back]
    found = _spearman(values - np.median(values, axis=0), _centred(profiles[:, is_used]))
    correlations = spread(found, draft.rows, new.n_obs, 0)
    second, best = np.sort(correlations, axis=1)[:, -2:].T
    no_fit = best < _LEAST_CORRELATION
    clusters = [str(cluster) for cluster in centroids.obs_names]
    return {
        f"obs/{name}": pd.Categorical.from_codes(correlations.argmax(axis=1), clusters),
        f"obs/{name}_confidence": np.minimum(best - second, 1.0),
        f"obs/{name}_no_fit": no_fit,
        f"obsm/{name}_correlations": pd.DataFrame(correlations, new.obs_names, clusters),
        f"uns/{name}_prediction": {
            "method": "centroids",
            "match": "centroids",
            "n_genes": len(is_used),
            "n_missing": int((~is_used).sum()),
            "missing_genes": np.array(centroids.var_names[~is_used], dtype=object),
            "missing_weight": float(np.mean(~is_used)),
            "n_no_fit": int(no_fit.sum()),
            "n_far": 0,
        },
    }


def _check_genes(is_used: Array, wanted: pd.Index, present: pd.Index) -> None:
    """Refuse too few shared genes, and warn if most are lacking."""
    shared = f"{is_used.sum():,} of the centroids' {count(len(wanted), 'gene')}"
    if is_used.sum() < min(_FEWEST_GENES, len(wanted)):
        raise ValueError(
            f"The samples have only {shared} ({listing(wanted, 3)}); theirs are named like "
            f"{listing(present[:3])}. Give both the same kind of names "
            f"({function('pp.rename_genes')})."
        )
    if is_used.mean() < 0.5:
        warn(f"The samples have only {shared}, so the calls are less sure than published ones.")


def _centred(profiles: Array) -> Array:
    """Most published centroids are centred already. Levels of expression are centred here."""
    are_levels = np.mean(profiles < 0) < 0.1  # About half of centred values are negative.
    return profiles - profiles.mean(axis=0) if are_levels else profiles


def _spearman(values: Array, profiles: Array) -> Array:
    """The rank correlation of each row of `values` with each of `profiles`."""

    def unit_ranks(rows: Array) -> Array:
        ranks = rankdata(rows, axis=1) - (rows.shape[1] + 1) / 2
        return ranks / np.maximum(np.linalg.norm(ranks, axis=1, keepdims=True), 1e-12)

    return unit_ranks(values) @ unit_ranks(profiles).T
