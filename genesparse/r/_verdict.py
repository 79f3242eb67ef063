"""What `crosscheck` found."""

from dataclasses import dataclass

WEIGHT_TOLERANCE = 2e-4
RELATIVE_TOLERANCE = 2e-3


@dataclass(frozen=True, repr=False)
class Verdict:
    """How a stored result compares with sparcl's. Print it to read it.

    A figure that was not compared is `None`.

    Attributes
    ----------
    key
        The result.
    summary
        What was compared, or why nothing could be.
    sparcl_version
        The version that ran.
    partition_agreement
        The share of samples in the same cluster, under the best matching of clusters.
    max_weight_difference
        The largest absolute difference between two weights of a gene.
    max_height_difference
        The same for the heights of a tree, as a share of the greatest.
    objective, sparcl_objective
        The stored objective, and sparcl's.
    notes
        Known reasons for a difference.
    """

    key: str
    summary: str
    sparcl_version: str | None = None
    partition_agreement: float | None = None
    max_weight_difference: float | None = None
    max_height_difference: float | None = None
    objective: float | None = None
    sparcl_objective: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def agrees(self) -> bool | None:
        """Whether the partition is the same, weights are within 2e-4, and the rest within 0.2%.

        `None` where sparcl has no counterpart.
        """
        ours, theirs = self.objective, self.sparcl_objective
        if self.max_weight_difference is None or ours is None or theirs is None:
            return None
        return bool(
            self.partition_agreement in (None, 1.0)
            and self.max_weight_difference <= WEIGHT_TOLERANCE
            and (self.max_height_difference or 0.0) <= RELATIVE_TOLERANCE
            and abs(ours - theirs) <= RELATIVE_TOLERANCE * abs(theirs)
        )

    def __bool__(self) -> bool:
        return bool(self.agrees)

    def __repr__(self) -> str:
        if self.agrees is None:
            return f"{self.key} was not compared with sparcl: {self.summary}"
        verb = "agrees with" if self.agrees else "DIFFERS from"
        rows = [
            ("partition", "{:.1%} of samples in the same cluster", self.partition_agreement),
            ("weights", "largest difference {:.1e} (allowed: 2e-4)", self.max_weight_difference),
            ("tree heights", "largest difference {:.3%}", self.max_height_difference),
            ("objective", f"{self.objective:.7g} here, {{:.7g}} in sparcl", self.sparcl_objective),
        ]
        lines = [f"{self.key} {verb} sparcl {self.sparcl_version}: {self.summary}"]
        lines += [f"  {name:<14}{text.format(x)}" for name, text, x in rows if x is not None]
        return "\n".join([*lines, *self.notes])
