"""scikit-learn estimators on samples × genes arrays."""

from .._lazy import lazy_members

_MODULES = {
    "Baseline": "_baseline",
    "IFPCA": "_if_pca",
    "LassoWeightedKMeans": "_lw_kmeans",
    "MinMaxKMeans": "_minmax_kmeans",
    "SparseHierarchical": "_sparse_hierarchical",
    "SparseKMeans": "_sparse_kmeans",
    "SparseMinMaxKMeans": "_sparse_minmax",
    "Subtyper": "_subtype",
    "WeightedKMeans": "_weighted_kmeans",
}
__all__ = list(_MODULES)
__getattr__ = lazy_members(__name__, _MODULES)
