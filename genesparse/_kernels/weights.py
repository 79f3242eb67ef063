"""The weight step that every sparse method shares."""

import numpy as np

from .._typing import Array
from .jit import brief, kernel

#: Scores this close to the largest, relative to it, tie: rounding must not choose among them.
TIE = 1e-8


@kernel
def weight_step(scores: Array, bound: float) -> Array:
    """Maximise `ω·scores` subject to `‖ω‖₂ ≤ 1`, `‖ω‖₁ ≤ bound` and `ω ≥ 0`, exactly.

    The answer is `(scores − Δ)₊` at unit length. If m genes with mean score μ and variance v are
    kept, the bound s is met at `Δ = μ − s √(v / (m − s²))`. For any larger set of genes this
    formula gives a smaller Δ, so dropping the genes below it and repeating climbs to the answer.
    """
    p = len(scores)
    weights = np.zeros(p)
    top = 0.0
    for j in range(p):
        top = max(top, scores[j])
    if top == 0.0:
        return weights

    # Work with each score's distance below the top, as a share of it: the differences that decide
    # a tight bound then keep their digits, and the scale of the data drops out.
    ties, scale = 0, 1.0 / top
    for j in range(p):
        below = (top - scores[j]) * scale if scores[j] > 0.0 else 1.0
        weights[j] = below if below > TIE else 0.0
        ties += below <= TIE

    if bound * bound <= ties:
        for j in range(p):
            weights[j] = bound / ties if weights[j] == 0.0 else 0.0
        return weights

    reach, before = 1.0, p + 1.0  # `reach` is (top − Δ) / top.
    while True:
        m = total = squares = 0.0
        for j in range(p):
            below = weights[j] if weights[j] < reach else 0.0
            m += 1.0 if weights[j] < reach else 0.0
            total += below
            squares += below * below
        if m == before or m <= bound * bound:
            break
        variance = max(squares / m - (total / m) ** 2, 0.0)
        reach, before = min(reach, total / m + bound * np.sqrt(variance / (m - bound * bound))), m

    length = 0.0
    for j in range(p):
        weight = reach - weights[j]
        weights[j] = weight if weight > 1e-12 * reach else 0.0
        length += weights[j] ** 2
    scale = 1.0 / np.sqrt(length) if length > 0.0 else 0.0
    for j in range(p):
        weights[j] *= scale
    return weights


@brief
def relative_change(new: Array, old: Array) -> float:
    """`‖new − old‖₁ / ‖old‖₁`, the alternation's stopping criterion."""
    change = size = 0.0
    for j in range(len(old)):
        change += abs(new[j] - old[j])
        size += abs(old[j])
    return change / size if size > 0.0 else change
