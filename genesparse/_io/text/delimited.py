"""Read a delimited table. Spreadsheets, GCT and GEO files pass through here too."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import chain, islice

import numpy as np
import pandas as pd

from ..._base.messages import count, listing, warn
from ..._base.spelling import option
from ..._parallel.driver import side_by_side
from ..._parallel.threads import allowed_threads
from .._limits import check_shape
from .._options import Options, warn_of_one_measure
from .._streams import Line
from .._table import Table, annotated, with_points
from .._vocabulary import is_heading
from .columns import Columns, sort_columns
from .cutter import Cutter, ShortRow
from .fields import clean, find_separator, is_comment, split
from .header import Top, find_top
from .headings import MEASURES, SCALES, letters, measure_kind, stated_measure
from .numbers import Numbers
from .preview import Preview, preview_height
from .size import check_width
from .stacked import Stack, find_stack
from .structure import unless_logged

_BLOCK_VALUES = 100_000
_COPIED_COLUMNS = 16  # At a time. What is read across so few stays in the processor's cache.
_ROW_VALUES = 20  # A row itself takes about as much memory as this many values.
_BULK_VALUES = 2_000_000
_BULK_BLOCKS = 10  # The compiled parser takes so many blocks at once, to share among threads.
_LONGEST_HEAD = 20_000
_HEAD_CHARACTERS = 20_000_000
# Enough of a long table for two samples of every fragment that a mass spectrometer reports.
_FAR_ROWS = 500_000
_FAR_CHARACTERS = 100_000_000
_NUMBER_START = re.compile(r"(^|[^\w.])[-+.]?\d")


def read_table(lines: Iterator[Line], options: Options) -> Table:
    """Work out the layout from the first lines, then hold every row to it."""
    head = _take_head(lines)
    check_width([text for _, text in head], options.sep)
    sep = options.sep or find_separator([text for _, text in head])
    numbers = Numbers(options.decimal, options.missing, sep)
    stack = find_stack(head, sep, numbers) if options.header is not False else None
    if stack:
        return _read_stacked(stack, chain(head, lines), numbers, options)
    top = find_top(head, sep, numbers, options.header)
    width = len(top.names)
    body = [line for line in head if line[0] >= top.body[0].number]

    def first_values() -> np.ndarray:
        n_head = max(preview_height(width), len(top.body))
        body.extend(_take_more(lines, n_head - len(body), _HEAD_CHARACTERS))
        texts = (text for _, text in body if not is_comment(text))
        return numbers.preview([split(text, sep) for text in islice(texts, n_head)], width)

    @cache
    def far_text() -> bytes:
        body.extend(_take_more(lines, _FAR_ROWS, _FAR_CHARACTERS))
        return "\n".join(t for _, t in body if not is_comment(t)).encode(errors="replace")

    def far_down(wanted: list[int]) -> pd.DataFrame | None:
        return _as_categories(far_text(), sep, wanted)

    rows = [row.cells for row in top.body]
    columns = sort_columns(top.names, rows, numbers, Preview(first_values, far_down), options)
    if top.header_line is not None and "" in columns.value_names:
        j = columns.values[columns.value_names.index("")]
        raise ValueError(
            f"Line {top.header_line:,}, column {j + 1:,}: a column of values has no name. Name "
            f"it, or give {option('header', False)}."
        )
    far_text.cache_clear()
    numbers.look_beside(rows, set(range(width)) - {*columns.values, columns.name})
    table = read_rows(chain(body, lines), sep, top.names, columns, numbers)
    _add_top(table, top, columns)
    table.scale = unless_logged(table.scale, table.values)
    return table


def _take_head(lines: Iterator[Line]) -> list[Line]:
    head: list[Line] = []
    n_rows = n_characters = 0
    for line in lines:
        head.append(line)
        n_characters += len(line[1])
        if not is_comment(line[1]) and _NUMBER_START.search(line[1]):
            n_rows += 1
        full = n_rows >= 300 or (n_rows >= 20 and n_characters > 100_000)
        # However long its lines, a table needs a header and a row.
        if full or (n_characters > _HEAD_CHARACTERS and len(head) > 1) or len(head) > _LONGEST_HEAD:
            break
    if not head:
        raise ValueError("It is empty.")
    return head


def _take_more(lines: Iterator[Line], n_lines: int, most_characters: int) -> Iterator[Line]:
    n_characters = 0
    for line in islice(lines, max(n_lines, 0)):
        yield line
        n_characters += len(line[1])
        if n_characters > most_characters:
            return


def _as_categories(text: bytes, sep: str, wanted: list[int]) -> pd.DataFrame | None:
    """Some columns, roughly and quickly. Any fault is left for `read_rows` to find and explain."""
    try:
        return pd.read_csv(
            io.BytesIO(text),
            sep=r"\s+" if sep == " " else sep,
            engine="c",
            header=None,
            usecols=wanted,
            dtype="category",
            na_filter=False,
        )
    except ValueError:
        return None


def _read_stacked(stack: Stack, lines: Iterator[Line], numbers: Numbers, options: Options) -> Table:
    if options.measure and letters(options.measure) not in letters("".join(stack.titles)):
        warn_of_one_measure(options)
    columns = stack.columns(list(options.annotations or ()))
    table = read_rows(stack.sample_lines(lines), stack.sep, stack.assays, columns, numbers)
    table.rows.index.name = None
    table.columns = stack.genes(columns)
    return table


def _add_top(table: Table, top: Top, columns: Columns) -> None:
    if top.n_skipped:
        table.notes.append(f"Skipped {count(top.n_skipped, 'line')} above the table.")
    extra = []
    for row in top.extra:
        padded = row.cells + [""] * len(top.names)
        words = [padded[j] for j in columns.values]
        if any(words):
            extra.append((padded[0] or f"line_{row.number}", words))
            kind = measure_kind(words[0]) if len(set(words)) == 1 else None
            if kind in MEASURES:
                table.scale = SCALES.get(kind)
                table.notes.append(f"Line {row.number:,} says that the values are {words[0]}.")
            elif padded[0] != "AID":
                warn(
                    f"Line {row.number:,} has words in place of values ({listing(words, 3)}), and "
                    "was read as an annotation of the columns."
                )
    if len(top.names) == 2 and columns.name == 0 and _is_doubtful(top.names):
        warn(
            f"Line {top.header_line} ({', '.join(top.names)}) was taken for the header. If it is "
            "a gene, correct its value."
        )
    if top.header_line is None:
        table.columns = annotated(len(columns.values))
        table.notes.append(
            f"There is no header; if the first row is one, give {option('header', True)}."
        )
    else:
        table.columns = annotated(columns.value_names, extra)


def _is_doubtful(names: list[str]) -> bool:
    """One sample's file often has no header, so that a damaged first value could pass for one."""
    is_header = is_heading(names[0]) or names[0] == "V1" or stated_measure(names[1]) in MEASURES
    return bool(names[0]) and not is_header


def _place(line_numbers: Sequence[int], names: list[str], values: list[int], i: int) -> str:
    row = i // len(values)
    j = values[i % len(values)]
    return f"Line {line_numbers[row]:,}, column {j + 1:,}" + (f" ({names[j]})" if names[j] else "")


def read_rows(
    lines: Iterator[Line], sep: str, names: list[str], columns: Columns, numbers: Numbers
) -> Table:
    """Read rows whose layout is known, a block at a time."""
    width = len(columns.values)
    cutter = Cutter(sep, len(names), columns)
    blocks: list[np.ndarray] = []
    labels: list[list[str]] = [[] for _ in cutter.labelled]
    n_rows = 0
    careful_height = max(1, _BLOCK_VALUES // max(len(names), _ROW_VALUES))
    height = careful_height

    def cure(i: int) -> str:
        return columns.cure(names[columns.values[i % width]])

    while batch := list(islice(lines, height)):
        check_shape(n_rows + len(batch), width)
        row_labels: Sequence[list[str]]
        if n_rows * width >= _BULK_VALUES and (plain := cutter.parse_plain(batch, numbers.decimal)):
            row_labels, block = plain
            height = _BULK_BLOCKS * careful_height
        elif cut := _cut(cutter, batch, lines):
            line_numbers, row_labels, texts = zip(*cut, strict=True)
            place = partial(_place, line_numbers, names, columns.values)
            block = numbers.parse("\n".join(texts), place, cure).reshape(-1, width)
            height = careful_height
        else:
            continue
        blocks.append(block)
        n_rows += len(block)
        for i, column in enumerate(labels):
            column += [clean(row[i]) for row in row_labels]
    cutter.report()
    if not n_rows:
        raise ValueError("The table has no rows.")

    values = _stacked_by_column(blocks)
    blocks.clear()

    by_column = dict(zip(cutter.labelled, labels, strict=True))
    convert = with_points if numbers.decimal == "," else list
    annotations = [
        (names[j] or f"column_{j + 1}", convert(by_column[j])) for j in columns.annotations
    ]
    rows = annotated(n_rows if columns.name is None else by_column[columns.name], annotations)
    rows.index.name = None if columns.name is None else names[columns.name]
    samples = annotated(columns.value_names)
    return Table(values, rows, samples, columns.orientation, columns.notes, columns.scale)


def _stacked_by_column(blocks: list[np.ndarray]) -> np.ndarray:
    """Column by column in memory, which is sample by sample once transposed."""
    values = np.empty((sum(map(len, blocks)), blocks[0].shape[1]), order="F")
    if values.size < _BULK_VALUES:
        return np.concatenate(blocks, out=values)

    def copy(columns: slice) -> None:
        np.concatenate([block[:, columns] for block in blocks], out=values[:, columns])

    width = max(_COPIED_COLUMNS, values.shape[1] // 64)
    parts = [slice(first, first + width) for first in range(0, values.shape[1], width)]
    side_by_side(copy, parts, allowed_threads())
    return values


def _cut(
    cutter: Cutter, batch: list[Line], rest: Iterator[Line]
) -> list[tuple[int, list[str], str]]:
    try:
        return list(cutter.rows(batch))
    except ShortRow as error:
        if error.line == batch[-1][0] and next(rest, None) is None:
            raise ValueError(f"{error} This is the last row: the file may be truncated.") from None
        raise
