"""Undo the conversions of an export."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy import sparse

from ._columns import decode_column, decode_index
from ._format import ENTRY, HEADER_FIELDS, MAPPINGS, header, slots
from ._literals import as_text, load, objects

_COLUMN_KINDS = ("factor", "float", "integer", "logical", "ordered", "text", "values")


def restore(adata: AnnData) -> AnnData:
    """Give back the AnnData that was exported, from the export as `anndata` reads it.

    Any other AnnData passes through. An export of a newer format version is refused.
    """
    if header(adata.uns) is None:
        return adata
    stored = slots(adata)
    tree = original_slots(stored)
    for name in ("obs", "var", *MAPPINGS):
        if name == "layers":  # Assigning all layers at once would drop X in newer anndata.
            for key in stored[name]:
                del adata.layers[key]
            adata.layers.update(tree[name])
        else:
            setattr(adata, name, tree[name])
    if not adata.isbacked:
        if tree.get("X") is not stored.get("X"):
            adata.X = None  # Or anndata would copy the values into the stored dtype.
            adata.X = tree["X"]
        if "raw" in tree:
            adata.raw = AnnData(obs=adata.obs[[]], **tree["raw"])
    return adata


def original_slots(tree: dict[str, Any]) -> dict[str, Any]:
    """Undo the conversions noted in the slots of an export, changing none of the arguments."""
    if (entry := header(tree["uns"])) is None:
        return tree
    uns = dict(tree["uns"])
    uns[ENTRY] = {name: value for name, value in entry.items() if name not in HEADER_FIELDS}
    try:
        tree = _Decoder(entry.get("conversions")).decode(tree | {"uns": uns}, "")
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        raise ValueError(
            f"The export is damaged: its table of conversions does not fit it ({error!r}). "
            "Export it again, or open it as plain AnnData with `anndata.read_h5ad`."
        ) from error
    if not tree["uns"][ENTRY]:
        del tree["uns"][ENTRY]
    return tree


class _Decoder:
    """Walks the stored slots with the notes in hand.

    Other programs edit exports and keep the notes, so a note whose element is gone, or is no
    longer what was stored, is passed over.
    """

    def __init__(self, conversions: pd.DataFrame | None) -> None:
        self.notes: dict[str, dict[str, Any]] = defaultdict(dict)
        self.nones: dict[str, list[str]] = defaultdict(list)
        if conversions is None:
            return
        for path, kind, detail in conversions[["path", "kind", "detail"]].to_numpy(dtype=object):
            self.notes[path][kind] = json.loads(detail)
            if kind == "none":
                parent, _, name = path.rpartition("/")
                self.nones[parent].append(name)

    def decode(self, value: Any, path: str) -> Any:
        notes = self.notes[path]
        if isinstance(value, pd.DataFrame):
            return self._table(value, path)
        if isinstance(value, Mapping):
            value = self._mapping(value, path)
            if "masked" in notes:
                return np.ma.MaskedArray(**value)
        elif "vector" in notes and np.ndim(value) == 1:
            column = self._column(pd.Series(value), path)
            if "name" in notes["vector"]:
                return pd.Index(column, dtype=column.dtype, name=load(notes["vector"]["name"]))
            return column.array
        elif "object" in notes:
            return _object(value, load(notes["object"]["value"]))
        elif "cast" in notes:
            value = _cast(value, notes["cast"]["dtype"])

        if "sparse" in notes and sparse.issparse(value):
            value = sparse.csr_array(value) if notes["sparse"]["array"] else value
            return value.asformat(notes["sparse"]["format"])
        if ("list" in notes or "tuple" in notes) and isinstance(value, dict | np.ndarray):
            items = list(value.values()) if isinstance(value, dict) else value.tolist()
            return items if "list" in notes else tuple(items)
        return value

    def _name(self, name: str, path: str) -> Any:
        note = self.notes[f"{path}/{name}"].get("name")
        return name if note is None else load(note["name"])

    def _mapping(self, stored: Mapping[str, Any], path: str) -> dict[Any, Any]:
        members = dict.fromkeys(self.nones[path])
        members |= {name: self.decode(value, f"{path}/{name}") for name, value in stored.items()}
        listed = self.notes[path].get("order", {}).get("names", [])
        names = dict.fromkeys([*listed, *sorted(members, key=str)])
        return {self._name(name, path): members[name] for name in names if name in members}

    def _column(self, stored: pd.Series, path: str) -> pd.Series:
        for kind, detail in self.notes[path].items():
            if kind in _COLUMN_KINDS:
                return decode_column(stored, kind, detail)
        return stored

    def _table(self, stored: pd.DataFrame, path: str) -> Any:
        notes = self.notes[path]
        frame = stored.copy()
        for name in stored.columns:
            if self.notes[f"{path}/{name}"]:
                frame[name] = self._column(stored[name], f"{path}/{name}")
        names = [self._name(name, path) for name in stored.columns]
        if names != list(stored.columns):
            frame.columns = pd.Index(names, tupleize_cols=False)
        if "index" in notes:
            frame.index = decode_index(frame.index, notes["index"])
        for axis, literal in notes.get("axes", {}).items():
            labels, levels = getattr(frame, axis), load(literal)
            if len(levels) > 1 and all(isinstance(label, tuple) for label in labels):
                labels = pd.MultiIndex.from_tuples(labels)
            if labels.nlevels == len(levels):
                setattr(frame, axis, labels.set_names(levels))
        if "series" in notes and list(frame.columns) == ["value"]:
            return frame["value"].rename(load(notes["series"]["name"]))
        return _records(frame, notes["records"]) if "records" in notes else frame


def _records(frame: pd.DataFrame, detail: dict[str, Any]) -> Any:
    fields = [tuple(field) for field in detail["fields"]]
    if list(frame.columns) != [name for name, _ in fields]:
        return frame
    records = np.empty(len(frame), dtype=fields)
    for name, _ in fields:
        records[name] = frame[name].to_numpy()
    if records.size == np.prod(detail["shape"]):
        records = records.reshape(detail["shape"])
    return records.view(np.recarray) if detail["recarray"] else records


def _cast(stored: Any, dtype: str) -> Any:
    if not (isinstance(stored, np.ndarray) or sparse.issparse(stored)):
        return stored
    values = stored.data if sparse.issparse(stored) else stored
    with np.errstate(all="ignore"):
        exact = np.array_equal(values.astype(dtype), values, equal_nan=values.dtype.kind == "f")
    return stored.astype(dtype) if exact else stored


def _object(stored: Any, original: Any) -> Any:
    """Give `original` if `stored` is still the number or text that stood in for it."""
    if isinstance(original, np.ndarray):
        same = np.array_equal(np.ravel(stored), objects(map(as_text, original.flat)))
    elif isinstance(original, set | frozenset):  # The order in which a set prints varies.
        same = isinstance(stored, str) and sorted(stored) == sorted(as_text(original))
    else:
        same = np.ndim(stored) == 0 and (isinstance(stored, str) or stored == original)
    return original if same else stored
