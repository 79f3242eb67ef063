"""Tables V to VIII of the Lasso-weighted k-means paper (Chakraborty and Das, arXiv:1903.10039)."""

from collections.abc import Iterator

from genesparse.cluster import IFPCA, Baseline, LassoWeightedKMeans, SparseKMeans, WeightedKMeans

from .fits import Data, Outcome, among, fit, mean_of_starts
from .tables import Row, cell

_SYNTHETIC = tuple(f"lwk_s{number}" for number in range(1, 8))
_REAL = ("brain", "leukemia", "lymphoma", "allaml", "glioma", "wine", "appendicitis", "wdbc")


def _at_published_penalty(data: Data) -> Outcome | None:
    """None if the paper gives no λ, or one that keeps no gene."""
    if (penalty := data.published("lasso", "penalty")) is None:
        return None
    try:
        return fit(data, LassoWeightedKMeans, penalty=penalty)
    except ValueError as error:
        if "keeps no gene" not in str(error):
            raise
        return None


def _selecting_methods(name: str, data: Data, measure: str) -> Row:
    published = data.published("lasso", measure) or {}
    sparse = fit(data.standardised, SparseKMeans, rule="max")
    return {
        "Set": name,
        "Paper's λ": f"{data.published('lasso', 'penalty') or 'none'}",
        "LW, paper's λ": cell(_at_published_penalty(data), measure, published.get("lw_kmeans")),
        "LW, no labels": cell(fit(data, LassoWeightedKMeans), measure),
        "IF-HCT-PCA": cell(fit(data, IFPCA), measure, published.get("if_pca")),
        "Sparse k-means": cell(sparse, measure, published.get("sparse_kmeans")),
    }


def errors(sets: dict[str, Data]) -> Iterator[Row]:
    for name, data in among(sets, _SYNTHETIC + _REAL):
        row, published = _selecting_methods(name, data, "error"), data.published("lasso", "error")
        for title, kind, key in [
            ("W-k-means", WeightedKMeans, "weighted_kmeans"),
            ("k-means", Baseline, "kmeans"),
        ]:
            ours = mean_of_starts(data.standardised, kind, 20)
            row[title] = cell(ours, "error", (published or {}).get(key))
        yield row


def genes(sets: dict[str, Data]) -> Iterator[Row]:
    return (_selecting_methods(name, data, "genes") for name, data in among(sets, _REAL))


def mcc(sets: dict[str, Data]) -> Iterator[Row]:
    return (_selecting_methods(name, data, "mcc") for name, data in among(sets, _SYNTHETIC))
