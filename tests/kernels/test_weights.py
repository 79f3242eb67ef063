import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from genesparse._kernels.weights import weight_step
from tests import literal

seeds = st.integers(0, 2**32)


@given(seeds, st.integers(1, 300), st.floats(1.01, 20), st.sampled_from([1e-150, 1e-6, 1, 1e150]))
def test_agrees_with_bisection_at_any_scale(seed, p, bound, scale):
    scores = np.random.default_rng(seed).gamma(0.7, size=p)
    expected = literal.weight_step(scores, bound)
    np.testing.assert_allclose(weight_step(scores * scale, bound).weights, expected, atol=1e-9)


@given(st.lists(st.integers(-2, 5), min_size=1, max_size=40), st.floats(1, 7), seeds)
def test_with_ties_it_is_feasible_and_unbeaten(values, bound, seed):
    scores = np.array(values, dtype=float)
    _, weights, objective, l1_norm = weight_step(scores, bound)
    assert (objective, l1_norm) == pytest.approx((weights @ scores, weights.sum()))
    assert weights.min() >= 0
    assert weights.sum() <= bound + 1e-9
    assert np.linalg.norm(weights) <= 1 + 1e-9
    assert not weights[scores <= 0].any()
    rivals = np.abs(weights + np.random.default_rng(seed).normal(0, 0.05, (200, len(scores))))
    rivals /= np.maximum(np.linalg.norm(rivals, axis=1), rivals.sum(axis=1) / bound)[:, None]
    assert (rivals @ scores).max() <= weights @ scores + 1e-9


@pytest.mark.parametrize("noise", [0, 1e-12])
def test_tied_top_genes_share_the_bound(noise):
    scores = np.array([5, 5 + noise, 5, 5 - noise, 4.0, 0])
    np.testing.assert_allclose(weight_step(scores, 1.5).weights, [0.375] * 4 + [0, 0])


def test_bound_one_keeps_one_gene():
    assert weight_step(np.array([1.0, 3.0, 2.999]), 1.0).weights.tolist() == [0, 1, 0]


def test_no_positive_score_gives_no_weight():
    assert not weight_step(np.array([0.0, -1.0]), 1.2).weights.any()
