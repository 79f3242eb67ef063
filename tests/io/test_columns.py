import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import genesparse as gs
from genesparse._io._table import make_unique
from tests.io.tables import BODY, CLEAN, GENES, ROWS, SAMPLES, VALUES, check, joined


def with_columns(before, after=None):
    after = after or {}
    rows = [
        [row[0], *(c[i] for c in before.values()), *row[1:], *(c[i] for c in after.values())]
        for i, row in enumerate(ROWS)
    ]
    return joined([["gene", *before, *SAMPLES, *after], *rows])


@pytest.mark.parametrize(
    "heading",
    ["Entrez_Gene_Id", "ENTREZID", "Length", "gene.length", "Chr", "GWEIGHT", "padj", "Total"],
)
def test_numeric_annotations_are_not_samples(read, heading):
    column = {heading: ["11", "22", "33", "44"]}
    for text in (with_columns(column), with_columns({}, column)):
        adata = read(text)
        check(adata)
        assert adata.var[heading].tolist() == [11, 22, 33, 44]


def test_feature_counts(read):
    columns = {"Chr": ["1", "1;1", "2", "X"], "Start": "1234", "End": "5678", "Strand": "+-+-"}
    adata = read("# Program:featureCounts\n" + with_columns(columns | {"Length": "9999"}))
    check(adata)
    assert list(adata.var) == ["Chr", "Start", "End", "Strand", "Length"]


def test_annotations_keep_their_text_and_can_be_written(read, tmp_path):
    columns = {
        "symbol": ["A", "NAN", "", "1-Mar"],
        "entrez": ["1", "NA", "3", "4"],
        "a/b": ['"two\nlines"', '5" end', '"tab\there"', "x"],
    }
    adata = read(with_columns(columns))
    check(adata)
    assert adata.var["symbol"].iloc[1] == "NAN"
    assert adata.var["entrez"].dropna().tolist() == [1, 3, 4]
    assert adata.var["a_b"].tolist() == ["two lines", '5" end', "tab\there", "x"]
    adata.write_h5ad(tmp_path / "copy.h5ad")
    check(gs.read(tmp_path / "copy.h5ad"))


def test_annotations_by_name(read):
    check(read(with_columns({"score": "1234"}), annotations=["score"]))
    assert read(with_columns({"Length": "1234"}), annotations=[]).n_obs == 4
    with pytest.raises(ValueError, match="`annotations` names nope"):
        read(CLEAN, annotations=["nope"])


def test_a_time_course_keeps_its_start_and_end(read):
    check(read("gene\tstart\tmiddle\tend\n" + BODY), samples=["start", "middle", "end"])


def test_a_bed_file_is_named_by_its_genes(read):
    rows = [["1", "10", "20", *row] for row in ROWS]
    check(read(joined([["#chr", "start", "end", "gene_id", *SAMPLES], *rows])))


def test_cbioportal_names_a_gene_without_symbol_by_its_id(read):
    text = with_columns({"Entrez_Gene_Id": "1234"}).replace("EGFR", "")
    check(read(text), ["TP53", "NAN", "3", "MYC"])


def test_cdt(read):
    top = [["GID", "ORF", "NAME", "GWEIGHT", *SAMPLES], ["AID", "", "", "", *["ARRY0X"] * 3]]
    rows = [[f"GENE{i}X", row[0], "text", "1", *row[1:]] for i, row in enumerate(ROWS)]
    check(read(joined([*top, ["EWEIGHT", "", "", "", "1", "1", "1"], *rows])))


@pytest.mark.parametrize("name", ["__no_feature", "__too_low_aQual", "N_ambiguous", "Total"])
def test_summary_rows_are_not_genes(read, name):
    adata = read(CLEAN + f"{name}\t7\t8\t9\n")
    check(adata)
    assert adata.obs[name].tolist() == [7, 8, 9]


def test_a_row_of_words_below_the_header_describes_the_samples(read):
    with pytest.warns(gs.GenesparseWarning, match="Line 2 has words"):
        adata = read(CLEAN.replace("TP53", "type\tx\ty\tx\nTP53"))
    check(adata)
    assert adata.obs["type"].tolist() == ["x", "y", "x"]


def test_one_measure_is_taken_of_several(read):
    header = ["gene", *(f"{s}_{measure}" for measure in ("FPKM", "count") for s in SAMPLES)]
    text = joined([header, *([row[0], "9", "9", "9", *row[1:]] for row in ROWS)])
    check(read(text))
    check(read(text, measure="fpkm"), values=np.full((4, 3), 9))
    with pytest.raises(ValueError, match="no measure 'tpm'"):
        read(text, measure="tpm")


def test_duplicates(read):
    text = "gene,S1,S2\nA,1,NA\nB,0,0\nA,3,4\nA-1,5,6\n"
    adata = read(text)
    assert list(adata.var_names) == ["A", "B", "A-2", "A-1"]
    assert adata.var["original_name"].tolist() == ["A", "B", "A", "A-1"]
    for how, first in {"sum": [4, 4], "mean": [2, 4], "max": [3, 4]}.items():
        check(read(text, duplicates=how), ["A", "B", "A-1"], ["S1", "S2"], [first, [0, 0], [5, 6]])
    with pytest.warns(gs.GenesparseWarning, match="Several samples are named A"):
        check(read(CLEAN.replace("\tC", "\tA")), samples=["A", "1-B", "A-1"])


@given(st.lists(st.sampled_from(["A", "A-1", "A-2", "A-1-1", "B"])))
def test_unique_names_keep_every_real_one(names):
    unique = make_unique(names)
    assert len(set(unique)) == len(names)
    assert all(unique[names.index(name)] == name for name in names)


@pytest.mark.parametrize(
    "date", ["1-Mar", "02-Sep", "Sep-02", "2024-03-01", "3/1/2024", "1. Mrz", "45352"]
)
def test_dates_among_the_genes_get_a_warning(read, date):
    with pytest.warns(gs.GenesparseWarning, match="like dates"):
        assert read(CLEAN.replace("EGFR", date)).var_names[2] == date


def test_symbols_like_months_get_none(read):
    genes = ["MARCH1", "SEPT2", "DEC1", "Oct4"]
    assert list(read(joined([["gene", "A"], *([g, "1"] for g in genes)])).var_names) == genes


def test_samples_in_rows_keep_genes_named_like_annotations(read):
    adata = read(",age,type,TP53,EGFR,GC\nP1,50,a,1,2,3\nP2,60,b,4,5,6\n")
    check(adata, ["TP53", "EGFR", "GC"], ["P1", "P2"], [[1, 4], [2, 5], [3, 6]])
    assert adata.obs["age"].tolist() == [50, 60]


def test_knockouts_are_not_taken_for_genes(read):
    rows = [[f"x{i}", "1", "2", "3"] for i in range(10)]
    assert list(read(joined([["", "WT", "TP53", "KRAS"], *rows])).obs_names) == [
        "WT",
        "TP53",
        "KRAS",
    ]


def test_orientation(read):
    check(read(CLEAN, orientation="samples_by_genes"), SAMPLES, GENES, VALUES.T)
    wide = ("0.5 " * 1200 + "\n") * 3
    with pytest.warns(gs.GenesparseWarning, match="samples in rows"):
        assert read(wide).shape == (3, 1200)
    assert read(wide, orientation="genes_by_samples").shape == (1200, 3)
    xena = ["sample", *(f"TCGA-{i}" for i in range(1200))]
    assert read(joined([xena, *([g, *["0.5"] * 1200] for g in GENES)])).shape == (1200, 4)


@pytest.mark.parametrize(
    "option",
    [{"orientation": "T"}, {"header": 0}, {"sep": "ab"}, {"encoding": "nope"}, {"duplicates": "x"}],
)
def test_bad_options(read, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        read(CLEAN, **option)
