"""Figures as cells, and rows as Markdown."""

from typing import Any

import numpy as np

from .fits import Outcome

Row = dict[str, str]


def _number(value: float, measure: str) -> str:
    return f"{value:,.0f}" if measure == "genes" else f"{value:.3f}"


def cell(outcome: Outcome | None, measure: str, published: Any = None) -> str:
    """`ours (published)`, bold if they differ. A published figure may be a range."""
    low, high = (None, None) if published is None else (np.min(published), np.max(published))
    theirs = "" if low is None else "–".join(_number(v, measure) for v in np.unique(published))
    beside = f" ({theirs})" if theirs else ""
    if outcome is None:
        return f"no fit{beside}"
    value = getattr(outcome, measure)
    text = _number(value, measure) + ("" if outcome.converged else "†")
    # The papers sometimes cut the last digit off where they could have rounded it.
    differs = low is not None and not low - 0.001 <= value <= high + 0.001
    return f"**{text}**{beside}" if differs else text + beside


def markdown(rows: list[Row]) -> str:
    if not rows:
        return "None of this table's sets is at hand."
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
