"""Alternate a clustering step with the weight step (Witten and Tibshirani 2010, section 3.1)."""

from dataclasses import dataclass, replace

import numpy as np

from .._kernels.weights import relative_change, weight_step
from .._matrix import ClusterMoments, Matrix, Space
from .._typing import Array
from ._partition import Partition, Partitioner, first_partitions


@dataclass(frozen=True)
class Fit:
    """The state after a weight step. `history` has the objective `ω·a` of each round so far."""

    bound: float
    start: Partition
    partition: Partition
    scores: Array
    weights: Array
    history: tuple[float, ...]
    converged: bool = False
    cycled: bool = False

    @property
    def objective(self) -> float:
        return self.history[-1]

    @property
    def n_genes(self) -> int:
        return int(np.count_nonzero(self.weights))


@dataclass(frozen=True)
class Alternation:
    """A sparse method with everything fixed but the data and the bound."""

    step: Partitioner
    n_clusters: int
    init: str | Array
    n_init: int
    max_iter: int
    tol: float

    def begin(
        self, matrix: Matrix, rng: np.random.Generator
    ) -> tuple[ClusterMoments, list[Partition]]:
        """The working sums for `matrix`, and its partitions on all genes, best first."""
        moments = ClusterMoments(matrix, self.n_clusters, self.step.needs_squares)
        return moments, first_partitions(self.step, moments, self.init, self.n_init, rng)

    def fit(
        self, moments: ClusterMoments, start: Partition, bound: float, rng: np.random.Generator
    ) -> Fit:
        """Alternate from `start` until the weights settle, the state recurs, or `max_iter`."""
        partition, fits = start, list[Fit]()
        while True:
            moments.update(partition.labels)
            if fits and np.array_equal(partition.labels, fits[-1].partition.labels):
                partition = self.step.balance(moments, partition, bound)
            scores = moments.scores(partition.factors)
            weights = weight_step(scores, bound)
            objective = float((weights * scores).sum()) * moments.matrix.unit
            history = (*(fits[-1].history if fits else ()), objective)
            fit = Fit(bound, start, partition, scores, weights, history)

            for back, earlier in enumerate([] if partition.rising else reversed(fits)):
                comparable = back == 0 or np.array_equal(partition.labels, earlier.partition.labels)
                if comparable and relative_change(weights, earlier.weights) <= self.tol:
                    if back == 0:
                        return replace(fit, converged=partition.converged)
                    best = max(fits[-back - 1 :], key=lambda state: state.objective)
                    return replace(best, history=(*history, best.objective), cycled=True)
            fits.append(fit)
            if len(fits) == self.max_iter:
                return fit

            partition = self.step.refine(Space(moments, weights), partition, rng)
            if partition is fit.partition:  # The weight step would only repeat itself.
                return replace(fit, history=(*history, objective), converged=True)

    def best_fit(
        self, moments: ClusterMoments, starts: list[Partition], bound: float, seed: int
    ) -> Fit:
        """The fit with the highest objective; but one that converged, if it is within 1%."""
        fits = [self.fit(moments, s, bound, np.random.default_rng([seed, 1])) for s in starts]
        merits = np.array([fit.objective * (1 if fit.converged else 0.99) for fit in fits])
        return fits[int(np.argmax(merits >= merits.max() * (1 - 1e-5)))]  # Rounding breaks no tie.

    def path(
        self, moments: ClusterMoments, start: Partition, bounds: Array, rng: np.random.Generator
    ) -> list[Fit]:
        """Fit at each bound in turn, each from the partition that the one before ended with."""
        fits: list[Fit] = []
        for bound in bounds.tolist():
            last = fits[-1] if fits else None
            if last and last.converged and last.weights.sum() < min(bound, last.bound) - 1e-9:
                # Neither bound binds, so this fit would begin and end where the last one ended.
                history = (last.objective,) * min(2, self.max_iter)
                fits.append(replace(last, bound=bound, start=last.partition, history=history))
            else:
                fits.append(self.fit(moments, last.partition if last else start, bound, rng))
        return fits
