"""Survival, gene sets and a second cohort from the command line, and from there in R."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import genesparse as gs
from genesparse._cli import main
from tests.findings.given import cohort, other_platform

HOSTILE = "=<b>SET</b>$x$"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("findings")
    for seed, name in enumerate(["first", "second"]):
        adata = other_platform(cohort(seed)) if seed else cohort(seed)
        adata.to_df().T.rename("p{}".format if seed else str).to_csv(
            folder / f"{name}.tsv", sep="\t"
        )
        rng, worst = np.random.default_rng(seed), adata.obs["type"] == "0"
        sheet = adata.obs.assign(days=rng.exponential(np.where(worst, 100, 600)).round())
        sheet = sheet.assign(
            vital=rng.choice(["Dead", "Dead", "Alive"], 75), subtype=rng.normal(60, 9, 75)
        )
        sheet.to_csv(folder / f"{name}.csv", index_label="sample")
    (folder / "probes.tsv").write_text("".join(f"pG{j}\tG{j}\n" for j in range(600)))
    adata.to_df().T.to_csv(folder / "named.tsv", sep="\t")
    sets = (
        f"{HOSTILE}{k}\t\t" + "\t".join(f"G{j}" for j in range(20 * k, 20 * k + 20))
        for k in range(9)
    )
    (folder / "sets.gmt").write_text("\n".join(sets))
    flags = "-k 3 --obs first.csv --survival days,vital --covariates subtype --gene-sets sets.gmt"
    assert (
        command(folder, f"run first.tsv {flags} --replicate named.tsv --all-genes --no-stability")
        == 0
    )
    return folder


def command(folder, line):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return main(line.split())


def test_run_reports_each_part(folder):
    page = (folder / "results/report.html").read_text()
    for words in (
        "The clusters differ in survival",
        "Every cluster is found again",
        "&lt;b&gt;SET",
    ):
        assert words in page
    assert "<b>SET" not in page
    assert page.count("they do not prove them") == 1
    sheets = pd.read_excel(folder / "results/tables.xlsx", sheet_name=None)
    assert sheets["hazard_ratios"]["term"].iloc[-1] == "subtype_given"
    assert sheets["survival"]["n_samples"].sum() == sheets["log_rank"]["n_samples"].item() == 75
    assert sheets["enrichment"]["gene_set"].str.startswith(HOSTILE).all()
    assert sheets["replication"]["replicated"].all()
    assert len(pd.read_csv(folder / "results/all_genes.csv")) == 3 * 600


def test_the_export_draws_each_part_again(folder, tmp_path):
    page = gs.pl.report(
        gs.read(folder / "results/result.h5ad"), tmp_path / "again.html"
    ).read_text()
    assert all(f'<section id="{name}">' in page for name in ("survival", "gene-sets", "cohort"))


def test_each_part_arrives_whole_in_r(folder, run_r):
    sources = Path(gs.__file__).parents[1] / "r_compat/genesparse/R"
    code = """
    for (file in list.files(commandArgs(TRUE)[1], full.names = TRUE)) source(file)
    found <- read_genesparse(commandArgs(TRUE)[2])$uns$subtype
    for (name in c("medians", "hazard_ratios", "curves")) found[[name]] <- found$survival[[name]]
    for (name in c("medians", "hazard_ratios", "curves", "enrichment", "replication")) {
      write.csv(found[[name]], file.path(dirname(commandArgs(TRUE)[2]), paste0(name, ".r.csv")))
    }
    cat(format(found$survival$p_value, digits = 12))
    """
    p_value = run_r("Rscript", "-e", code, sources, folder / "results/result.h5ad")
    entry = gs.read(folder / "results/result.h5ad").uns["subtype"]
    assert float(p_value) == pytest.approx(entry["survival"]["p_value"])
    for name in ("medians", "hazard_ratios", "curves", "enrichment", "replication"):
        ours = (entry | entry["survival"])[name]
        theirs = pd.read_csv(folder / f"results/{name}.r.csv", index_col=0)
        assert list(theirs) == list(ours)
        numbers = ours.select_dtypes(["number", "bool"])
        np.testing.assert_allclose(
            theirs[numbers.columns].astype(float), numbers.astype(float), 1e-12
        )


def test_replicate(folder, capsys):
    flags = "--rename-genes probes.tsv --obs second.csv --survival days,vital"
    assert command(folder, f"replicate second.tsv -r results {flags}") == 0
    assert "Every cluster is found again in a second cohort of 75" in capsys.readouterr().out
    assert (
        "In the second cohort, the clusters differ"
        in (folder / "replication/report.html").read_text()
    )
    calls = pd.read_csv(folder / "replication/predictions.csv")
    assert gs.metrics.misclassification_rate(calls["type"], calls["cluster"]) == 0
    assert command(folder, "replicate named.tsv -r results -o results --overwrite") == 3


def test_predict_names_the_flag_that_cures_it(folder, capsys):
    assert command(folder, "predict named.tsv -r results -o plain.csv") == 0
    assert "--match cohort" in capsys.readouterr().err
    assert command(folder, "predict named.tsv -r results -o matched.csv --match cohort") == 0
    plain, matched = (pd.read_csv(folder / name)["no_fit"] for name in ("plain.csv", "matched.csv"))
    assert plain.all()
    assert matched.mean() < 0.05


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        ("first.tsv --obs first.csv --survival days,type", 1, "--event-value"),
        ("first.tsv --survival days", 2, "two columns"),
        ("first.tsv --covariates age", 2, "need --survival"),
        ("second.tsv --gene-sets sets.gmt", 1, "--rename-genes"),
        ("first.tsv --gene-sets absent.gmt", 1, "absent.gmt"),
    ],
)
def test_a_wrong_input_ends_the_run_before_clustering(folder, capsys, flags, code, message):
    assert command(folder, f"run {flags} -o never") == code
    out, err = capsys.readouterr()
    assert message in err
    assert "subtype:" not in out
    assert not (folder / "never").exists()


def test_gdcs_sheet_is_refused_with_one_time_and_right_with_the_flag_that_is_given(
    tmp_path, capsys
):
    layouts = Path(__file__).parents[1] / "io" / "layouts"
    start = ["run", layouts / "gdc_counts.tsv", "--obs", layouts / "gdc_clinical_split_times.tsv"]
    start = [*map(str, start), "-k", "2", "--no-stability", "-o", str(tmp_path)]
    assert main([*start, "--survival", "days_to_death,vital_status"]) == 1
    cure = capsys.readouterr().err.split("give ")[-1].rstrip(".\n")
    assert cure == "--survival days_to_death,days_to_last_follow_up,vital_status"
    assert main([*start, *cure.split()]) == 0
    found = gs.read(tmp_path / "result.h5ad").uns["subtype"]["survival"]
    assert (found["n_samples"], found["medians"]["n_events"].sum()) == (40, 22)
    assert found["statistic"] == pytest.approx(41.6, abs=0.05)


def test_a_cohort_cannot_replicate_itself(folder, capsys):
    assert command(folder, "replicate first.tsv -r results -o itself") == 0
    assert "could not be tested: all of the second cohort's 75" in capsys.readouterr().out
    assert "replication could not be tested</h1>" in (folder / "itself/report.html").read_text()


def test_a_second_cohort_s_scale_can_be_given_as_the_log_advises(folder, capsys):
    table = pd.read_csv(folder / "first.tsv", sep="\t", index_col=0)
    (10 * (table - table.min(axis=None)) + 100).to_csv(folder / "stretched.tsv", sep="\t")
    line = "predict stretched.tsv -r results -o scaled.csv --overwrite"
    assert command(folder, f"{line} --match cohort") == 0
    assert "intensities. If they are not, give --scale." in capsys.readouterr().out
    assert command(folder, f"{line} --match cohort --scale logged") == 0
    assert "intensities" not in capsys.readouterr().out
    found, own = (pd.read_csv(folder / name) for name in ("scaled.csv", "results/clusters.csv"))
    assert found["cluster"].equals(own["cluster"])

    assert command(folder, f"{line} --scale logged") == 2
    assert "does not apply to --match none. Give --match cohort." in capsys.readouterr().err
