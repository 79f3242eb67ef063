"""The partitions that vote in `Subtyper`: rankings × numbers of genes × distances × algorithms."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import partial
from typing import Literal, NamedTuple, get_args

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from ..._base.typing import Array
from ..._matrix import Matrix, Points
from ..._matrix.eigen import leading_eigenpairs
from ..._matrix.pairwise import gram_distances
from ..._matrix.pca import fix_signs, principal_scores
from ..._parallel.driver import run_tasks
from ..._parallel.threads import stop_if_asked
from .._hierarchical.linkage import cut
from .._kmeans.kmeans import kmeans
from .._screening.genes import descending, leading_genes

#: The numbers of leading genes that vote. How many carry the signal is unknown, so they double.
SIZES = (50, 100, 200, 400, 800, 1600, 3200)

#: The distances that vote: between the samples as they are, less their own means, or scaled too.
_Distance = Literal["euclidean", "centred", "correlation"]
_DISTANCES: tuple[_Distance, ...] = get_args(_Distance)


class _Graph(NamedTuple):
    """A neighbour graph, whose affinity has fallen to `e^−fall` at the last of the neighbours."""

    n_neighbors: int
    fall: float


#: A tight graph, for small clusters, and a loose one. Genes are ranked on one in between.
_GRAPHS = (_Graph(n_neighbors=5, fall=2.0), _Graph(n_neighbors=15, fall=3.0))
_RANKING_GRAPH = _Graph(n_neighbors=10, fall=2.5)
#: No affinity falls below `e` to this power. That keeps a graph connected, so that rounding does
#: not choose its eigenvectors.
_LOG_FLOOR = -16
_STARTS = 10  # Of each k-means. A poor optimum is only one vote among many.
_SPARE_COMPONENTS = 3  # Beyond K, as some leading axes follow other things than the clusters.
#: Above this many samples, single precision and half as many starts halve the time.
_MANY = 200
_LEAST_SIZES_TO_SHARE = 5  # With fewer, a part has too few partitions.
_SHARED_K = 10  # Every K up to this uses the same eigenvectors, to the last digit.


def rank_genes(matrix: Matrix, strongest: Array | None = None) -> tuple[tuple[Array, Array], Array]:
    """Genes by shared variance, genes by smoothness on the samples' graph, and that graph.

    A gene is smooth if neighbouring samples have like values, whatever its variance.
    """
    by_variance = leading_genes(matrix, strongest)
    graph = _ranking_graph(_profiles(matrix, by_variance[: SIZES[-2]], "euclidean"))
    neighbor_mean = graph / graph.sum(axis=1, keepdims=True)

    # A standardised gene's inner product with its own means over each sample's neighbours.
    pool = np.sort(by_variance)
    smoothness = np.empty(len(pool))
    for part, block in matrix.column_blocks(pool, matrix.total[pool] ** -0.5):
        means = neighbor_mean @ _in_working_precision(block)
        smoothness[part] = np.einsum("ij,ij->j", means, block)
    return (by_variance, pool[descending(smoothness)]), graph.astype(np.float64)


def _ranking_graph(leading: Array) -> Array:
    """The sum of the samples' neighbour graphs on the first 50, 100, … of the `leading` genes."""
    graph = np.zeros((len(leading), len(leading)), leading.dtype)
    for size in _sizes(leading.shape[1]):
        genes = leading[:, :size]
        if size >= SIZES[0]:  # With fewer genes, a sample's mean is part of the signal.
            genes = genes - genes.mean(axis=1, keepdims=True)
        graph += _affinities(gram_distances(genes @ genes.T), _RANKING_GRAPH)
    return graph


def cast_votes(
    matrix: Matrix,
    rankings: tuple[Array, Array],
    ks: Sequence[int],
    seed: int,
    n_jobs: int | None,
    part: int | None = None,
) -> Array:
    """Every partition's labels: `ks` × partitions × samples. No K's depend on another's.

    A `part` has one ranking and distance for each number of genes. Six in a row make the whole.
    """
    sizes = _sizes(len(rankings[0]))[::-1]  # The longest tasks first, so that threads end together.
    if part is None or not is_cast_in_parts(len(rankings[0])):
        ballots = [(ranking[:size], _DISTANCES) for size in sizes for ranking in rankings]
    else:
        ballots = [
            (rankings[turn % len(rankings)][:size], (_DISTANCES[turn % len(_DISTANCES)],))
            for turn, size in enumerate(sizes, start=part)
        ]
    n_vectors = _SHARED_K if part is None else 0  # A part is cast for one K, and shares nothing.
    tasks = [partial(_vote, genes, distances, ks, n_vectors) for genes, distances in ballots]
    return np.hstack(run_tasks(tasks, matrix, rng=seed, n_jobs=n_jobs, label="subtype"))


def is_cast_in_parts(n_genes: int) -> bool:
    """Whether a vote on so many genes has enough partitions for a sixth of them to do."""
    return len(_sizes(n_genes)) >= _LEAST_SIZES_TO_SHARE


def spectral_embedding(graph: Array, n_vectors: int) -> Array:
    """The leading eigenvectors of the normalised graph, the first being the trivial one."""
    graph = graph + graph.T
    scale = graph.sum(axis=1) ** -0.5
    _, vectors = leading_eigenpairs(graph * scale * scale[:, None], n_vectors)
    return fix_signs(vectors[:, ::-1])


def _sizes(n_genes: int) -> list[int]:
    return sorted({min(size, n_genes) for size in SIZES})


def _vote(
    genes: Array,
    distances: Sequence[_Distance],
    ks: Sequence[int],
    least_vectors: int,
    matrix: Matrix,
    rng: np.random.Generator,
) -> Array:
    """The partitions on these `genes`, four for each distance: `ks` × partitions × samples."""
    streams = {K: deepcopy(rng) for K in ks}  # So that no K's draws depend on the others tried.
    votes: dict[int, list[Array]] = {K: [] for K in ks}
    if len(genes) < SIZES[0]:  # With so few genes, a sample's mean is part of the signal.
        distances = ["euclidean"]
    for distance in distances:
        profiles = _profiles(matrix, genes, distance)
        gram = profiles @ profiles.T
        if gram.any():  # Else this distance finds all samples alike.
            for K, labels in _partitions(gram, streams, least_vectors):
                votes[K].append(labels)
    return np.array(list(votes.values()), dtype=np.int32).reshape(len(ks), -1, matrix.shape[0])


def _partitions(
    gram: Array, streams: dict[int, np.random.Generator], least_vectors: int
) -> Iterator[tuple[int, Array]]:
    """For each K in `streams`: k-means on principal components, on two graphs, and Ward's tree."""
    n = len(gram)
    n_starts = _STARTS // 2 if n > _MANY else _STARTS
    distances = gram_distances(gram)
    tree = linkage(np.sqrt(squareform(distances, checks=False)), "ward")
    graphs = [_affinities(distances, graph) for graph in _GRAPHS]
    n_vectors = 0
    for K, rng in streams.items():
        stop_if_asked()
        if n_vectors < K:
            n_vectors = max(K, least_vectors)
            components = principal_scores(gram, n_vectors + _SPARE_COMPONENTS)
            spectra = [spectral_embedding(graph, min(n_vectors, n)) for graph in graphs]
        embeddings = [components[:, : K + _SPARE_COMPONENTS]]
        embeddings += [_unit_rows(vectors[:, :K]) for vectors in spectra]
        for embedding in embeddings:
            yield (
                K,
                kmeans(Points.from_coordinates(embedding), K, n_starts, rng, "k-means++").labels,
            )
        yield K, cut(tree, K)


def _profiles(matrix: Matrix, genes: Array, distance: _Distance) -> Array:
    """The samples as points that lie as far apart as they do by `distance` on these `genes`."""
    values = matrix.columns(genes)  # A fresh array, so it can be changed in place.
    if distance == "correlation":
        values += matrix.mean[genes]
    if distance != "euclidean":
        values -= values.mean(axis=1, keepdims=True)
    if distance == "correlation":
        values = _unit_rows(values)
        values -= values.mean(axis=0)
    else:  # With a largest value of 1, the data's unit cannot overflow single precision.
        values /= max(values.max(), -values.min()) or 1.0
    return _in_working_precision(values)


def _in_working_precision(values: Array) -> Array:
    return values.astype(np.float32) if len(values) > _MANY else values


def _unit_rows(values: Array) -> Array:
    lengths = np.sqrt(np.einsum("ij,ij->i", values, values))[:, None]
    return values / np.where(lengths > 0, lengths, 1.0)


def _affinities(distances: Array, graph: _Graph) -> Array:
    """1 for a sample's nearest neighbour, falling with squared distance to `e^−fall` at the k-th.

    Taking off the nearest distance removes the noise that many genes add to every distance.
    """
    k = min(graph.n_neighbors, len(distances) - 1)
    ordered = np.sort(distances, axis=1)  # NumPy sorts faster than it selects two values.
    nearest = ordered[:, [1]]  # Place 0 is the sample itself.
    width = ordered[:, [k]] - nearest
    width += 1e-9 * (distances.mean() or 1.0)  # The neighbours may all be equally far.
    affinities = np.exp(np.clip((nearest - distances) * (graph.fall / width), _LOG_FLOOR, 0))
    np.fill_diagonal(affinities, 0)
    return affinities
