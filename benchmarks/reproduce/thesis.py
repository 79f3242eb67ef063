"""Tables 5.4 to 5.8 of the Sparse MinMax thesis (Dey 2018)."""

from collections.abc import Iterator

from genesparse.cluster import IFPCA, Baseline, SparseKMeans, SparseMinMaxKMeans

from .fits import MICROARRAYS, Data, Outcome, among, fit, mean_of_starts, middle, thesis_runs
from .tables import Row, cell

_SHAPES = ("aggregation", "compound", "flame", "jain", "pathbased", "spiral")
_UCI = ("iris", "wine", "libras", "gesture")


def _sparse_methods(data: Data, measure: str, runs: list[Outcome], table: str = "") -> Row:
    published = data.published("thesis", table or measure)
    return {
        "IF-HCT-PCA": cell(fit(data, IFPCA), measure, published["if_pca"]),
        "Sparse k-means": cell(
            fit(data, SparseKMeans, rule="max"), measure, published["sparse_kmeans"]
        ),
        "MinMax, thesis's protocol": cell(middle(runs), measure, published["sparse_minmax"]),
        "MinMax, no labels": cell(fit(data, SparseMinMaxKMeans), measure),
    }


def _both_scales(name: str, data: Data) -> list[tuple[Row, Data]]:
    return [({"Set": name}, data), ({"Set": f"{name}, standardised"}, data.standardised)]


def shapes(sets: dict[str, Data]) -> Iterator[Row]:
    for name, given in among(sets, _SHAPES):
        for row, data in _both_scales(name, given):
            yield row | _sparse_methods(data, "error", thesis_runs(data, betas=(0.0,)))


def uci(sets: dict[str, Data]) -> Iterator[Row]:
    for name, given in among(sets, _UCI):
        for row, data in _both_scales(name, given):
            yield row | _sparse_methods(data, "error", thesis_runs(data))
        if name == "libras":  # Its published figures look like rates over pairs.
            pairs = _sparse_methods(given, "pairwise", thesis_runs(given), table="error")
            yield {"Set": f"{name}, over pairs"} | pairs


def microarray_errors(sets: dict[str, Data]) -> Iterator[Row]:
    for name, data in among(sets, MICROARRAYS):
        published, scaled = data.published("thesis", "error"), data.standardised
        baselines = {
            "k-means": (fit(scaled, Baseline), "kmeans"),
            "k-means++": (mean_of_starts(scaled, Baseline, 30, method="kmeans++"), "kmeans_pp"),
            "Hierarchical": (fit(scaled, Baseline, method="hierarchical"), "hierarchical"),
            "SpecGem": (fit(data, Baseline, method="specgem"), "specgem"),
        }
        row = {
            title: cell(ours, "error", published[key]) for title, (ours, key) in baselines.items()
        }
        yield {"Set": name} | row | _sparse_methods(data, "error", thesis_runs(data))


def minmax_bounds(sets: dict[str, Data]) -> Iterator[Row]:
    for name, data in among(sets, MICROARRAYS):
        runs, free = thesis_runs(data), fit(data, SparseMinMaxKMeans)
        error, kept = (data.published("thesis", m, "sparse_minmax") for m in ("error", "genes"))
        yield {
            "Set": name,
            "Thesis's protocol: s": f"{runs[0].bound:.2f}",
            "error": cell(middle(runs), "error", error),
            "range over starts": f"{runs[0].error:.3f}–{runs[-1].error:.3f}",
            "genes": cell(middle(runs), "genes", kept),
            "No labels: s": f"{free.bound:.2f}",
            "its error": cell(free, "error"),
            "its genes": cell(free, "genes"),
        }


def genes(sets: dict[str, Data]) -> Iterator[Row]:
    for name, data in among(sets, MICROARRAYS):
        yield {"Set": name} | _sparse_methods(data, "genes", thesis_runs(data))


def dunn(sets: dict[str, Data]) -> Iterator[Row]:
    for name, data in among(sets, MICROARRAYS):
        yield {"Set": name} | _sparse_methods(data, "dunn", thesis_runs(data))
