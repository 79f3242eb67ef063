"""Matrices that are on disk or in Dask, copied a block of rows at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

_BLOCK_VALUES = 2**23


def is_lazy(value: object) -> bool:
    """Tell a backed or Dask array from one in memory, without importing Dask or zarr."""
    library = type(value).__module__.partition(".")[0]
    return (
        library in ("anndata", "dask", "h5py", "zarr")
        and all(hasattr(value, name) for name in ("shape", "dtype"))
        and not isinstance(value, np.ndarray)
        and not sparse.issparse(value)
    )


def compressed(matrix: Any) -> sparse.csr_matrix | sparse.csc_matrix:
    """Give CSR or CSC with sorted, distinct indices, as R's Matrix demands. Leave `matrix` be."""
    kind = sparse.csc_matrix if matrix.format == "csc" else sparse.csr_matrix
    result = kind(matrix)
    result = kind((result.data, result.indices, result.indptr), result.shape)  # 32-bit indices.
    if not result.has_canonical_format:
        result = result.copy()
        result.sum_duplicates()
    return result


@dataclass
class Blocks:
    """A lazy array, and the dtype in which to store it."""

    source: Any
    dtype: np.dtype

    def __iter__(self) -> Iterator[Any]:
        """Give blocks of rows, or of columns if the source is compressed by column."""
        source = self.source
        by_column = getattr(source, "format", None) == "csc"
        length = source.shape[by_column]
        if hasattr(source, "compute"):
            edges = np.cumsum([0, *source.chunks[0]]).tolist()
        else:
            step = max(1, _BLOCK_VALUES * length // max(1, int(np.prod(source.shape))))
            edges = [*range(0, max(length, 1), step), length]
        for start, stop in pairwise(edges):
            block = source[:, start:stop] if by_column else source[start:stop]
            block = block.compute() if hasattr(block, "compute") else block
            if sparse.issparse(block):
                block = compressed(block if by_column else block.tocsr())
            yield block.astype(self.dtype, copy=False)
