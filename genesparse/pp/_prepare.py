"""`prepare`: choose the steps that the values need, and run them."""

import numpy as np
from anndata import AnnData

from .._base.checks import check_choice
from .._base.spelling import function, option, phrase
from .._base.typing import CountRecipe, Scale, Values
from .._matrix.arrays import stored
from .._matrix.rows import map_rows
from ._counts import prior_count
from ._draft import Draft
from ._filters import check_share, drop_empty_samples, drop_missing_genes
from ._scale import SCALES, detect_scale
from ._steps import (
    run_center_samples,
    run_impute,
    run_log,
    run_normalize_counts,
    run_normalize_total,
)

_DETACHED = 100  # A value this many times below nearly all others stands for 0.
_DYNAMIC_RANGE = 1e6  # So does one this many times below the median: no instrument spans more.


def prepare(
    adata: AnnData,
    *,
    scale: Scale = "auto",
    max_missing: float = 0.5,
    counts: CountRecipe = "size_factors",
    copy: bool = False,
) -> AnnData | None:
    """Normalise, log and impute, as far as these values need it.

    Empty samples, and genes that are mostly missing, are dropped. Then, by scale:

    ``"counts"``
        Divide each sample by its size factor (`normalize_counts`), then `log2(x / c + 1)`. The
        prior count c is 16, or the mean of the counts above 0 if that is less.
    ``"tpm"`` (also FPKM, RPKM and CPM)
        `log2(x + 1)`.
    ``"intensities"``
        `log2(max(x, floor))`, then shift each sample to the same mean.
    ``"ratios"``
        `log2(max(x, floor))`.
    ``"logged"`` (also standardised)
        Nothing.

    Last, each missing value gets its gene's mean. Sparse values stay sparse, and a Dask array
    stays lazy. A second call does nothing, and steps that you have called yourself are not
    repeated.

    Parameters
    ----------
    adata
        Samples × genes.
    scale
        What the values are. `"auto"` tells from the values, and logs its answer.
    max_missing
        Genes missing in a larger share of the samples are dropped. With 0, nothing is imputed.
    counts
        The recipe for counts. `"total"` scales each sample to the median total and takes
        `log2(x + 1)`, after which depth and a few very high genes can pass for subtypes.
    copy
        Return a prepared copy and leave `adata` as it is.

    Returns
    -------
    The copy if `copy=True`, else `None`. Sets:

    `X`
        The prepared values.
    `layers["original"]`
        The values as they were.
    `uns["prepare"]`, `var["prepare_position"]`, `var["prepare_fill"]`
        The scale and each step, with all that `gs.tl.predict` needs to treat new samples alike.
    `uns["log1p"]`
        The base of the logarithm, if one was taken, for scanpy's fold changes.

    Examples
    --------
    >>> import anndata, numpy as np, genesparse as gs
    >>> adata = anndata.AnnData(np.random.default_rng(0).poisson(3, (6, 100)))
    >>> gs.pp.prepare(adata)
    >>> adata.uns["prepare"]["scale"], list(adata.uns["prepare"]["steps"])
    ('counts', ['01_normalize_counts', '02_log'])
    """
    draft = Draft(adata)
    if run_prepare(draft, scale, counts, max_missing):
        return draft.commit(copy=copy, keep_sparse=True)
    draft.log()
    return adata.copy() if copy else None


def prepare_new_cohort(draft: Draft) -> None:
    """For `predict` and `replicate`, which have no `scale` of their own but in the shell."""
    beforehand = f"{option('scale')} to {function('pp.prepare')} beforehand"
    run_prepare(draft, "auto", "size_factors", cure=phrase(beforehand, shell=option("scale")))


def run_prepare(
    draft: Draft, scale: Scale, counts: CountRecipe, max_missing: float = 0.5, cure: str = ""
) -> bool:
    """Take the steps that `draft` still needs. Returns False if it was prepared already.

    `cure` is what to give if the scale is mistaken, where that is not just the option.
    """
    if scale != "auto" and scale not in SCALES:
        raise ValueError(f"scale must be 'auto' or one of {list(SCALES)}, not {scale!r}.")
    check_share(max_missing)
    check_choice("counts", counts, CountRecipe)
    record = draft.record
    logged = draft.has_run("log", "standardize_genes", "standardize_samples")
    if logged and scale not in ("auto", record["scale"]):
        raise ValueError(
            f"These values are already transformed. To prepare them as {scale!r}, put the "
            f"original back first: `adata.X = adata.layers[{record['layer']!r}].copy()`."
        )
    if logged and counts == "total" and draft.has_run("normalize_counts"):
        raise ValueError(
            "These counts are already prepared with size factors. For the other recipe, put the "
            f"original back first: `adata.X = adata.layers[{record['layer']!r}].copy()`."
        )
    if record["complete"] and scale in ("auto", record["scale"]) and _is_finite(draft):
        draft.say("The values are already prepared.")
        return False

    if scale != "auto":
        record["scale"] = scale
    elif record["steps"] and detect_scale(draft.sketch) == "logged":
        logged = True  # Perhaps by another program, between two of our steps.
    if not logged:
        how = "look like" if scale == "auto" else "are"
        if scale == "auto" and draft.adata.uns.get("read_scale") == record["scale"]:
            how = "are, by their file,"
        advice = f" If they are not, give {cure or option('scale')}." if scale == "auto" else ""
        draft.say(f"The values {how} {SCALES[record['scale']]}.{advice}")
    if logged or record["scale"] == "logged":
        _replace_logs_of_zero(draft)
    draft.require_finite()
    # Asked now, since after any step it would take another pass.
    has_gaps = not _is_finite(draft)
    has_negatives = bool(draft.summary.least.min() < 0)
    drop_empty_samples(draft)
    if has_gaps:
        drop_missing_genes(draft, max_missing)
        has_negatives = bool(draft.summary.least.min() < 0)
    if not logged:
        _normalize_and_log(draft, record["scale"], counts, has_negatives=has_negatives)
    if has_gaps and not _is_finite(draft):
        run_impute(draft)
    record["complete"] = True
    return True


def _is_finite(draft: Draft) -> bool:
    return not (draft.summary.infinite | (draft.summary.counts < draft.X.shape[0])).any()


def _replace_logs_of_zero(draft: Draft) -> None:
    if not np.isneginf(draft.summary.least).any():
        return
    floor = min(map_rows(draft.X, _least_finite))
    if np.isfinite(floor):
        summary = f"Replaced -Inf, the logarithm of 0, with the smallest value, {floor:.4g}."
        draft.transform("raise_to_floor", summary, floor=floor)


def _least_finite(block: Values) -> float:
    """With the zeros that a sparse block does not store."""
    values = stored(block)
    has_zeros = values.size < np.prod(block.shape)
    return float(values[np.isfinite(values)].min(initial=0 if has_zeros else np.inf))


def _normalize_and_log(draft: Draft, scale: str, counts: CountRecipe, has_negatives: bool) -> None:
    """The recipe for `scale`. Values that the user has normalised are only logged."""
    normalized = draft.has_run("normalize_counts", "normalize_total", "quantile_normalize")
    if scale in ("counts", "tpm"):
        if has_negatives:
            raise ValueError(
                f"There are negative values, so these are not {SCALES[scale]}. Correct them, or "
                f"give another {option('scale')}."
            )
        if scale == "counts" and not normalized:
            normalize = run_normalize_total if counts == "total" else run_normalize_counts
            normalize(draft)
        unit = prior_count(draft.sketch) if draft.has_run("normalize_counts") else 1
        run_log(draft, base=2, pseudocount=1, floor=None, unit=unit, least=0.0)
    elif scale in ("intensities", "ratios"):
        run_log(draft, base=2, pseudocount=0, floor=_floor(draft.sketch))
        if scale == "intensities" and not normalized:
            run_center_samples(draft)


def _floor(X: Values) -> float:
    """The level below which a value says only that the gene was not detected."""
    values = stored(X)
    positive = values[values > 0]
    negative = values[values < 0]
    if positive.size == 0:
        raise ValueError(
            f"No value is positive, so there is nothing to log. Give another {option('scale')}."
        )
    if negative.size:
        # Negative intensities are pure noise, and positive ones of their size are no better.
        return float(min(-np.median(negative), np.quantile(positive, 0.25)))
    has_zeros = positive.size + np.isnan(values).sum() < np.prod(X.shape)
    usual = positive[positive >= np.quantile(positive, 0.01) / _DETACHED]
    usual = usual[usual >= np.median(usual) / _DYNAMIC_RANGE]
    # Where some genes went undetected, the lowest hundredth of the rest is hardly better.
    has_zeros = has_zeros or usual.size < 0.99 * positive.size
    return float(np.quantile(usual, 0.01) if has_zeros else usual.min())
