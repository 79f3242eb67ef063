"""MinMax k-means as a clustering step (Tzortzis and Likas 2014). The rounds are in the kernel."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from .._checks import check_choice, check_number
from .._kernels import minmax
from .._kernels.balance import balance
from .._matrix import ClusterMoments, Space
from .._threads import cached_property
from .._typing import Array
from ._kmeans import KMeansStep
from ._partition import Partition, Partitioner, nearest_centres

# What "auto" tries. The first of each is the default, and wins a tie.
_AUTO_ALPHA_MAX = (0.5, 0.4, 0.3, 0.2, 0.1, 0.0)
_AUTO_BETA = (0.3, 0.1, 0.0, 0.6)


@dataclass(frozen=True)
class MinMaxStep:
    """Minimises over partitions, and maximises over cluster weights, `Σ_k w_k^α V_k`.

    A run fails if a cluster has fewer than two samples even at α = 0. If every run fails, the step
    gives k-means' partition, marked as not converged.
    """

    alpha_max: float
    alpha_step: float
    beta: float
    squared: bool

    needs_squares: ClassVar[bool] = True

    @cached_property
    def alphas(self) -> Array:
        steps = int(np.ceil(self.alpha_max / self.alpha_step - 1e-9))
        return np.minimum(np.arange(steps + 1) * self.alpha_step, self.alpha_max)

    def run(self, space: Space, starts: Array) -> list[Partition]:
        runs = [self._from_labels(space, nearest_centres(start)[0], 0) for start in starts]
        return [run for run in runs if run] or [
            replace(partition, converged=False) for partition in KMeansStep().run(space, starts)
        ]

    def refine(self, space: Space, current: Partition, rng: np.random.Generator) -> Partition:
        found = self._from_labels(space, current.labels, space.cheap_passes / 2)
        return found or Partition(KMeansStep().refine(space, current, rng).labels, converged=False)

    def balance(
        self, moments: ClusterMoments, current: Partition, bound: float
    ) -> Partition | None:
        if current.cluster_weights is None or not self.squared or current.rising:
            return None
        weights = current.cluster_weights.copy()
        solved = balance(moments.scores(), moments.within(), weights, current.alpha, bound)
        return replace(current, cluster_weights=weights) if solved else None

    def _from_labels(self, space: Space, labels: Array, passes: float) -> Partition | None:
        """One run. It reads the matrix up to `passes` times before it gathers the points."""
        n_clusters, levels = space.n_clusters, len(self.alphas)
        labels, weights = labels.copy(), np.full(n_clusters, 1 / n_clusters)
        state = np.zeros(minmax.STATE_SIZE)
        saved = np.empty((levels, len(labels)), np.int64), np.zeros((levels + 1, n_clusters))
        run: tuple[Any, ...] = (
            labels,
            weights,
            state,
            *saved,
            self.alphas,
            self.beta,
            self.squared,
        )

        outcome = minmax.MOVED
        while outcome == minmax.MOVED:
            if passes >= 1 or space.matrix.many:
                outcome = minmax.minmax_rounds(space.distances(labels), *run)
                passes -= 1
            else:
                outcome = minmax.minmax_to_end(*space.points, *run)
        if outcome == minmax.FAILED:
            return None
        alpha = float(self.alphas[int(state[minmax.LEVEL])])
        converged, rounds = outcome == minmax.CONVERGED, int(state[minmax.ROUND])
        return Partition(labels, state[minmax.WORST], converged, weights, alpha, rounds)


@dataclass(frozen=True)
class OneRoundStep(MinMaxStep):
    """A single MinMax round for each weight step, so that α rises while the genes are chosen."""

    def run(self, space: Space, starts: Array) -> list[Partition]:
        equal = np.full(space.n_clusters, 1 / space.n_clusters)
        found = KMeansStep().run(space, starts)
        return [replace(partition, cluster_weights=equal, rising=True) for partition in found]

    def refine(self, space: Space, current: Partition, rng: np.random.Generator) -> Partition:
        def distances(labels: Array) -> Array:
            return np.maximum(space.distances(labels), 0.0) ** (1.0 if self.squared else 0.5)

        weights = np.asarray(current.cluster_weights)
        labels = (weights[:, None] ** current.alpha * distances(current.labels)).argmin(axis=0)
        if np.bincount(labels, minlength=len(weights)).min() < 2:
            alpha = max(current.alpha - self.alpha_step, 0.0)
            return replace(current, alpha=alpha, rising=False, converged=current.alpha > 0)
        alpha = min(current.alpha + self.alpha_step * current.rising, self.alpha_max)
        spread = np.bincount(labels, distances(labels)[labels, np.arange(len(labels))])
        target = np.empty(len(weights))
        minmax.shares(spread, alpha, target)
        weights = self.beta * weights + (1 - self.beta) * target
        rising = current.rising and alpha < self.alpha_max
        return Partition(labels, spread.max(), True, weights, alpha, rising=rising)


def minmax_steps(
    alpha_max: Any, alpha_step: Any, beta: Any, distance: Any, one_round: bool = False
) -> list[tuple[dict[str, float], Partitioner]]:
    """The steps to choose among, with their settings: one, unless a parameter is `"auto"`."""
    alphas = (
        _AUTO_ALPHA_MAX if alpha_max == "auto" else [check_number("alpha_max", alpha_max, 0, 1)]
    )
    betas = _AUTO_BETA if beta == "auto" else [check_number("beta", beta, 0, 1)]
    step = check_number("alpha_step", alpha_step, 1e-3)
    squared = check_choice("distance", distance, ("sqeuclidean", "euclidean")) == "sqeuclidean"
    kind = OneRoundStep if one_round else MinMaxStep
    return [
        ({"alpha_max": a, "beta": b}, kind(a, step, b, squared) if a > 0 else KMeansStep())
        for a in alphas
        for b in (betas if a > 0 else betas[:1])  # With α held at 0 it is k-means, whatever β.
    ]
