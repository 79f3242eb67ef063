import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import check_estimator

import genesparse as gs
from genesparse.cluster import IFPCA, MinMaxKMeans, SparseKMeans, SparseMinMaxKMeans
from tests import literal

SPARSE = [SparseKMeans, SparseMinMaxKMeans]
any_outcome = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


@pytest.fixture(scope="module")
def planted():
    adata = gs.datasets.simulate(60, 300, 3, n_informative=30, effect=5)
    return adata.X, adata.obs["label"].cat.codes.to_numpy()


@pytest.fixture(scope="module")
def noise():
    return np.random.default_rng(0).normal(size=(80, 30))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "model",
    [
        SparseKMeans(n_permutations=2),
        SparseMinMaxKMeans(n_permutations=2, n_init=4),
        MinMaxKMeans(),
        IFPCA(),
    ],
    ids=lambda model: type(model).__name__,
)
def test_passes_scikit_learns_checks(model):
    results = check_estimator(model, on_fail=None)
    assert len(results) > 40
    assert [r["check_name"] for r in results if r["status"] == "failed"] == []


@pytest.mark.parametrize("kind", [*SPARSE, MinMaxKMeans, IFPCA])
def test_predicts_samples_it_has_not_seen(kind, planted):
    X, truth = planted
    model = kind(3).fit(X[:45])
    assert literal.same_partition(np.concatenate([model.labels_, model.predict(X[45:])]), truth)


@any_outcome
@pytest.mark.parametrize("kind", SPARSE)
@pytest.mark.parametrize("n_genes", [1, 7, 30, 120])
def test_n_genes_finds_a_bound_that_gives_the_same_fit(kind, n_genes, planted):
    X, _ = planted
    model = kind(3, n_genes=n_genes).fit(X)
    assert np.count_nonzero(model.weights_) == n_genes
    again = kind(3, l1_bound=model.l1_bound_).fit(X)
    np.testing.assert_allclose(again.weights_, model.weights_, atol=1e-12)


def test_n_genes_warns_when_no_bound_keeps_that_many(planted):
    with pytest.warns(gs.GenesparseWarning, match="nearest keeps 300"):
        SparseKMeans(3, n_genes=1000).fit(planted[0])


@pytest.mark.parametrize("kind", SPARSE)
def test_the_bound_holds_when_top_genes_tie(kind, planted):
    X = np.hstack([np.tile(10.0 * (planted[1] == 0)[:, None] + planted[0][:, :1], 9), planted[0]])
    weights = kind(2, l1_bound=1.5).fit(X).weights_
    np.testing.assert_allclose(weights[:9], 1.5 / 9)
    assert not weights[9:].any()


@any_outcome
@pytest.mark.parametrize("kind", SPARSE)
@pytest.mark.parametrize("algorithm", ["hartigan", "lloyd"])
@pytest.mark.parametrize("bound", [1.0, 1.2, None])
def test_duplicates_and_two_valued_genes(kind, algorithm, bound):
    X = np.random.default_rng(1).integers(2, size=(8, 12)) * np.linspace(1, 3, 12)
    model = kind(4, l1_bound=bound, n_permutations=3, algorithm=algorithm).fit(
        np.repeat(X, 4, axis=0)
    )
    assert np.bincount(model.labels_, minlength=4).min() > 0
    assert np.isfinite(model.weights_).all()
    assert model.n_iter_ < 20


def test_alpha_zero_is_sparse_kmeans(noise):
    expected = SparseKMeans(3, l1_bound=2, init=noise[:3]).fit(noise)
    model = SparseMinMaxKMeans(3, l1_bound=2, init=noise[:3], alpha_max=0).fit(noise)
    np.testing.assert_array_equal(model.labels_, expected.labels_)
    np.testing.assert_array_equal(model.weights_, expected.weights_)


def test_the_objective_of_sparse_kmeans_never_falls(noise):
    history = SparseKMeans(4, l1_bound=2).fit(noise).objective_history_
    assert len(history) > 2
    assert (np.diff(history) >= 0).all()


@pytest.mark.parametrize("kind", SPARSE)
def test_running_out_of_rounds_warns(kind, noise):
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        model = kind(3, l1_bound=2, max_iter=2).fit(noise)
    assert (model.converged_, model.n_iter_) == (False, 2)


def test_a_cycle_is_noticed_early_and_reported():
    rounds = []
    for seed in range(20):
        X = np.random.default_rng(seed).normal(size=(40, 20))
        if literal.minmax(X, literal.distances(X, X[:2]).argmin(axis=1), beta=0) is None:
            with pytest.warns(ConvergenceWarning):
                rounds.append(MinMaxKMeans(2, beta=0, init=X[:2]).fit(X).n_iter_)
    assert rounds
    assert max(rounds) < 200


def test_an_outlier_that_defeats_every_start_is_reported(noise):
    X = np.vstack([noise[:20], np.full(30, 1e3)])
    with pytest.warns(ConvergenceWarning, match="outlying"):
        model = SparseMinMaxKMeans(2, l1_bound=3).fit(X)
    assert model.labels_.tolist() == [0] * 20 + [1]


def test_a_starting_centre_that_no_sample_is_near_still_gets_a_cluster(planted):
    X, truth = planted
    centres = literal.means(X, truth)
    centres[2] += 1e3
    assert literal.same_partition(SparseKMeans(3, l1_bound=4, init=centres).fit(X).labels_, truth)


def test_path_carries_the_partition_from_bound_to_bound(noise):
    model = SparseKMeans(3, l1_bound=1.5, init=noise[:3])
    first, second = model.path(noise, [1.5, 2])
    np.testing.assert_array_equal(first.weights_, model.fit(noise).weights_)
    assert literal.same_partition(second.start_, first.labels_)
    assert second.weights_.sum() == pytest.approx(2)


def test_auto_settings_take_the_best_silhouette():
    adata = gs.datasets.simulate(60, 100, 3, effect=1.5, proportions=[8, 1, 1])
    model = SparseMinMaxKMeans(3, l1_bound=6, alpha_max="auto", beta="auto").fit(adata.X)
    tried = model.settings_tuning_.query("converged").set_index(["alpha_max", "beta"])["silhouette"]
    assert tried.nunique() > 1
    assert tried[model.alpha_max_, model.beta_] == pytest.approx(tried.max(), abs=1e-6)
    fixed = SparseMinMaxKMeans(3, l1_bound=6, alpha_max=model.alpha_max_, beta=model.beta_)
    np.testing.assert_array_equal(fixed.fit(adata.X).labels_, model.labels_)


def test_the_interleaved_schedule_reaches_the_same_fixed_point(planted):
    nested = SparseMinMaxKMeans(3, l1_bound=4).fit(planted[0])
    model = SparseMinMaxKMeans(3, l1_bound=4, schedule="interleaved").fit(planted[0])
    assert (model.alpha_, model.n_iter_ > 50) == (0.5, True)
    np.testing.assert_array_equal(model.labels_, nested.labels_)
    np.testing.assert_allclose(model.weights_, nested.weights_, atol=1e-3)


def test_cluster_and_gene_weights_do_not_swing_for_ever_on_marker_genes():
    # Each marker varies only in its own cluster, so plain turns overshoot by more and more.
    truth = np.arange(600) % 3
    X = (truth[:, None] == np.arange(30) % 3) * np.random.default_rng(0).uniform(1, 4, (600, 30))
    model = SparseMinMaxKMeans(3, l1_bound=5).fit(X)
    assert model.converged_
    spread = literal.within(X, model.labels_) @ model.weights_
    np.testing.assert_allclose(model.cluster_weights_, spread**2 / (spread**2).sum(), atol=1e-4)
    scores = literal.scores(X, model.labels_, model.cluster_weights_**0.5)
    np.testing.assert_allclose(model.weights_, literal.weight_step(scores, 5), atol=1e-9)


@pytest.mark.parametrize(("value", "fault"), [(np.inf, "infinite"), (np.nan, "missing")])
def test_a_bad_value_among_positive_ones_is_named_for_what_it_is(value, fault):
    X = np.arange(1.0, 25.0).reshape(8, 3)
    X[2, 1] = value
    with pytest.raises(ValueError, match=f"1 gene has {fault} values.*column 1"):
        gs.cluster.SparseKMeans(2).fit(X)
