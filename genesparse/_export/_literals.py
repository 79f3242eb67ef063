"""Python values as JSON and back, for what HDF5 has no type for. Nothing is pickled or run."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd


class UnsupportedError(TypeError):
    """The export has no way to hold a value."""

    def __init__(self, value: object) -> None:
        super().__init__(f"a value of type {type(value).__name__}")


def is_text(value: object) -> bool:
    """Tell whether HDF5 can hold `value` as a string."""
    return isinstance(value, str) and as_text(value) == value


def as_text(value: object) -> str:
    """Show `value` as a string that HDF5 can hold: no NUL and no lone surrogate."""
    return str(value).replace("\0", "\\0").encode(errors="backslashreplace").decode()


def distinct(wanted: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Make names distinct from each other and from `taken`, by numbering the repeats."""
    names, seen = [], set(taken)
    for stem in wanted:
        name, repeat = stem, 0
        while name in seen:
            repeat += 1
            name = f"{stem}_{repeat}"
        seen.add(name)
        names.append(name)
    return names


def objects(values: Iterable[Any]) -> np.ndarray:
    """Make a flat object array, even of values that are sequences themselves."""
    return np.fromiter(values, dtype=object)


def _items(values: Iterable[Any]) -> list[Any]:
    return [dump(value) for value in values]


def _timestamp(text: str, zone: str | None) -> pd.Timestamp:
    stamp = pd.Timestamp(text)
    return stamp if zone is None else stamp.tz_convert(zone)


def _array(dtype: str, shape: list[int], values: list[Any]) -> np.ndarray:
    return objects(values).astype(dtype).reshape(shape)


# Tag: the type, its parts, and the value from those parts. Subclasses come before their parents.
_TYPES: dict[str, tuple[type, Callable[[Any], Iterable[Any]], Callable[..., Any]]] = {
    "NA": (type(pd.NA), lambda v: (), lambda: pd.NA),
    "NaT": (type(pd.NaT), lambda v: (), lambda: pd.NaT),
    "float": (float, lambda v: [repr(float(v))], float),
    "complex": (complex, lambda v: [v.real, v.imag], complex),
    "bytes": (bytes, lambda v: [v.hex()], bytes.fromhex),
    "decimal": (Decimal, lambda v: [str(v)], Decimal),
    "path": (PurePath, lambda v: [str(v)], Path),
    "range": (range, lambda v: [v.start, v.stop, v.step], range),
    "tuple": (tuple, lambda v: v, lambda *items: items),
    "list": (list, lambda v: v, lambda *items: list(items)),
    "set": (set, lambda v: v, lambda *items: set(items)),
    "frozenset": (frozenset, lambda v: v, lambda *items: frozenset(items)),
    "dict": (Mapping, lambda v: v.items(), lambda *pairs: dict(pairs)),
    "array": (np.ndarray, lambda v: [v.dtype.str, list(v.shape), list(v.flat)], _array),
    "timestamp": (
        pd.Timestamp,
        lambda v: [v.isoformat(), getattr(v.tz, "key", None) or getattr(v.tz, "zone", None)],
        _timestamp,
    ),
    "datetime": (dt.datetime, lambda v: [v.isoformat()], dt.datetime.fromisoformat),
    "date": (dt.date, lambda v: [v.isoformat()], dt.date.fromisoformat),
    "time": (dt.time, lambda v: [v.isoformat()], dt.time.fromisoformat),
    "timedelta": (dt.timedelta, lambda v: [str(pd.Timedelta(v))], pd.Timedelta),
    "datetime64": (np.datetime64, lambda v: [str(v), np.datetime_data(v.dtype)], np.datetime64),
    "timedelta64": (
        np.timedelta64,
        lambda v: [v.astype(np.int64), np.datetime_data(v.dtype)],
        np.timedelta64,
    ),
    "interval": (pd.Interval, lambda v: [v.left, v.right, v.closed], pd.Interval),
    "period": (pd.Period, lambda v: [str(v), v.freqstr], pd.Period),
}


def dump(value: Any) -> Any:
    """Give `value` as JSON: itself where JSON has the type, else `[tag, part, ...]`."""
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        value = value.item()
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float) and np.isfinite(value):
        return value
    for tag, (kind, parts, _) in _TYPES.items():
        if isinstance(value, kind):
            return [tag, *_items(parts(value))]
    raise UnsupportedError(value)


def load(literal: Any) -> Any:
    """Undo `dump`."""
    if not isinstance(literal, list):
        return literal
    tag, *parts = literal
    return _TYPES[tag][2](*map(load, parts))
