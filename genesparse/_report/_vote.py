"""`subtype`'s procedure for the methods paragraph. docs/subtype.md has it at length."""

from .._base.messages import count, joined
from .._plots.result import Result
from ..cluster._consensus.votes import SIZES

MARKERS = (
    "The clusters took turns to name the genes that best set them apart, as markers. A marker's "
    "weight is in proportion to the share of its variance that lies between the clusters."
)


def vote_procedure(result: Result) -> list[str]:
    n_offered = int(result.fitted["n_offered"])
    pool = "The 8,000 most variable genes" if n_offered > 8000 else "The genes"
    sizes = [f"{size:,}" for size in SIZES if size < n_offered]
    if n_offered <= SIZES[-1]:
        sizes.append("all")
    distances = "Euclidean distance"
    if n_offered >= SIZES[0]:
        distances = (
            "three distances (Euclidean, Euclidean after centring each sample, and correlation)"
        )
    return [
        _voters(result),
        f"{pool} were ranked in two ways: by variance, discounted for a gene that correlates with "
        "no other beyond chance; and by smoothness (Moran's I) on the samples' neighbour graph.",
        f"The first {joined(sizes)} of each ranking were clustered with {distances} and four "
        "algorithms: Ward's (1963), k-means on K + 3 principal components, and spectral clustering "
        "on graphs of 5 and of 15 neighbours.",
        "The share of these partitions that put two samples together is their consensus, and its "
        "average-linkage tree was cut into K clusters (Fred and Jain 2005).",
        MARKERS,
        "A sample whose second cluster had over half the support of its first went to the nearest "
        "centre on the markers.",
    ]


def _voters(result: Result) -> str:
    """The rule for outliers, how many it found, and whether only some of the samples voted."""
    entry = result.entry
    n_outliers = len(entry.get("outliers", ()))
    genes = "the 400 most variable genes" if result.fitted["n_offered"] > 400 else "all genes"
    sentence = (
        f"A sample was an outlier if, on {genes}, its distance to its nearest "
        "neighbours exceeded the upper quartile of those distances by three interquartile ranges, "
        "was over 1.5 times their median, and exceeded the median distance between any two samples."
    )
    if n_outliers:
        sentence += f" This set aside {count(n_outliers, 'sample')}, to be placed afterwards."
    else:
        sentence += " No sample was."
    most = int(entry["params"].get("max_samples", 0))
    if 0 < most < result.fitted["sizes"].sum():
        sentence = (
            f"Of them, {most:,} were drawn to be clustered, and the others followed their 7 "
            f"nearest neighbours among those. {sentence}"
        )
    return sentence
