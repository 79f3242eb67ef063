import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import squareform
from sklearn.exceptions import ConvergenceWarning

from genesparse.cluster import Baseline
from tests.baseline import record_pam
from tests.literal import same_partition

CASES = record_pam.cases()


@pytest.fixture(scope="module", params=["recorded", "live"])
def answers(request):
    if request.param == "recorded":
        return json.loads(record_pam.ANSWERS.read_text())["answers"]
    if shutil.which("Rscript") is None:
        pytest.skip("R is not installed, so only its recorded answers are used")
    return record_pam.ask_r()["answers"]


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_r(name, answers):
    (_, metric, k), expected = name.split("-"), answers[name]
    model = Baseline(int(k), method="kmedoids", metric=metric).fit(CASES[name])
    assert model.objective_ / len(model.labels_) == pytest.approx(expected["mean_distance"])
    assert set(model.medoids_) == set(map(int, expected["medoids"].split()))
    assert same_partition(model.labels_, np.array(list(map(int, expected["clusters"]))))


@given(seed=st.integers(0, 999), n=st.integers(4, 14), k=st.integers(1, 4))
def test_no_swap_improves_the_medoids(seed, n, k):
    D = squareform(np.random.default_rng(seed).integers(1, 6, n * (n - 1) // 2)).astype(float)
    model = Baseline(k, method="kmedoids", metric="precomputed").fit(D)
    medoids = set(model.medoids_)
    assert model.objective_ == D[model.medoids_[model.labels_], np.arange(n)].sum()
    for leaving in medoids:
        for sample in range(n):
            assert D[[*medoids - {leaving}, sample]].min(axis=0).sum() >= model.objective_


def test_running_out_of_swaps_warns():
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        Baseline(6, method="kmedoids", max_iter=1).fit(CASES["noise-euclidean-6"])
