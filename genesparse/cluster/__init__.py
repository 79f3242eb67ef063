"""scikit-learn estimators on samples × genes arrays."""

from ._baseline import Baseline
from ._if_pca import IFPCA
from ._lw_kmeans import LassoWeightedKMeans
from ._minmax_kmeans import MinMaxKMeans
from ._sparse_hierarchical import SparseHierarchical
from ._sparse_kmeans import SparseKMeans
from ._sparse_minmax import SparseMinMaxKMeans
from ._subtype import Subtyper
from ._weighted_kmeans import WeightedKMeans

__all__ = [
    "IFPCA",
    "Baseline",
    "LassoWeightedKMeans",
    "MinMaxKMeans",
    "SparseHierarchical",
    "SparseKMeans",
    "SparseMinMaxKMeans",
    "Subtyper",
    "WeightedKMeans",
]
