"""Read stored results as tables."""

import pandas as pd
from anndata import AnnData

from ._results import resolve_key

__all__ = ["genes"]


def genes(adata: AnnData, key: str | None = None) -> pd.DataFrame:
    """The selected genes of a result, by falling weight."""
    key = resolve_key(adata, key)
    weights = adata.var.loc[adata.var[f"{key}_selected"], f"{key}_weight"]
    table = weights.sort_values(ascending=False, kind="stable").to_frame("weight")
    table.insert(0, "rank", range(1, len(table) + 1))
    return table
