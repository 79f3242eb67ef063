from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.metrics import matthews_corrcoef, rand_score

import genesparse as gs
from genesparse import metrics

GEOMETRIC = [metrics.dunn_index, metrics.homogeneity, metrics.separability]


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=25))
def test_the_error_rates_follow_their_definitions(pairs):
    truth, labels = np.array(pairs).T
    best = min(np.mean(np.array(match)[labels] != truth) for match in permutations(range(4)))
    assert metrics.misclassification_rate(truth, labels) == pytest.approx(best)
    assert metrics.pairwise_cer(truth, labels) == pytest.approx(1 - rand_score(truth, labels))


def test_labels_of_any_kind_are_compared_by_position():
    truth = pd.Series(pd.Categorical(["b", "b", "a"], ["a", "unused", "b"]), index=[2, 1, 0])
    assert metrics.misclassification_rate(truth, [7.5, 7.5, -1]) == 0
    assert metrics.pairwise_cer(truth, pd.Series([True, True, False])) == 0


@pytest.mark.filterwarnings("ignore:A single label")
@given(st.lists(st.tuples(st.booleans(), st.booleans()), min_size=1, max_size=25))
def test_selection_mcc_is_matthews_correlation(pairs):
    informative, selected = np.array(pairs).T
    expected = matthews_corrcoef(informative, selected)
    assert metrics.selection_mcc(informative, 0.3 * selected) == pytest.approx(expected)


@given(seed=st.integers(0, 999), k=st.integers(2, 4), p=st.sampled_from([1, 5, 150]))
def test_the_geometric_scores_follow_their_definitions(seed, k, p):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(15, p)) * (rng.random((15, p)) < 0.9)
    labels, weights = np.arange(15) % k, rng.uniform(0.1, 2, p)
    groups = [X[labels == c] * np.sqrt(weights) for c in range(k)]
    pairs = list(combinations(groups, 2))
    expected = [
        min(cdist(a, b).min() for a, b in pairs) / max(cdist(a, a).max() for a in groups),
        np.mean([((a - a.mean(axis=0)) ** 2).sum() for a in groups]),
        np.average(
            [((a.mean(axis=0) - b.mean(axis=0)) ** 2).sum() for a, b in pairs],
            weights=[len(a) * len(b) for a, b in pairs],
        ),
    ]
    for stored in (X, scipy.sparse.csr_array(X), pd.DataFrame(X), X + 1e7):
        found = [score(stored, labels, weights=weights) for score in GEOMETRIC]
        assert found == pytest.approx(expected, rel=1e-5, abs=1e-7)


def test_the_dunn_index_of_duplicates():
    X = np.repeat(np.random.default_rng(0).normal(size=(2, 100)), 2, axis=0)
    assert metrics.dunn_index(X, [0, 0, 1, 1]) == np.inf
    assert metrics.dunn_index(X, [0, 1, 0, 1]) == 0


def test_the_dunn_index_refuses_pairs_that_do_not_fit(monkeypatch):
    monkeypatch.setattr(gs.settings, "max_memory", 1)
    with pytest.raises(MemoryError, match=r"9\.6 GB"):
        metrics.dunn_index(np.zeros((20_000, 1)), np.arange(20_000) % 2)


@pytest.mark.parametrize(
    ("score", "arguments", "message"),
    [
        (metrics.misclassification_rate, ([0, 1], [0]), "same samples"),
        (metrics.misclassification_rate, (["a", None], [0, 1]), "no label for 1 sample"),
        (metrics.pairwise_cer, ([], []), "one label for each"),
        (metrics.pairwise_cer, ("label", [0]), "one label for each"),
        (metrics.selection_mcc, (["TP53"], [True]), "isin"),
        (metrics.selection_mcc, ([True], [True, False]), "one entry for each gene"),
        (metrics.dunn_index, (np.eye(3), [0, 0, 0]), "only one"),
        (metrics.separability, (np.eye(3), [0, 1]), "one row for each"),
        (metrics.homogeneity, ([[np.nan], [1]], [0, 1]), "missing values"),
    ],
)
def test_bad_input_is_explained(score, arguments, message):
    with pytest.raises(ValueError, match=message):
        score(*arguments)
