"""Read a delimited table. Spreadsheets, GCT and GEO files pass through here too."""

import re
from collections.abc import Iterator
from itertools import chain
from operator import itemgetter

import numpy as np

from .._messages import count, listing, warn
from ._columns import Columns, sort_columns
from ._fields import cells, clean, find_separator, is_comment, split
from ._header import Top, find_top
from ._limits import check_shape
from ._numbers import Numbers, is_number
from ._options import Options
from ._streams import Line
from ._table import Table, annotated, with_points
from ._vocabulary import is_heading, measure_of

_BLOCK_VALUES = 100_000
_LONGEST_HEAD = 20_000
_NUMBER_START = re.compile(r"(^|[^\w.])[-+.]?\d")


def read_table(lines: Iterator[Line], options: Options) -> Table:
    """Work out the layout from the first lines, then hold every row to it."""
    head = _take_head(lines)
    sep = options.sep or find_separator([text for _, text in head])
    numbers = Numbers(options.decimal, options.missing, sep)
    top = find_top(head, sep, numbers, options.header)
    columns = sort_columns(top.names, [row.cells for row in top.body], numbers, options)
    if top.header_line is not None and "" in columns.value_names:
        j = columns.values[columns.value_names.index("")]
        raise ValueError(
            f"Line {top.header_line:,}, column {j + 1:,}: a column of values has no name. Name "
            "it, or give `header=False`."
        )
    rest = chain((line for line in head if line[0] >= top.body[0].number), lines)
    table = read_rows(rest, sep, top.names, columns, numbers)
    _add_top(table, top, columns)
    return table


def _take_head(lines: Iterator[Line]) -> list[Line]:
    head: list[Line] = []
    n_rows = n_characters = 0
    for line in lines:
        head.append(line)
        n_characters += len(line[1])
        if not is_comment(line[1]) and _NUMBER_START.search(line[1]):
            n_rows += 1
        full = n_rows >= 300 or (n_rows >= 20 and n_characters > 200_000)
        if full or n_characters > 20_000_000 or len(head) > _LONGEST_HEAD:
            break
    if not head:
        raise ValueError("It is empty.")
    return head


def _add_top(table: Table, top: Top, columns: Columns) -> None:
    if top.n_skipped:
        table.notes.append(f"Skipped {count(top.n_skipped, 'line')} above the table.")
    extra = []
    for row in top.extra:
        padded = row.cells + [""] * len(top.names)
        if any(words := [padded[j] for j in columns.values]):
            extra.append((padded[0] or f"line_{row.number}", words))
            if padded[0] != "AID":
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
        table.notes.append("There is no header; if the first row is one, give `header=True`.")
    else:
        table.columns = annotated(columns.value_names, extra)


def _is_doubtful(names: list[str]) -> bool:
    """One sample's file often has no header, so that a damaged first value could pass for one."""
    return bool(names[0]) and not (is_heading(names[0]) or names[0] == "V1" or measure_of(names[1]))


def read_rows(
    lines: Iterator[Line], sep: str, names: list[str], columns: Columns, numbers: Numbers
) -> Table:
    """Read rows whose layout is known, a block at a time."""
    width = len(columns.values)
    cutter = _Cutter(sep, len(names), columns)
    blocks: list[np.ndarray] = []
    labels: list[list[str]] = []
    texts: list[str] = []
    line_numbers: list[int] = []

    def place(i: int) -> str:
        j = columns.values[i % width]
        heading = f" ({names[j]})" if names[j] else ""
        return f"Line {line_numbers[i // width]:,}, column {j + 1:,}{heading}"

    def flush() -> None:
        if texts:
            check_shape(len(labels), width)
            blocks.append(numbers.parse("\n".join(texts), place).reshape(-1, width))
            texts.clear()
            line_numbers.clear()

    for number, row_labels, text in cutter.rows(lines):
        labels.append(row_labels)
        texts.append(text)
        line_numbers.append(number)
        if len(texts) * width >= _BLOCK_VALUES:
            flush()
    flush()
    if not labels:
        raise ValueError("The table has no rows.")

    # Column by column in memory, which is sample by sample once transposed.
    values, start = np.empty((len(labels), width), order="F"), 0
    for block in blocks:
        values[start : start + len(block)] = block
        start += len(block)
    blocks.clear()

    by_column = {j: [clean(row[i]) for row in labels] for i, j in enumerate(cutter.labelled)}
    convert = with_points if numbers.decimal == "," else list
    annotations = [
        (names[j] or f"column_{j + 1}", convert(by_column[j])) for j in columns.annotations
    ]
    rows = annotated(len(labels) if columns.name is None else by_column[columns.name], annotations)
    rows.index.name = None if columns.name is None else names[columns.name]
    return Table(values, rows, annotated(columns.value_names), columns.orientation, columns.notes)


class _Cutter:
    """Cuts each line into its labels, and its values joined by line ends; checks its width."""

    def __init__(self, sep: str, width: int, columns: Columns) -> None:
        self.sep, self.width = sep, width
        self.labelled = columns.annotations + ([] if columns.name is None else [columns.name])
        self._first = columns.values[0]
        self._values_come_last = columns.values == list(range(self._first, width))
        self._take_values = itemgetter(*columns.values, 0)  # The 0 makes it a tuple always.

    def rows(self, lines: Iterator[Line]) -> Iterator[tuple[int, list[str], str]]:
        commented: list[int] = []
        prose: list[Line] = []
        blank = self.sep + ' \t"'
        for number, line in lines:
            if line[0] in blank and not line.strip(blank):
                continue
            if line[0] in '#!/`" ' and is_comment(line):
                if self._has_values(line):
                    commented.append(number)
                continue
            cut = self._cut_quickly(line) if self._values_come_last else None
            if (cut is None or not cut[1][:1].strip()) and self._is_prose(line):
                prose.append((number, line))
                continue
            for held in prose:  # Rows follow, so these were no footer.
                yield held[0], *self._cut(*held)
            prose.clear()
            yield number, *(cut or self._cut(number, line))
        if prose:
            warn(f"Skipped text below the table, from line {prose[0][0]:,}: {prose[0][1][:40]!r}.")
        if commented:
            warn(f"Rows of values that are commented out were skipped: line {listing(commented)}.")

    def _has_values(self, line: str) -> bool:
        fields = cells(line, self.sep)
        return len(fields) == self.width and is_number(self._take_values(fields)[-2])

    def _is_prose(self, line: str) -> bool:
        if self.sep == " ":
            words = line.split(None, 3)
            return len(line.split()) != self.width and sum(map(str.isalpha, words[:3])) > 1
        first, _, rest = line.partition(self.sep)
        words = first.split()
        is_row = len(words) == self.width and is_number(words[-1])  # With the wrong separator.
        return len(words) > 1 and not is_row and not rest.strip(self.sep + ' "')

    def _cut_quickly(self, line: str) -> tuple[list[str], str] | None:
        """Cut a well-formed row without making a string of each value."""
        sep, fields = self.sep, []
        if sep == " ":
            line = line.strip(" ")
            if "  " in line or "\t" in line:
                return None
        if (quote := line.rfind('"')) >= 0:
            end = line.find(sep, quote)
            if end < 0 or len(fields := split(line[:end], sep)) > self._first:
                return None
            line = line[end + 1 :]
        fields += line.split(sep, self._first - len(fields))
        text = fields.pop()
        extra = len(fields) + text.count(sep) + 1 - self.width
        if extra < 0 or not text.endswith(sep * extra):
            return None
        return [fields[j] for j in self.labelled], text[: len(text) - extra].replace(sep, "\n")

    def _cut(self, number: int, line: str) -> tuple[list[str], str]:
        fields = split(line, self.sep)
        beyond = [j for j in range(self.width, len(fields)) if fields[j].strip()]
        if len(fields) < self.width or beyond:
            column = beyond[0] if beyond else len(fields)
            cause = (
                "A name may contain the separator, and need quotes."
                if beyond
                else "The file may be truncated; a missing value needs an empty field or NA."
            )
            raise ValueError(
                f"Line {number:,}, column {column + 1:,}: the row has "
                f"{count(len(fields), 'field')}, but the table has {self.width:,}. {cause}"
            )
        return [fields[j] for j in self.labelled], "\n".join(self._take_values(fields)[:-1])
