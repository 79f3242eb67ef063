"""Further splits, and the table of what goes with what."""

import re

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, stats
from sklearn.metrics import adjusted_rand_score

import genesparse as gs
from benchmarks.accuracy.splits import best_matches
from genesparse._plots.result import Result
from genesparse._report._sections import leads
from genesparse._statistics.groupings import max_statistic_test
from genesparse.cluster._splits.search import best_cuts
from genesparse.tl import _splits
from tests.cohorts import with_divisions

pytestmark = pytest.mark.filterwarnings("ignore::genesparse.GenesparseWarning")


@pytest.fixture(scope="module")
def _mutants():
    adata = gs.datasets.simulate(90, 600, 3, effect=3)
    adata.obs["mutant"] = np.arange(90) % 4 == 0
    adata.X[adata.obs["mutant"].to_numpy(), -20:] += 2.5
    gs.tl.subtype(adata, 3)
    gs.tl.splits(adata)
    return adata


@pytest.fixture
def mutants(_mutants):
    return _mutants.copy()


def test_three_independent_divisions_are_found_with_their_genes():
    adata, divisions = with_divisions(0)
    gs.tl.subtype(adata, 2)
    gs.tl.splits(adata)
    table = adata.uns["subtype"]["splits"]
    shown = adata.obsm["subtype_splits"].assign(clusters=adata.obs["subtype"])
    genes = {name: set(text.split(", ")) for name, text in table["genes"].items()}
    genes["clusters"] = set(gs.get.genes(adata).index[:30])
    for place, division in enumerate(divisions):
        name = max(shown, key=lambda name: adjusted_rand_score(division, shown[name]))
        assert adjusted_rand_score(division, shown[name]) == 1
        assert genes[name] == set(adata.var_names[30 * place : 30 * place + 30])
    assert table["border"].tolist() == [True, True] + [False] * 8


def test_splits_repeat_neither_the_clusters_nor_each_other(mutants):
    splits = mutants.obsm["subtype_splits"]
    everything = splits.join(pd.get_dummies(mutants.obs["subtype"]))
    overlap = np.abs(np.corrcoef(everything.T) - np.eye(everything.shape[1]))
    assert overlap[: splits.shape[1]].max() <= 0.7
    assert splits.to_numpy().dtype == bool
    table = mutants.uns["subtype"]["splits"]
    assert table["size"].tolist() == splits.sum().tolist()
    assert table["strength"].round(5).is_monotonic_decreasing


def test_neither_annotations_nor_storage_change_the_splits(mutants):
    bare = AnnData(sparse.csr_matrix(mutants.X), obs=mutants.obs[[]], var=mutants.var[[]])
    gs.tl.subtype(bare, 3, n_jobs=2)
    gs.tl.splits(bare)
    pd.testing.assert_frame_equal(bare.obsm["subtype_splits"], mutants.obsm["subtype_splits"])


def test_a_batch_is_named_and_then_adjusted_for(mutants):
    mutants.obs["batch"] = np.where(mutants.obs.pop("mutant"), "Kiel", "Lund")
    gs.tl.splits(mutants)
    assert mutants.uns["subtype"]["splits"]["follows"]["split1"] == "batch"
    assert "split1 (which follows batch) has a border" in leads(Result(mutants, None), None)[-1]
    gs.tl.subtype(mutants, 3, adjust_for="batch")
    assert "subtype_splits" not in mutants.obsm
    gs.tl.splits(mutants)
    assert not mutants.uns["subtype"]["splits"]["follows"].any()


def test_the_summary_points_to_what_the_clusters_miss(mutants):
    scale = np.where(mutants.obs["mutant"], 3, 30)
    mutants.obs["months"] = np.random.default_rng(0).exponential(scale)
    mutants.obs["dead"] = True
    gs.tl.survival(mutants, "months", "dead")
    table = mutants.uns["subtype"]["groupings"]
    assert set(table["annotation"]) == {"survival", "label", "mutant"}
    assert (table["p_value"] <= table["p_adjusted"]).all()
    assert (table["p_adjusted"] <= table["fdr"] + 1e-12).all()
    lead = leads(Result(mutants, None), None)[-1]
    assert re.search(r"goes with survival \(p = 0.00\d+\).*corrected for 11 groupings", lead)
    assert "give 'split1' to `gs.tl.from_labels`" in lead
    assert "spends that p-value" in lead
    assert "with label" not in lead


def test_an_effect_is_the_one_that_associate_gives(mutants):
    rng = np.random.default_rng(0)
    codes = mutants.obs["subtype"].cat.codes.to_numpy()
    gaps = rng.random(90) < 0.2
    mutants.obs["score"] = np.where(gaps, np.nan, (codes + rng.normal(size=90)).round() + 0.5)
    mutants.obs["stage"] = np.where(
        gaps, None, np.array(list("abcd"))[codes + (rng.random(90) < 0.4)]
    )
    gs.tl.associate(mutants)
    entry = mutants.uns["subtype"]
    found = entry["groupings"].query("grouping == 'clusters'").set_index("annotation")["effect"]
    assert (found[["score", "stage"]] > 0.3).all()
    np.testing.assert_allclose(found, entry["associations"]["effect"][found.index], atol=1e-6)


def test_a_report_names_no_annotation_that_was_left_out(mutants, tmp_path):
    assert "mutant" in gs.pl.report(mutants, tmp_path / "a.html").read_text("utf-8")
    page = gs.pl.report(mutants, tmp_path / "b.html", annotations=["label"]).read_text("utf-8")
    assert "Further splits" in page
    assert "mutant" not in page


@pytest.mark.slow
def test_a_correlated_cloud_seldom_has_a_border():
    alarms = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        adata = AnnData(rng.normal(size=(80, 400)) + 2 * rng.normal(size=(80, 10)).repeat(40, 1))
        gs.tl.baseline(adata, 2, method="kmeans")
        gs.tl.splits(adata)
        alarms.append(adata.uns["baseline"]["splits"]["border"].any())
    assert np.mean(alarms) <= 0.1


def test_the_correction_holds_noise_to_its_level():
    rng = np.random.default_rng(0)
    groupings = rng.integers(0, np.arange(2, 14)[:, None] // 4 + 2, (12, 60))
    tests = [max_statistic_test(groupings, rng.normal(size=(60, 1)), 99, rng) for _ in range(2000)]
    assert np.mean([raw.min() <= 0.05 for _, raw, _ in tests]) > 0.3
    assert 0.02 <= np.mean([adjusted.min() <= 0.05 for *_, adjusted in tests]) <= 0.07


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_the_statistic_of_ranks_is_kruskal_and_walliss(seed):
    rng = np.random.default_rng(seed)
    labels = rng.permutation(30) % 3
    values = rng.integers(0, 10, 30)
    statistic = max_statistic_test(labels[None], stats.rankdata(values)[:, None], 1, rng)[0][0]
    assert statistic == pytest.approx(stats.kruskal(*(values[labels == k] for k in range(3)))[0])


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(8, 40))
def test_no_other_cut_leaves_a_smaller_sum_of_squares(seed, n):
    scores = np.random.default_rng(seed).exponential(size=n)

    def within(above):
        return sum(side.var() * len(side) for side in (scores[above], scores[~above]))

    least = min(within(scores > value) for value in np.sort(scores)[2:-3])
    assert within(best_cuts(scores[None])[0]) == pytest.approx(least)


def test_many_samples_are_searched_in_part_and_all_assigned(monkeypatch):
    monkeypatch.setattr(_splits, "_MOST_SAMPLES", 100)
    adata, divisions = with_divisions(1, n_samples=400, n_genes=300)
    gs.tl.baseline(adata, 2, method="kmeans")
    gs.tl.splits(adata, n_splits=2)
    for _, split in adata.obsm["baseline_splits"].items():
        assert max(adjusted_rand_score(division, split) for division in divisions) > 0.9


def test_too_few_samples_give_no_splits(tmp_path):
    adata = gs.datasets.simulate(5, 50, 2, n_informative=10)
    gs.tl.baseline(adata, 2, method="kmeans")
    gs.tl.splits(adata)
    assert adata.obsm["baseline_splits"].shape == (5, 0)
    gs.export(adata, tmp_path / "few.h5ad")
    with pytest.raises(ValueError, match="too few samples"):
        gs.pl.splits(gs.read(tmp_path / "few.h5ad"))


def test_the_plot_names_each_splits_genes(mutants):
    ax = gs.pl.splits(mutants, n_genes=2, show=False)
    table = mutants.uns["subtype"]["splits"]
    expected = [gene for text in table["genes"] for gene in text.split(", ")[:2]]
    assert [label.get_text() for label in ax.get_yticklabels()] == expected
    assert ax.texts[0].get_text() == "split1: 23 samples, a border"


@pytest.mark.parametrize(
    ("name", "variable"),
    [("lgg_tcga", "GENESPARSE_TUMOURS"), ("tcga_crc_msi", "GENESPARSE_STUDIES")],
)
def test_idh_and_msi_are_among_the_splits(labelled_set, name, variable):
    adata = labelled_set(name, variable)
    gs.tl.subtype(adata)
    gs.tl.splits(adata)
    splits = list(adata.obsm["subtype_splits"].to_numpy().T)
    assert best_matches(adata.obsm["class"][:, 0], splits).max() >= 0.5
