"""Run the functions in `sparcl.R`."""

from collections.abc import Mapping
from typing import Any

from ._session import session
from ._values import receive, send

DISSIMILARITIES = {"squared": "squared.distance", "absolute": "absolute.value"}


class SparclError(RuntimeError):
    """sparcl stopped with an error."""


def sparcl_version() -> str:
    """The installed version, or an error that says how to get sparcl."""
    with session() as r:
        return r.version_of("sparcl")


def run_sparcl(function: str, seed: int = 0, /, **arguments: Any) -> Any:
    """Call a function of `sparcl.R` with Python values, and give its answer as Python values."""
    with session() as r:
        r.version_of("sparcl")
        answer = receive(r, r.call("seeded", function, seed, send(r, arguments)))
    if isinstance(answer, dict) and "error" in answer:
        raise SparclError(answer["error"])
    return answer


def hierarchical_arguments(params: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `sparse_hierarchical` in `sparcl.R` for our parameters."""
    return {
        "k": params["n_clusters"],
        "method": params["linkage"],
        "wbound": params["l1_bound"],
        "niter": params["max_iter"],
        "dissimilarity": DISSIMILARITIES[params["dissimilarity"]],
        "standardize.arrays": params["standardize_samples"],
    }
