"""What the report says. `test_browser.py` has how it behaves."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt

import genesparse as gs
from genesparse._n_clusters import rotation
from genesparse._report import _drawings
from genesparse._report._tables import as_text
from genesparse.cluster._consensus import core, votes
from genesparse.cluster._screening import genes
from genesparse.cluster._splits import search
from genesparse.tl import _splits
from genesparse.tl._verdict import NOT_DISTINCT

KEY = "sparse_kmeans"


@pytest.fixture
def read(tmp_path, monkeypatch):
    """The words of each section of a report, made without its plots."""
    monkeypatch.setattr(_drawings, "draw", lambda *_: [])

    def sections(adata, **options):
        page = gs.pl.report(adata, tmp_path / "report.html", **options).read_text(encoding="utf-8")
        sections.last = page
        parts = re.findall(r'<(header|section) id="(\w+)">(.*?)</\1>', page, re.DOTALL)
        return {
            name: " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
            for _, name, body in parts
        }

    return sections


def test_leads_with_the_finding_and_five_checks_that_link_to_their_sections(adata, read):
    page, genes = read(adata), gs.get.genes(adata)
    checks = ["stability", "borders", "annotations", "survival", "cohort"]
    assert list(page) == ["finding", "clusters", *checks, "genes", "samples", "warnings", "methods"]
    assert re.findall(r'<li class="\w+"><a href="#(\w+)"', read.last) == checks
    assert re.search(
        r"3 subtypes among 30 samples Stable Yes Jaccard 1.00 Distinct Yes weakest border p = 0.0"
        r"\d+ Technical No batch or depth known Outcome Not tested Second cohort Not tested$",
        page["finding"],
    )
    assert "The clusters have 15, 9 and 6 samples" in page["clusters"]
    assert "chosen from the data, between 2 and 4" in page["clusters"]
    assert f"{len(genes)} of the 120 genes, led by {genes.index[0]}, " in page["clusters"]
    assert re.search("All are stable.*fixed. Stable is not the same as real", page["stability"])
    assert "run gs.tl.survival" in page["survival"]


def test_does_not_claim_what_was_not_shown(adata, read):
    page = read(adata, key="lw_kmeans")
    assert "number was given" in page["clusters"]
    assert "The clusters are distinct" in page["borders"]
    assert "verdict" not in adata.uns["lw_kmeans"]
    assert "Stable Not measured" in page["finding"]
    assert "Distinct Not tested" in read(adata[:20], key="lw_kmeans")["finding"]
    adata.uns[KEY]["stability"]["clusters"]["jaccard"] = [0.9, 0.7, 0.4]
    page = read(adata)
    assert "Cluster 2 often fell apart" in page["warnings"]
    assert "3 tentative subtypes" in page["finding"]
    assert "Stable 1 of 3 clusters Jaccard 0.40 to 0.90" in page["finding"]
    assert "Most are not stable: the members of 2 of the 3 changed" in page["stability"]
    assert "Cluster 0 held" in page["stability"]
    assert re.findall(r"(\w+) \(0\.\d0\)", page["clusters"]) == ["stable", "doubtful", "unstable"]
    adata.uns[KEY]["k_selection"]["no_clusters"] = True
    assert re.search("No clear subtypes.*Distinct No clusters shown", read(adata)["finding"])


def test_the_technical_check_follows_the_evidence(adata, read):
    adata.obs["batch"] = np.resize(["a", "b"], 30)
    assert re.search(r"Technical No clear sign closest: batch, effect 0\.", read(adata)["finding"])
    adata.obs["plate"] = adata.obs["label"].to_numpy()
    assert "Technical Follows plate effect 1.00" in read(adata)["finding"]


def with_findings(adata):
    adata.obs["days_to_death"] = np.where(adata.obs[KEY] == "1", 10, 200) + np.arange(30.0)
    adata.obs["dead"] = adata.obs[KEY] != "2"
    adata.obs["age"] = np.resize([40.5, 71, 55, 62], 30)
    gs.tl.survival(adata, "days_to_death", "dead", adjust_for="age", n_permutations=999)
    return adata


@pytest.mark.filterwarnings("ignore::genesparse.GenesparseWarning")
def test_each_cluster_has_a_row_with_its_markers_sets_and_survival(adata, read, tmp_path):
    high = gs.get.genes(adata).query("cluster == '1' and direction == 'high'").index
    sets = {"HALLMARK_OF_ONE": high, "HALLMARK_LAST_GENES": adata.var_names[-20:]}
    lines = ["\t".join([name, "", *genes]) for name, genes in sets.items()]
    (tmp_path / "h.all.v7.gmt").write_text("\n".join(lines))
    gs.tl.enrich(with_findings(adata), tmp_path / "h.all.v7.gmt")
    page = read(adata)
    median = adata.obs["days_to_death"][adata.obs[KEY] == "1"].median()
    row = (
        rf"Cluster 1 9 stable \(1.00\) {high[0]}.* OF ONE {median:g} days Cluster 2 .* not reached"
    )
    assert re.search(row, page["clusters"])
    assert re.search(r"Outcome Cluster 1 does worst log-rank p = \S+, 24 events", page["finding"])
    assert "2 gene sets in h.all.v7.gmt" in page["methods"]
    assert str(tmp_path) not in read.last
    assert "Efron's ties, adjusted for age" in page["methods"]


@pytest.mark.filterwarnings("ignore::genesparse.GenesparseWarning")
def test_the_methods_let_a_reviewer_repeat_subtype(adata, read):
    adata.obs["site"] = np.resize(["a", "b"], 30)
    adata.X[7] += np.random.default_rng(0).normal(0, 30, adata.n_vars)
    gs.tl.subtype(adata, range(2, 5), adjust_for="site", rng=11)
    methods = read(adata)["methods"]
    for fact in (
        "Adjusted each gene linearly for site",
        "This set aside 1 sample,",
        "ranked in two ways",
        "The first 50, 100 and all of each ranking",
        "three distances",
        "Ward's (1963)",
        "Ward (1963), Hierarchical grouping",
        "chosen from 2 to 4 by the highest score",
        "random seed 11",
    ):
        assert fact in methods
    assert "No batch or covariate" not in methods
    assert "No batch or covariate was adjusted for" in read(adata, key=KEY)["methods"]


@pytest.mark.filterwarnings("ignore::genesparse.GenesparseWarning")
def test_the_methods_state_the_numbers_that_the_code_uses(read):
    adata = gs.datasets.simulate(40, genes._POOL + 1, 2, effect=4)
    gs.tl.subtype(adata, 2, max_samples=30)
    gs.tl.splits(adata, n_splits=1)
    methods = read(adata)["methods"]
    tight, loose = (graph.n_neighbors for graph in votes._GRAPHS)
    for fact in (
        f"The {genes._POOL:,} most variable genes were ranked",
        f"on the {genes._OUTLIER_GENES} most variable genes, its distance",
        f"over {genes._TIMES_THE_MEDIAN} times their median",
        f"their {core._NEIGHBORS} nearest neighbours",
        f"K + {votes._SPARE_COMPONENTS} principal components",
        f"graphs of {tight} and of {loose} neighbours",
        f"up to {rotation._VIEWS[-1]} leading genes",
        f"those of {rotation._ROTATIONS} random rotations",
        f"among the {_splits._GENES:,} most variable genes",
        f"between the {search.N_GENES} genes",
    ):
        assert fact in methods


@pytest.mark.filterwarnings("ignore::genesparse.GenesparseWarning")
@pytest.mark.parametrize(("n_genes", "share"), [(400, "all"), (401, "a sixth")])
def test_the_methods_say_how_much_of_the_vote_a_refit_cast(read, n_genes, share):
    adata = gs.datasets.simulate(20, n_genes, 2, effect=4)
    gs.tl.subtype(adata, 2)
    gs.tl.stability(adata, n_resamples=1)
    assert f"made {share} of the partitions" in read(adata)["methods"]


@pytest.mark.filterwarnings("ignore::genesparse.GenesparseWarning")
def test_the_other_answers_come_with_the_command_that_picks_them(adata, read):
    gs.tl.splits(adata, "subtype", n_splits=2)
    read(adata, key="subtype")
    commands = re.findall(r'<code class="command">(.*?)</code>', html.unescape(read.last))
    assert len(commands) == 4  # K = 3 is the present result.
    for command in commands:
        exec(command, {"gs": gs, "adata": adata})
    assert adata.obs["k4"].tolist() == adata.obsm["subtype_by_k"]["4"].tolist()
    assert (adata.obs["split2"] == "split2").equals(adata.obsm["subtype_splits"]["split2"])


def test_the_verdicts_own_warning_is_not_raised_twice(adata, read):
    adata.uns[KEY]["warnings"] = np.array([f"{NOT_DISTINCT}: so it is."], dtype=object)
    page = read(adata)
    assert NOT_DISTINCT in page["warnings"]
    assert "before relying" not in page["finding"]


def test_says_when_there_are_no_subtypes(tmp_path):
    adata = gs.datasets.simulate(30, 100, 1)
    with pytest.warns(gs.GenesparseWarning, match="no evidence"):
        gs.tl.subtype(adata, [1, 2, 3])
    page = gs.pl.report(adata, tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<h1>No subtypes found among 30 samples</h1>" in page
    assert "There is no evidence of clusters" in page
    assert re.findall(r'id="figure-(\w+)"', page) == ["by_k", "n_clusters", "embedding"]
    assert page.count('class="preview"') == 2
    assert not plt.get_fignums()
    with pytest.raises(ValueError, match="give `n_clusters`"):
        gs.pl.heatmap(adata)


def test_crosses_clusters_with_annotations(adata, read):
    adata.obs["site"] = np.where(adata.obs[KEY] == "2", None, np.resize(["a", "b"], 30))
    adata.obs["patient"] = [f"patient{i}" for i in range(30)]
    page = read(adata)
    assert "index: 1.00. Cluster type1 type2 type3 0 15 0 0 1 0 9 0 2 0 0 6" in page["annotations"]
    assert re.search(r"a b \(missing\) 0 \d+ \d+ 0 1 \d \d 0 2 0 0 6", page["annotations"])
    assert f"{adata.obs['age'][adata.obs[KEY] == '1'].median():.1f}" in page["annotations"]
    assert "patient" not in " ".join(page.values())
    assert "type1" not in " ".join(read(adata, annotations=[]).values())


def test_shows_stored_and_given_warnings_once(adata, read):
    assert "There were none" in read(adata)["warnings"]
    adata.uns[KEY]["warnings"] = np.array(["Stored."], dtype=object)
    page = read(adata, warnings=["Given.", "Stored."])
    assert page["warnings"] == "Warnings Given. Stored."
    assert "the 2 warnings" in page["finding"]


def test_methods_give_steps_parameters_seed_versions_and_papers(adata, read, tmp_path):
    adata.X = np.round(2**adata.X)
    gs.pp.prepare(adata, scale="counts")
    gs.tl.sparse_kmeans(adata, 3, l1_bound=4.25, rng=2**40)
    gs.tl.stability(adata, n_resamples=2)
    page = read(adata)
    facts = ["log2(x / 16 + 1)", "l1_bound = 4.25", f"seed {2**40}", f"numpy {np.__version__}"]
    for fact in [*facts, f"genesparse {gs.__version__}", "Witten and Tibshirani", "Hennig"]:
        assert fact in page["methods"]
    gs.export(adata, tmp_path / "result.h5ad")
    assert read(gs.read(tmp_path / "result.h5ad")) == page


def test_uses_gene_symbols_where_there_are_any(adata, read):
    adata.var["gene_name"] = adata.var_names.str.upper()
    top, page = gs.get.genes(adata).index[0], read(adata)
    assert f"led by {top.upper()}" in page["clusters"]
    assert f"{top} {top.upper()} 1 " in page["genes"]


def test_refuses_a_key_in_the_place_of_the_path(adata):
    with pytest.raises(ValueError, match="key="):
        gs.pl.report(adata, KEY)


def test_numbers_keep_their_digits():
    table = pd.DataFrame({"a": [0.00012345, 0.0], "b": [1234.5, np.nan], "c": [np.inf, 0.5]})
    assert as_text(table).rows == [("0", "0.000123", "1234", "inf"), ("1", "0.000000", "", "0.500")]
