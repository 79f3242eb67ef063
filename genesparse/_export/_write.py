"""`gs.export`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from anndata import AnnData
from anndata.io import sparse_dataset, write_elem
from scipy import sparse

from .._version import __version__
from ._atomic import replacing
from ._encode import Encoder, Table
from ._format import ENTRY, FORMAT_VERSION, HEADER_FIELDS, slots
from ._literals import objects
from ._matrices import Blocks
from ._restore import original_slots

# The names of more columns outgrow HDF5's 64 kB attribute, unless the group tracks its order.
_MOST_COMPACT_COLUMNS = 4000


def export(adata: AnnData, path: str | PathLike[str]) -> None:
    """Write `adata` and its results to one file that opens in Python and in R.

    The file is a valid `.h5ad`, kept to the encodings that R's readers understand. What R cannot
    read, such as nullable columns, `None` and integers beyond 32 bits, is converted without loss,
    and `gs.read` converts it back. `adata` is not changed. A write that fails or is killed leaves
    an earlier file of the same name as it was.

    Parameters
    ----------
    adata
        The data. Views, backed and Dask arrays are fine; the last two are copied block by block.
    path
        Where to write. The name ends in `.h5ad` or `.h5`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import genesparse as gs
    >>> adata = gs.datasets.simulate(30, 100, 2, rng=0)
    >>> adata.uns["note"] = {"seed": 2**40, "batch": None}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gs.export(adata, pathlib.Path(folder, "result.h5ad"))
    ...     gs.read(pathlib.Path(folder, "result.h5ad")).uns["note"]
    {'seed': 1099511627776, 'batch': None}
    """
    if not isinstance(adata, AnnData):
        raise TypeError(
            f"`adata` must be an AnnData, not {type(adata).__name__}. "
            "Call `gs.export(adata, path)`."
        )
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".h5ad", ".h5"):
        raise ValueError(f"An export is an h5ad file: end the name {path.name!r} in .h5ad or .h5.")
    if adata.filename is not None and path.exists() and path.samefile(adata.filename):
        raise ValueError(
            f"`adata` is backed by {path}, and would lose its data if that were replaced. "
            "Export under another name, or load it first with `adata.to_memory()`."
        )
    tree = _stored_slots(adata)
    with replacing(path) as stream, h5py.File(stream, "w") as file:
        _fill(file, "anndata", tree)


def _stored_slots(adata: AnnData) -> dict[str, Any]:
    tree = original_slots(slots(adata))  # `adata` may be an export, read by plain anndata.
    entry = tree["uns"].get(ENTRY, {})
    if not isinstance(entry, Mapping) or any(name in entry for name in HEADER_FIELDS):
        raise ValueError(
            f"The export keeps its format version in `uns[{ENTRY!r}]`, which holds something else. "
            "Move that to another key."
        )
    encoder = Encoder()
    stored = encoder.encode(tree, "")
    fields: dict[str, Any] = {"format_version": FORMAT_VERSION, "written_by": __version__}
    if encoder.rows:
        columns = map(objects, zip(*encoder.rows, strict=True))
        fields["conversions"] = Table(
            "_index",
            np.arange(len(encoder.rows)),
            dict(zip(("path", "kind", "detail", "text"), columns, strict=True)),
        )
    stored["uns"].setdefault(ENTRY, {}).update(fields)
    return stored


def _fill(group: h5py.Group, encoding: str, members: dict[str, Any]) -> None:
    # Groups are laid out here, not by anndata, whose choice of encoding varies with its version.
    group.attrs["encoding-type"] = encoding
    group.attrs["encoding-version"] = (
        "0.2.0" if encoding in ("dataframe", "categorical") else "0.1.0"
    )
    for name, value in members.items():
        _write(group, name, value)


def _write(parent: h5py.Group, name: str, value: Any) -> None:
    if isinstance(value, dict):
        is_raw = (parent.name, name) == ("/", "raw")
        _fill(parent.create_group(name), "raw" if is_raw else "dict", value)
    elif isinstance(value, Table):
        group = parent.create_group(name, track_order=len(value.columns) > _MOST_COMPACT_COLUMNS)
        group.attrs["_index"] = value.index_name
        group.attrs["column-order"] = list(value.columns)
        _fill(group, "dataframe", {value.index_name: value.index, **value.columns})
    elif isinstance(value, pd.Categorical):
        group = parent.create_group(name)
        group.attrs["ordered"] = bool(value.ordered)
        categories = value.categories.to_numpy(dtype=object)
        _fill(group, "categorical", {"codes": value.codes, "categories": categories})
    elif isinstance(value, Blocks):
        _write_blocks(parent, name, value)
    else:
        write_elem(parent, name, value)


def _write_blocks(parent: h5py.Group, name: str, blocks: Blocks) -> None:
    row = 0
    for block in blocks:
        if sparse.issparse(block):
            if name in parent:
                sparse_dataset(parent[name]).append(block)
            else:
                write_elem(parent, name, block, dataset_kwargs={"indptr_dtype": "int64"})
            continue
        if name not in parent:
            array = parent.create_dataset(name, blocks.source.shape, blocks.dtype)
            array.attrs.update({"encoding-type": "array", "encoding-version": "0.2.0"})
        parent[name][row : row + len(block)] = block
        row += len(block)
