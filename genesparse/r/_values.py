"""Python values as R objects, and back. Nothing passes through R's parser."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype
from scipy import sparse

from .._export._columns import EXACT_FLOAT_MAX, R_INTEGER_MAX, magnitude
from .._export._literals import UnsupportedError, as_text, distinct, dump, objects
from .._export._matrices import Blocks, compressed, is_lazy
from ._session import R

_NA_INTEGER = -(2**31)
_NA_REAL_BITS = 0x7FF80000000007A2


def send(r: R, value: Any) -> Any:
    """Give the R object for `value`. A matrix keeps its rows and columns."""
    if value is None:
        return r.interface.NULL
    if isinstance(value, r.interface.Sexp):
        return value
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = pd.DataFrame({name: value[name].ravel() for name in value.dtype.names})
    if isinstance(value, pd.DataFrame):
        columns = _list(r, [_vector(r, column) for _, column in value.items()], value.columns)
        counted = value.index.equals(pd.RangeIndex(len(value)))
        return r.call("as_table", columns, len(value), send(r, None if counted else value.index))
    if isinstance(value, Mapping):
        return _list(r, [send(r, item) for item in value.values()], value)
    if isinstance(value, pd.Series):
        return r.call("names<-", _vector(r, value), _text(r, value.index))
    if isinstance(value, pd.MultiIndex):
        return _text(r, value)
    if isinstance(value, pd.Index | pd.api.extensions.ExtensionArray):
        return _vector(r, pd.Series(value))
    if isinstance(value, list | tuple):
        if len({type(item) for item in value}) == 1 and np.isscalar(value[0]):
            return _vector(r, pd.Series(objects(value)))
        return _list(r, [send(r, item) for item in value])
    if sparse.issparse(value):
        r.version_of("Matrix")
        matrix = compressed(value.tocsc())
        parts = (matrix.indices, matrix.indptr, matrix.data, np.array(matrix.shape))
        return r.call("as_sparse", *(send(r, part) for part in parts))
    if isinstance(value, np.ma.MaskedArray):
        value = np.where(np.ma.getmaskarray(value), np.array(None), value.data)
    if isinstance(value, np.ndarray):
        flat = _vector(r, pd.Series(np.asarray(value).ravel(order="F"), copy=False))
        return flat if value.ndim < 2 else r.call("dim<-", flat, send(r, np.array(value.shape)))
    if is_lazy(value):
        return send(r, in_memory(value))
    try:
        dump(value)
    except UnsupportedError as error:
        raise TypeError(f"R cannot be given {error}. Remove it from `adata` first.") from None
    return _vector(r, pd.Series(objects([value])))


def in_memory(matrix: Any) -> Any:
    """Load a backed or Dask matrix; give any other as it is."""
    if not is_lazy(matrix):
        return matrix
    blocks = list(Blocks(matrix, matrix.dtype))
    if not sparse.issparse(blocks[0]):
        return np.concatenate(blocks)
    return (sparse.hstack if blocks[0].format == "csc" else sparse.vstack)(blocks)


def receive(r: R, value: Any) -> Any:
    """Give the Python value of an R object, or `NotImplemented` if it has none.

    A vector of length one becomes a scalar, and a list loses the members that have no value.
    """
    match r.call("kind_of", value)[0]:
        case "null":
            return None
        case "table":
            return receive_table(r, value)
        case "matrix":
            return receive_matrix(r, value)
        case "list":
            items = [receive(r, item) for item in r.call("as_plain_list", value)]
            names = receive_names(r, r.call("names", value))
            if names is None:
                return [item for item in items if item is not NotImplemented]
            pairs = zip(distinct(names), items, strict=True)
            return {name: item for name, item in pairs if item is not NotImplemented}
        case "vector":
            column = _column(r, value)
            if isinstance(column, pd.Categorical):
                return column
            if len(column) == 1:
                return None if pd.isna(column[0]) else np.asarray(column).item()
            return column
    return NotImplemented


def receive_names(r: R, value: Any) -> list[str] | None:
    """Give a vector of names, or `None` for NULL."""
    if r.call("is.null", value)[0]:
        return None
    return ["NA" if name is None else name for name in _column(r, r.call("as.character", value))]


def receive_matrix(r: R, value: Any) -> Any:
    """Give a dense array or a CSC matrix. Missing numbers become NaN."""
    kind, shape, *parts = r.call("matrix_parts", value)
    data, *indices = (_column(r, part) for part in parts)
    if not isinstance(data, np.ndarray):
        data = data.to_numpy(dtype=float, na_value=np.nan)
    if kind[0] == "sparse":
        return sparse.csc_matrix((data, *indices), shape=tuple(shape))
    return data.reshape(tuple(shape), order="F")


def receive_table(r: R, value: Any) -> pd.DataFrame:
    """Give a data frame, from R's or from Bioconductor's."""
    columns, n_rows, rows = r.call("table_parts", value)
    frame = pd.DataFrame(
        {position: _column(r, column) for position, column in enumerate(columns)},
        index=pd.RangeIndex(n_rows[0]),
    )
    frame.columns = pd.Index(receive_names(r, r.call("names", columns)) or [], dtype=str)
    names = receive_names(r, rows)
    return frame if names is None else frame.set_axis(names)


def _list(r: R, items: list[Any], names: Any = None) -> Any:
    values = r.call("list", *items)
    return values if names is None else r.call("names<-", values, _text(r, names))


def _text(r: R, values: Any) -> Any:
    return r.interface.StrSexpVector([as_text(value) for value in values])


def _integers(r: R, values: np.ndarray, missing: np.ndarray) -> Any:
    filled = np.full(len(missing), _NA_INTEGER, dtype=np.int32)
    filled[~missing] = values
    return r.interface.IntSexpVector.from_memoryview(filled.data)


def _vector(r: R, column: pd.Series) -> Any:
    missing = column.isna().to_numpy(dtype=bool)
    if isinstance(column.dtype, pd.CategoricalDtype):
        factor = column.cat
        codes = _integers(r, factor.codes.to_numpy(np.int32)[~missing] + 1, missing)
        levels = _text(r, distinct(map(as_text, factor.categories)))
        return r.call("as_factor", codes, levels, bool(factor.ordered))
    present = (column[~missing] if missing.any() else column).to_numpy()
    content = infer_dtype(present)
    largest = magnitude(present) if content == "integer" else None
    if content == "boolean":
        return r.call("as.logical", _integers(r, present, missing))
    if largest is not None and largest <= R_INTEGER_MAX:
        return _integers(r, present, missing)
    if content in ("floating", "mixed-integer-float") or (largest or np.inf) <= EXACT_FLOAT_MAX:
        filled = np.full(len(missing), _NA_REAL_BITS, dtype=np.uint64).view(float)
        filled[~missing] = present
        return r.interface.FloatSexpVector.from_memoryview(filled.data)
    absent = r.call("as.logical", _integers(r, missing, np.zeros_like(missing)))
    return r.call("is.na<-", _text(r, column), absent)


def _column(r: R, value: Any) -> Any:
    """Give a NumPy array, or a pandas array where that is needed for levels or missing values."""
    kind, values, absent, levels = r.call("vector_parts", value)
    missing = _copy(absent, np.int32).astype(bool)
    match kind[0]:
        case "double":
            numbers = _copy(values, np.float64)
            numbers[missing] = np.nan
            return numbers
        case "integer":
            whole = _copy(values, np.int32)
            return pd.arrays.IntegerArray(whole, missing) if missing.any() else whole
        case "logical":
            flags = _copy(values, np.int32) == 1
            return pd.arrays.BooleanArray(flags, missing) if missing.any() else flags
        case "factor" | "ordered":
            codes = np.where(missing, 0, _copy(values, np.int32)) - 1
            return pd.Categorical.from_codes(codes, list(levels), ordered=kind[0] == "ordered")
    text = objects(values)
    text[missing] = None
    return text


def _copy(vector: Any, dtype: type) -> np.ndarray:
    return np.array(vector.memoryview(), dtype) if len(vector) else np.zeros(0, dtype)
