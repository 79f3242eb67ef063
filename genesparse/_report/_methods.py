"""The methods section: all that is needed to cite and repeat a result."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

from .._base.messages import count, joined, listing
from .._base.methods import CITATIONS, METHODS
from .._plots.result import Result
from .._version import __version__
from ..cluster._consensus.votes import is_cast_in_parts
from ..pp._record import steps_of
from ..pp._scale import SCALES
from ..tl._stability import DOUBTFUL, STABLE
from ..tl._stored import FROM_LABELS, stored_recipe
from ._origin import are_given, picked, where_from, which_samples
from ._vote import MARKERS, vote_procedure

_LIBRARIES = ("anndata", "numpy", "scipy", "scikit-learn", "numba", "pandas", "matplotlib")
_CRITERIA = {
    "margin": (
        "the highest score: the lead of each sample's consensus with its own cluster over that "
        "with the next, averaged within and then over the clusters, times K^0.25"
    ),
    "gap": "the gap statistic: how much tighter the clusters are than in random data",
    "silhouette": "the highest mean silhouette on the leading genes",
    "eigenvalue drop": "the largest drop between successive eigenvalues of the leading genes",
}
#: A paper is listed if the text has these words.
_PAPERS = {
    "Ward's (1963)": (
        "Ward (1963), Hierarchical grouping to optimize an objective function. Journal of the "
        "American Statistical Association 58, 236–244."
    ),
    "Anders and Huber 2010": (
        "Anders and Huber (2010), Differential expression analysis for sequence count data. Genome "
        "Biology 11, R106."
    ),
    "Johnson and others 2007": (
        "Johnson, Li and Rabinovic (2007), Adjusting batch effects in microarray expression data "
        "using empirical Bayes methods. Biostatistics 8, 118–127."
    ),
    "Westfall and Young 1993": (
        "Westfall and Young (1993), Resampling-Based Multiple Testing. Wiley, New York."
    ),
    "Langsrud 2005": "Langsrud (2005), Rotation tests. Statistics and Computing 15, 53–60.",
}
_STEP_PAPERS = {"normalize_counts": "Anders and Huber 2010", "combat": "Johnson and others 2007"}
_SPLITS = (
    "Further splits in two were sought among the 5,000 most variable genes at most, standardised. "
    "From principal components and single genes as starts, the search alternated between the 30 "
    "genes that correlate best with a split and the best cut of their weighted sum."
)

_SECOND_COHORT = (
    "In a second cohort, each gene was given this one's mean and deviation, and each sample went "
    "to the nearest cluster. The clusters' pattern of markers was tested there against random "
    "signs, and their separation against random rotations (Langsrud 2005)."
)


@dataclass
class Methods:
    #: On the data, the clustering, the checks, the further findings and the software.
    paragraphs: list[str]
    parameters: str
    references: list[str]


def describe(result: Result, has_second_cohort: bool = False) -> Methods:
    """What was done, from what is stored with the result."""
    entry = result.entry
    tools = [] if are_given(entry) else [_first_method(entry)]
    checks = [*_verdict(entry), *_annotations(entry)]
    if "stability" in entry:
        tools.append("stability")
        checks += _stability(result)
    findings = []
    if "survival" in entry:
        tools.append("survival")
        findings += _survival(entry["survival"])
    if "enrichment" in entry:
        tools.append("enrich")
        findings += _gene_sets(entry["gene_sets"])
    findings += _groupings(entry)
    if has_second_cohort or "replication" in entry:
        tools.append("replicate")
        findings.append(_SECOND_COHORT)

    clustering = [*_clustering(result), *_choices(entry), *_outcome(result)]
    parts = [_preparation(result), clustering, checks, findings, _software(entry)]
    paragraphs = [" ".join(filter(None, sentences)) for sentences in parts if any(sentences)]
    references = [paper.replace("*", "") for tool in tools for paper in CITATIONS.get(tool, ())]
    references += [paper for words, paper in _PAPERS.items() if words in " ".join(paragraphs)]
    parameters = (f"{word} = {_shown(value)}" for word, value in sorted(entry["params"].items()))
    return Methods(paragraphs, f"{', '.join(parameters)}.", list(dict.fromkeys(references)))


def _first_method(entry: Mapping[str, Any]) -> str:
    """The method that clustered, also where the user then picked or merged."""
    return str(entry.get("origin", {}).get("method", entry["method"]))


def _preparation(result: Result) -> list[str]:
    entry = result.entry
    n_dropped = np.size(entry.get("dropped_samples", ()))
    sentences = [f"The user left out {count(n_dropped, 'sample')} beforehand."] if n_dropped else []
    layer = entry["params"].get("layer")
    source = "The values" if layer is None else f"The values of the layer “{layer}”"
    record = stored_recipe(result.adata, result.key).record
    steps = [] if record is None else list(steps_of(record))
    if record is None:
        sentences.append(f"{source} were used as given.")
    else:
        done = "prepared as follows" if steps else "used as given"
        sentences.append(f"{source} were taken to be {SCALES[record['scale']]}, and {done}.")
    for name, step in steps:
        paper = f" ({_STEP_PAPERS[name]})" if name in _STEP_PAPERS else ""
        sentences.append(f"{str(step['summary']).removesuffix('.')}{paper}.")
    if entry.get("prepared") == "changed":
        sentences.append("Another program changed them too, in a way that was not recorded.")
    elif not any(name in ("combat", "adjust_linear") for name, _ in steps):
        sentences.append("No batch or covariate was adjusted for here.")
    n_linked = int(entry.get("n_sex_linked", 0))
    if n_linked:
        sentences.append(
            f"The clustering left out {count(n_linked, 'sex-linked gene')} (XIST, TSIX and those "
            "on Y)."
        )
    return [*sentences, which_samples(entry)]


def _clustering(result: Result) -> list[str]:
    entry = result.entry
    fitted = result.fitted
    samples = count(int(fitted["sizes"].sum()), "sample")
    genes = count(int(fitted["n_genes"]), "gene")
    if fitted["n_offered"] < fitted["n_genes"]:
        genes = f"{int(fitted['n_offered']):,} of the {genes}"
    origin = where_from(entry) if "origin" in entry else ""
    if are_given(entry):
        return [origin, f"The markers of their {samples} were chosen among {genes}.", MARKERS]
    if picked(entry).startswith("split"):
        return [f"There were {samples} and {genes}.", _SPLITS, origin, MARKERS]

    method = _first_method(entry)
    name = METHODS[method].title if method in METHODS else f"the method “{method}”"
    if "method" in entry["params"]:
        name += f" “{entry['params']['method']}”"
    sentences = [f"The {samples} were clustered on {genes} by {name}."]
    if method in METHODS:
        has_markers = "markers" in METHODS[method].supports
        sentences += vote_procedure(result) if has_markers else [METHODS[method].procedure]
    if entry["method"] == FROM_LABELS:
        return [*sentences, origin, "The markers were then chosen anew."]
    return [*sentences, origin]


def _choices(entry: Mapping[str, Any]) -> list[str]:
    params = entry["params"]
    sentences = [] if "origin" in entry else [_rule_for_k(entry)]
    columns = set(entry.get("tuning", ()))
    tuned = columns & {"l1_bound", "penalty"} & params.keys()
    if "hc" in columns:
        sentences.append("The threshold on the genes' scores was chosen by Higher Criticism.")
    elif "gap" in columns and "l1_bound" in columns:
        sentences.append(
            f"The bound on the gene weights, {params['l1_bound']:.3g}, was chosen by the gap "
            f"statistic from {count(int(params['n_permutations']), 'permutation')}."
        )
    elif tuned:
        word = tuned.pop()
        sentences.append(f"The value of {word}, {params[word]:.3g}, was chosen from the data.")
    return sentences


def _rule_for_k(entry: Mapping[str, Any]) -> str:
    selection = entry.get("k_selection")
    if not selection:
        return "The number of clusters, K, was given."
    if selection["no_clusters"]:
        return "As the rotation test below showed no clusters, the least K allowed was taken."
    tried = selection["table"]["n_clusters"]
    criterion = _CRITERIA.get(str(selection["criterion"]), f"the rule “{selection['rule']}”")
    return (
        f"The number of clusters, K, was chosen from {tried.min()} to {tried.max()} by {criterion}."
    )


def _outcome(result: Result) -> list[str]:
    fitted = result.fitted
    return [
        f"The result has {count(len(fitted['sizes']), 'cluster')}, and gives weight to "
        f"{count(int(fitted['n_selected']), 'gene')}.",
        "" if result.entry["converged"] else "The fit did not converge.",
    ]


def _verdict(entry: Mapping[str, Any]) -> list[str]:
    tests = entry.get("verdict_tests", entry.get("k_selection"))
    if not tests:
        return []
    sentences = [
        "Ward's clusters on up to 400 leading genes were tested against those of 59 random "
        "rotations of the samples, which stand for one Gaussian cloud with the same covariance "
        f"(Langsrud 2005; p = {tests['p_value']:.2g})."
    ]
    valleys = np.asarray(tests.get("valleys", ()))
    if picked(entry).startswith("split") and len(valleys) > 1:
        sentences.append(
            "A test for a valley between the sides, on genes chosen without each sample, gave "
            f"p = {valleys.min():.2g}, after Holm's correction for the splits."
        )
    elif len(valleys) > 1:
        sentences.append(
            "A test for a valley in the density between clusters, against a uniform gradient, gave "
            f"p = {valleys.min():.2g} for the clearest, after Benjamini–Hochberg."
        )
    return sentences


def _annotations(entry: Mapping[str, Any]) -> list[str]:
    n_tested = len(entry.get("associations", ()))
    if not n_tested:
        return []
    return [
        f"The clusters were tested against {count(n_tested, 'annotation')}, by the chi-square "
        "statistic for groups and the Kruskal–Wallis test for numbers, with Benjamini and "
        "Hochberg's correction."
    ]


def _stability(result: Result) -> list[str]:
    stability = result.entry["stability"]
    n = int(stability.get("n_samples", result.adata.n_obs))
    among = f"{n:,} of the samples" if 2 * n < result.fitted["sizes"].sum() else "the samples"
    sentences = [
        "Stability is each cluster's mean Jaccard similarity to its best match in "
        f"{count(int(stability['n_resamples']), 'refit')} to {stability['fraction']:.0%} of "
        f"{among}, with K held fixed (Monti and others 2003; Hennig 2007): stable from "
        f"{STABLE}, and unstable below {DOUBTFUL}."
    ]
    if stability.get("refit") == "quick":
        share = "a sixth" if is_cast_in_parts(int(result.fitted["n_offered"])) else "all"
        sentences.append(f"Each refit ranked the genes afresh, and made {share} of the partitions.")
    return sentences


def _survival(found: Mapping[str, Any]) -> list[str]:
    columns = np.atleast_1d(found.get("time_columns", found["time"]))
    test = "the log-rank test"
    if found["test"] == "permutation":
        test += " with permutations"
    covariates = [str(name) for name in np.atleast_1d(found.get("covariates", ()))]
    terms = f", adjusted for {joined(covariates)}" if covariates else ""
    return [
        f"Survival was known for {count(int(found['n_samples']), 'sample')}, from the columns "
        f"{joined([f'“{name}”' for name in (*columns, found['event'])])}, in which "
        f"{listing(np.atleast_1d(found['event_values']))} marks an event.",
        f"It was estimated after Kaplan and Meier (1958), and compared by {test} and by Cox's "
        f"(1972) model with Efron's ties{terms}.",
    ]


def _gene_sets(counts: Mapping[str, Any]) -> list[str]:
    files = [str(name) for name in np.atleast_1d(counts.get("files", ()))]
    source = f" in {joined(files)}" if files else ""
    return [
        f"Of the {count(int(counts['n_sets']), 'gene set')}{source}, {int(counts['n_tested']):,} "
        "had enough genes here. They were tested on each cluster's moderated t statistics against "
        "the other samples (Smyth 2004), by a competitive test that assumes a correlation of "
        f"{counts['correlation']:g} between a set's genes (Wu and Smyth 2012), with Benjamini and "
        "Hochberg's correction within each cluster."
    ]


def _groupings(entry: Mapping[str, Any]) -> list[str]:
    sentences = [_SPLITS] if "splits" in entry else []
    if len(entry.get("groupings", ())):
        sentences.append(
            "Each grouping that was looked at was tested against each annotation by permutation, "
            "and corrected for their number (Westfall and Young 1993)."
        )
    return sentences


def _software(entry: Mapping[str, Any]) -> list[str]:
    seed = entry["params"]["rng"]
    seeds = f"the random seed {seed}"
    if entry.get("stability", {}).get("rng", seed) != seed:
        seeds += f" ({entry['stability']['rng']} for the stability)"
    names = [*_LIBRARIES, "statsmodels"] if "survival" in entry else _LIBRARIES
    libraries = joined([f"{name} {version(name)}" for name in names])
    own = "" if entry["version"] == __version__ else f"genesparse {__version__}, "
    return [
        f"The analysis used genesparse {entry['version']} with {seeds}.",
        f"This report was made with {own}Python {platform.python_version()}, {libraries}.",
    ]


def _shown(value: Any) -> str:
    if np.size(value) > 12:
        return f"an array of {' × '.join(map(str, np.shape(value)))}"
    if np.ndim(value):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.6g}" if isinstance(value, float | np.floating) else str(value)
