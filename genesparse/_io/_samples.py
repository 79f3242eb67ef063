"""Read a sample sheet or a CLS file, and join it to the samples."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from anndata import AnnData

from .._messages import count, listing, warn
from . import _geo
from ._assemble import is_named
from ._excel import open_workbook, sheet_lines
from ._fields import SEPARATORS, cells, is_comment, split, trimmed
from ._frame import as_texts
from ._kinds import kind_of
from ._r import read_r_samples
from ._streams import Line, join_quoted, read_lines
from ._table import annotated, make_unique, typed, with_points

_FILE_ENDING = re.compile(
    r"([._-]?(aligned|sortedbycoord|sorted|markdup|dedup|htseq|counts?|out)"
    r"|\.(bam|sam|cram|cel|gz|txt|tab|tsv))+$",
    re.I,
)


def add_samples(adata: AnnData, source: Path | pd.DataFrame, encoding: str | None) -> list[str]:
    """Add the sheet's columns to `adata.obs`, and give their names."""
    samples = list(adata.obs_names)
    sheet = source if isinstance(source, pd.DataFrame) else _read_sheet(source, samples, encoding)
    if sheet.attrs.get("by_order"):
        if len(sheet) != len(samples):
            raise ValueError(
                f"It has {count(len(sheet), 'label')} for {count(len(samples), 'sample')}."
            )
    else:
        sheet = _join(sheet, samples)
    names = [str(name).replace("/", "_") for name in sheet.columns]
    for name, (_, column) in zip(names, sheet.items(), strict=True):
        has_gaps = column.isna().any() and pd.api.types.is_string_dtype(column.dtype)
        adata.obs[name] = (column.astype("category") if has_gaps else column).array
    return names


def _read_sheet(path: Path, samples: list[str], encoding: str | None) -> pd.DataFrame:
    kind = kind_of(path)
    if kind == "r":
        return read_r_samples(path)
    if kind == "xlsx":
        with open_workbook(path) as book:
            grids = [[cells(line, "\t") for _, line in sheet_lines(s)] for s in book.worksheets]
        # The sheet of values names the samples too, but across.
        rows = max(grids, key=lambda rows: _n_found([c for row in rows[1:] for c in row], samples))
        return _from_rows(rows, samples, commas=False)
    if kind != "text":
        raise ValueError("A sample sheet must be delimited text, xlsx, CLS or an R data frame.")
    lines = list(join_quoted(read_lines(path, encoding)))
    if not lines:
        raise ValueError("It is empty.")
    if _geo.FIRST_LINE.match(lines[0][1]):
        return _geo.read_geo_samples(iter(lines))
    texts = [line.strip() for _, line in lines]
    has_size = len(texts) > 1 and re.fullmatch(r"\d+\s+\d+\s+1|#numeric", texts[0])
    if has_size and (texts[1].startswith("#") or path.suffix.casefold() == ".cls"):
        return _read_cls(texts)
    body = [line for line in lines if not is_comment(line[1])]
    if not body:
        raise ValueError("It holds nothing but comments.")
    sep = _separator(body)
    rows = [cells(line, sep) for _, line in body]
    above = [line for line in lines if line[0] < body[0][0]]
    if above and _n_found(rows[0], samples) == 1:  # The header is commented out, as QIIME's is.
        heading = cells(above[-1][1].lstrip("# "), sep)
        if len(heading) == len(rows[0]):
            rows, body = [heading, *rows], [above[-1], *body]
    width = Counter(len(row) for row in rows).most_common(1)[0][0]
    width = max(width, *(len(row) for row in rows[:1]))
    for (number, _), row in zip(body, rows, strict=True):
        if len(trimmed(row)) > width and len(rows) > 2:
            raise ValueError(
                f"Line {number:,}, column {width + 1}: the row has {len(row)} fields, but the "
                f"sheet has {width}. A value may contain the separator, and need quotes."
            )
    return _from_rows(rows, samples, commas=sep == ";")


def _separator(lines: list[Line]) -> str:
    def evenness(sep: str) -> float:
        widths = Counter(len(split(line, sep)) for _, line in lines[:200])
        width, times = widths.most_common(1)[0]
        in_most = 1 - widths[1] / widths.total() > 0.5
        return (in_most and sep == "\t") + (width > 1) * (
            times / widths.total() > 0.6 or in_most / 2
        )

    best = max(SEPARATORS, key=evenness)
    return best if evenness(best) else "\t"


def _from_rows(rows: list[list[str]], samples: list[str], *, commas: bool) -> pd.DataFrame:
    rows = [row for row in rows if any(row)]
    if not rows:
        raise ValueError("It is empty.")
    width = max(len(trimmed(row)) for row in rows)
    if width == 1 and samples[0] == "sample_1" and not _n_found([r[0] for r in rows], samples):
        labels = [row[0] for row in rows]  # Bare labels, for a matrix without names.
        name = labels.pop(0) if len(labels) == len(samples) + 1 else "label"
        return _by_order({name: pd.Categorical(labels)})
    if _n_found(rows[0], samples) > max(1, _n_found([c for row in rows[1:] for c in row], samples)):
        rows = [[row[j] if j < len(row) else "" for row in rows] for j in range(width)]
        width = len(rows[0])

    # Titles may stand above the header: the last of the fullest rows before the first sample.
    first = next((i for i, row in enumerate(rows) if _n_found(row, samples)), 1)
    above = [(sum(map(bool, row)), -i) for i, row in enumerate(rows[:first])]
    full = [-i for n, i in above if n >= max(above)[0] - 1 and (n > 1 or max(above)[0] == 1)]
    start = full[0] + 1 if full else 0
    names = trimmed(rows[start - 1]) if full else []
    if names and names[0] and len(rows[start - 1]) == len(names) == width - 1:
        names = ["", *names]  # R leaves out the name of the first column.
    names += [""] * (width - len(names))
    frame = {}
    for j, name in enumerate(make_unique([n or f"column_{j + 1}" for j, n in enumerate(names)])):
        column = [row[j] if j < len(row) else "" for row in rows[start:]]
        if any(column) or names[j]:
            frame[name] = column
    sheet = annotated(
        len(rows) - start, [(k, with_points(v) if commas else v) for k, v in frame.items()]
    )
    # Names are matched as they were written: 1.10 is not 1.1.
    sheet.attrs["texts"] = list(frame.values())
    return sheet


def _by_order(columns: dict[str, object]) -> pd.DataFrame:
    sheet = pd.DataFrame(columns)
    sheet.attrs["by_order"] = True
    return sheet


def _read_cls(lines: list[str]) -> pd.DataFrame:
    if lines[0] == "#numeric":
        parts = [part.partition("\n") for part in "\n".join(lines[1:]).split("#")[1:]]
        return _by_order({name.strip(): typed(values.split()) for name, _, values in parts})
    n_samples, n_classes, _ = map(int, lines[0].split())
    has_names = lines[1].startswith("#")
    labels = " ".join(lines[1 + has_names :]).split()
    seen = list(dict.fromkeys(labels))
    names = lines[1].lstrip("#").split() if has_names else seen
    if len(labels) != n_samples or len(names) != n_classes or len(seen) > len(set(names)):
        raise ValueError(
            f"Line 1 promises {count(n_samples, 'sample')} in {n_classes} classes, but there are "
            f"{count(len(labels), 'label')} of {len(seen)} kinds, and {count(len(names), 'name')}."
        )
    # A label is a class's name or its number; any other stands for the classes in their order.
    for keys in (names, map(str, range(n_classes)), map(str, range(1, n_classes + 1)), seen):
        meaning = dict(zip(keys, names, strict=False))
        if meaning.keys() >= set(seen):
            break
    return _by_order({"class": pd.Categorical([meaning[label] for label in labels], names)})


def r_name(name: str) -> str:
    """The name as R's `make.names` rewrites it."""
    name = name if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{name}"
    return re.sub(r"[^\w.]", ".", name)


def _loose_name(name: str) -> str:
    name = _FILE_ENDING.sub("", re.split(r"[/\\]", name)[-1])
    return r_name(name).casefold() if name else ""


_SPELLINGS: tuple[Callable[[str], str], ...] = (str, r_name, _loose_name)


def _match(samples: list[str], names: list[str]) -> dict[int, int]:
    """Pair samples with rows by name: exactly, then as R rewrites names, then without paths."""
    pairs: dict[int, int] = {}
    for spell in _SPELLINGS:
        taken = {names[j] for j in pairs.values()}
        rows: dict[str, dict[str, int]] = {}
        for j, name in enumerate(names):
            if name and name not in taken:
                rows.setdefault(spell(name), {}).setdefault(name, j)
        keys = {i: spell(sample) for i, sample in enumerate(samples) if i not in pairs}
        times = Counter(keys.values())
        for i, key in keys.items():
            if key and times[key] == 1 and len(rows.get(key, ())) == 1:
                (pairs[i],) = rows[key].values()
    return pairs


def _n_found(names: list[str], samples: list[str]) -> int:
    return len(_match(samples, names))


def _join(sheet: pd.DataFrame, samples: list[str]) -> pd.DataFrame:
    if sheet.shape[0] == 0:
        raise ValueError("It has no rows below its header.")
    keys = sheet.attrs.get("texts") or [as_texts(column) for _, column in sheet.items()]
    if is_named(sheet) or not isinstance(sheet.index, pd.RangeIndex):
        keys = [*keys, as_texts(sheet.index)]
    matches = [_match(samples, names) for names in keys] or [{}]
    best = max(range(len(matches)), key=lambda k: len(matches[k]))
    if not (pairs := matches[best]):
        first = keys[-1 if is_named(sheet) else 0] if keys else []
        raise ValueError(
            f"None of its columns names the samples. They are {listing(samples)}; the sheet has "
            f"{listing(first)}."
        )
    names = keys[best]
    sheet = sheet.iloc[:, [j for j in range(sheet.shape[1]) if j != best]].reset_index(drop=True)
    sheet.attrs = {}
    used = {names[j] for j in pairs.values()}
    distinct = sheet.astype(str).set_axis(range(sheet.shape[1]), axis=1).assign(key=names)
    distinct = distinct.drop_duplicates()["key"]
    if repeated := sorted(set(distinct[distinct.duplicated()]) & used):
        raise ValueError(
            f"It has differing rows for {listing(repeated)}. Keep one for each sample."
        )

    problems = []
    if renamed := [
        f"{samples[i]} = {names[j]}" for i, j in pairs.items() if samples[i] != names[j]
    ]:
        problems.append(
            f"{count(len(renamed), 'name')} matched only after allowing for R's rewriting, paths "
            f"or capitals: {listing(renamed, 10)}."
        )
    if absent := [sample for i, sample in enumerate(samples) if i not in pairs]:
        problems.append(f"It has no row for {count(len(absent), 'sample')}: {listing(absent, 10)}.")
    if extra := [name for name in dict.fromkeys(names) if name and name not in used]:
        problems.append(f"It has {count(len(extra), 'row')} for no sample: {listing(extra, 10)}.")
    if problems:
        warn(" ".join(["The sample sheet's names differ from the matrix's.", *problems]))
    if absent:  # Integers and truth values need a type that has gaps.
        kinds = {"i": "Int64", "b": "boolean"}
        sheet = sheet.astype({k: kinds[t.kind] for k, t in sheet.dtypes.items() if t.kind in kinds})
    return sheet.reindex([pairs.get(i, -1) for i in range(len(samples))])
