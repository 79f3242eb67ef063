"""Plots of a stored result, and the report that gathers them."""

from ._consensus import consensus
from ._dendrogram import dendrogram
from ._embedding import embedding
from ._heatmap import heatmap
from ._higher_criticism import higher_criticism
from ._path import path
from ._report import report
from ._silhouette import silhouette
from ._tuning import tuning
from ._weights import weights

__all__ = [
    "consensus",
    "dendrogram",
    "embedding",
    "heatmap",
    "higher_criticism",
    "path",
    "report",
    "silhouette",
    "tuning",
    "weights",
]
