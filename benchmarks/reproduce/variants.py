"""What the options for the thesis's open problems gain or lose against the defaults."""

from collections.abc import Iterator
from functools import cache

import numpy as np

import genesparse as gs
from genesparse.cluster import SparseKMeans, SparseMinMaxKMeans

from .fits import MICROARRAYS, Data, Outcome, among, fit
from .tables import Row, cell

_VARIANTS = {
    "Sparse MinMax": (SparseMinMaxKMeans, {}),
    '`rule="silhouette"`': (SparseMinMaxKMeans, {"rule": "silhouette"}),
    '`alpha_max="auto"`': (SparseMinMaxKMeans, {"alpha_max": "auto"}),
    '`beta="auto"`': (SparseMinMaxKMeans, {"beta": "auto"}),
    '`schedule="interleaved"`': (SparseMinMaxKMeans, {"schedule": "interleaved"}),
    "Sparse k-means": (SparseKMeans, {}),
    'Sparse k-means, `rule="silhouette"`': (SparseKMeans, {"rule": "silhouette"}),
}
_PLANTED = {
    "Equal, shift 1.25": {"effect": 1.25},
    "Equal, shift 2": {"effect": 2},
    "Sizes 6:2:1, shift 2": {"effect": 2, "proportions": (6, 2, 1)},
}
_SEEDS = range(5)


@cache
def _load_kernels() -> None:
    """Keep compiling and loading out of the first timed fit."""
    X = gs.datasets.simulate(30, 200).X
    for kind, options in _VARIANTS.values():
        kind(3, n_permutations=2, **options).fit(X)


def _outcomes(sets: list[Data], search: bool = True) -> Iterator[tuple[str, list[Outcome], Row]]:
    """Each variant's fits, and their summary. Times are relative to the same method's default."""
    _load_kernels()
    bounds = [{} if search else {"l1_bound": s.published("thesis", "l1_bound")} for s in sets]
    for title, (kind, options) in _VARIANTS.items():
        if "rule" in options and not search:
            continue
        runs, defaults = (
            [fit(data, kind, **bound, **own) for data, bound in zip(sets, bounds, strict=True)]
            for own in (options, {})
        )
        ratios = [run.seconds / base.seconds for run, base in zip(runs, defaults, strict=True)]
        summary = {
            "Mean error": f"{np.mean([run.error for run in runs]):.3f}",
            "Median genes": f"{np.median([run.genes for run in runs]):,.0f}",
            "CPU time": f"{np.median(ratios):.2g}×",
            "Converged": f"{sum(run.converged for run in runs)} of {len(runs)}",
        }
        yield title, runs, summary


def microarrays(sets: dict[str, Data], search: bool = True) -> Iterator[Row]:
    if chosen := [data for _, data in among(sets, MICROARRAYS)]:
        for title, _, summary in _outcomes(chosen, search):
            yield {"Option": title} | summary


def by_set(sets: dict[str, Data]) -> Iterator[Row]:
    if chosen := dict(among(sets, MICROARRAYS)):
        for title, runs, _ in _outcomes(list(chosen.values())):
            cells = [f"{cell(run, 'error')}; {run.genes:,}" for run in runs]
            yield {"Option": title} | dict(zip(chosen, cells, strict=True))


def planted(_: dict[str, Data]) -> Iterator[Row]:
    for design, settings in _PLANTED.items():
        sets = [Data(gs.datasets.simulate(90, 1000, 3, rng=seed, **settings)) for seed in _SEEDS]
        for title, runs, summary in _outcomes(sets):
            mcc = f"{np.mean([run.mcc for run in runs]):.2f}"
            yield {"Clusters": design, "Option": title} | summary | {"Mean MCC": mcc}
