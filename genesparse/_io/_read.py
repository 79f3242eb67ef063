"""`read`: find out what kind of file a path is, and read it."""

import os
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd

from .._messages import count, info


def read(path: str | os.PathLike[str], *, orientation: str = "auto") -> anndata.AnnData:
    """Read an h5ad file, or delimited genes × samples text with or without names."""
    path = Path(path)
    if h5py.is_hdf5(path):
        adata = anndata.read_h5ad(path)
    else:
        with path.open() as lines:
            first = lines.readline()
        sep = next((mark for mark in "\t," if mark in first), None)
        named = pd.to_numeric(pd.Series(first.split(sep)), errors="coerce").isna().any()
        table = pd.read_csv(
            path, sep=sep or r"\s+", header=0 if named else None, index_col=0 if named else None
        )
        table = table.rename(index=str, columns=str).astype(np.float64)
        adata = anndata.AnnData(table if orientation == "samples_by_genes" else table.T)
    info(f"Read {count(adata.n_obs, 'sample')} × {count(adata.n_vars, 'gene')} from {path.name}.")
    return adata
