"""Tools: they cluster an `AnnData` and store the result in it."""

from .._lazy import lazy_members

_MODULES = {
    name: f"_{name}"
    for name in [
        "baseline",
        "compare",
        "if_pca",
        "lw_kmeans",
        "minmax_kmeans",
        "predict",
        "sparse_hierarchical",
        "sparse_kmeans",
        "sparse_minmax",
        "stability",
        "subtype",
        "weighted_kmeans",
    ]
}
_MODULES["write_treeview"] = "_treeview"
__all__ = list(_MODULES)
__getattr__ = lazy_members(__name__, _MODULES)
