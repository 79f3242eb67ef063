import gzip
import shutil
import tarfile
import tempfile

import h5py
import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

import genesparse as gs
from tests.io.tables import CLEAN, GENES, ROWS, SAMPLES, VALUES, check, joined

ORDER = np.argsort(SAMPLES)


def check_sorted(adata):
    check(adata, samples=sorted(SAMPLES), values=VALUES[:, ORDER])


def write_samples(folder, file, row, top="", end=""):
    for j, sample in enumerate(SAMPLES):
        path = folder / file.format(sample)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(top + "".join(row.format(r[0], r[j + 1]) + "\n" for r in ROWS) + end)
    return folder


@pytest.fixture
def htseq(tmp_path):
    return write_samples(tmp_path / "counts", "{}.txt", "{}\t{}", end="__no_feature\t9\n")


def test_htseq_folder(htseq):
    (htseq / "README.txt").write_text("Counts.")
    (htseq / ".DS_Store").write_bytes(b"\0\0")
    (htseq / "samples.txt").write_text("sample,age\nA,1\n1-B,2\nC,3\n")
    lines = (htseq / "C.txt").read_text().splitlines(keepends=True)
    (htseq / "C.txt").unlink()
    (htseq / "C.txt.gz").write_bytes(gzip.compress("".join(lines[::-1]).encode()))
    adata = gs.read(htseq, obs=htseq / "samples.txt")
    check_sorted(adata)
    assert adata.obs["__no_feature"].tolist() == [9, 9, 9]
    assert adata.obs["age"].tolist() == [2, 1, 3]


def test_one_sample_is_named_after_its_file(htseq):
    check(gs.read(htseq / "A.txt"), samples=["A"], values=VALUES[:, :1])


@pytest.mark.parametrize("form", ["zip", "tar", "gztar"])
def test_archives(htseq, tmp_path, form):
    check_sorted(gs.read(shutil.make_archive(tmp_path / "raw", form, tmp_path, "counts")))


def test_an_archive_writes_nothing_outside_its_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "table.tsv").write_text(CLEAN)
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        member = archive.gettarinfo(tmp_path / "table.tsv")
        member.name = "../out.tsv"
        with (tmp_path / "table.tsv").open("rb") as file:
            archive.addfile(member, file)
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    check(gs.read(tmp_path / "a.tar"))
    assert not any(temporary.iterdir())


@pytest.mark.parametrize(
    ("file", "top", "row"),
    [
        ("{}/quant.sf", "Name\tLength\tEffectiveLength\tTPM\tNumReads\n", "{}\t9\t8.5\t3.5\t{}"),
        ("{}/abundance.tsv", "target_id\tlength\teff_length\test_counts\ttpm\n", "{}\t9\t8\t{}\t3"),
        (
            "{}.genes.results",
            "gene_id\ttranscript_id(s)\tlength\teffective_length\texpected_count\tTPM\tFPKM\n",
            "{}\tT1,T2\t9\t8\t{}\t3\t4",
        ),
        ("{}_ReadsPerGene.out.tab", "N_unmapped\t5\t5\t5\n", "{}\t{}\t1\t2"),
        (
            "{}.tsv",
            "# gene-model: GENCODE\ngene_id\tgene_name\tunstranded\tstranded_first\t"
            "tpm_unstranded\tfpkm_uq_unstranded\nN_unmapped\t\t5\t5\t\t\n",
            "{}\tname\t{}\t1\t2.5\t3.5",
        ),
    ],
)
def test_each_programs_files_give_counts(tmp_path, file, top, row):
    check_sorted(gs.read(write_samples(tmp_path, file, row, top)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (joined([row[:2] for row in ROWS[:3]]), "C.txt 3; they differ in MYC"),
        ("TP53\t1\nNAN\t2\nEGFR\tx\nMYC\t3\n", "C.txt: Line 3, column 2"),
        (CLEAN, "C.txt has 3 columns of values"),
    ],
)
def test_a_file_that_does_not_belong(htseq, text, message):
    (htseq / "C.txt").write_text(text)
    with pytest.raises(ValueError, match=message):
        gs.read(htseq)


def write_tenx(folder, prefix="", values=VALUES, types=("Gene Expression",) * 4):
    folder.mkdir(parents=True, exist_ok=True)
    scipy_io.mmwrite(folder / f"{prefix}matrix.mtx", sparse.coo_matrix(values))
    features = joined([[f"ID{i}", GENES[i], kind] for i, kind in enumerate(types)])
    (folder / f"{prefix}features.tsv.gz").write_bytes(gzip.compress(features.encode()))
    (folder / f"{prefix}barcodes.tsv").write_text("\n".join(SAMPLES))
    return folder


def test_tenx_folders(tmp_path):
    write_tenx(tmp_path / "outs" / "raw_feature_bc_matrix", values=2 * VALUES)
    write_tenx(tmp_path / "outs" / "filtered_feature_bc_matrix")
    adata = gs.read(tmp_path / "outs")
    check(adata)
    assert adata.X.format == "csr"
    assert adata.var["gene_ids"].tolist() == ["ID0", "ID1", "ID2", "ID3"]
    check(gs.read(write_tenx(tmp_path / "geo", "GSM1_", VALUES.T)))
    write_tenx(tmp_path / "geo", "GSM2_", 2 * VALUES)
    check(gs.read(tmp_path / "geo" / "GSM2_matrix.mtx"), values=2 * VALUES)
    with pytest.raises(ValueError, match="2 matrices"):
        gs.read(tmp_path / "geo")


def test_antibodies_are_not_genes(tmp_path):
    write_tenx(tmp_path, types=["Gene Expression"] * 3 + ["Antibody Capture"])
    check(gs.read(tmp_path), GENES[:3], values=VALUES[:3])
    check(gs.read(tmp_path, measure="Antibody Capture"), GENES[3:], values=VALUES[3:])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4 3 2\n1 1 5\n", "promises 2 values.*line 3"),
        ("4 3 2\n1 1 5\n2 2 1x\n", "Line 4, column 3"),
        ("4 3 2\n1 1 5\n9 2 1\n", "Line 4"),
        ("5 3 1\n1 1 5\n", "list 4 genes and 3 barcodes"),
        ("4 3 999999999999999\n1 1 5\n", "past the limit"),
        ("4000000000 3 1\n1 1 5\n", "past the limit"),
    ],
)
def test_a_damaged_matrix(tmp_path, text, message):
    banner = "%%MatrixMarket matrix coordinate integer general\n"
    (write_tenx(tmp_path) / "matrix.mtx").write_text(banner + text)
    with pytest.raises(ValueError, match=message):
        gs.read(tmp_path)


def test_a_misspelt_banner_is_an_error_and_not_a_crash(tmp_path):
    path = write_tenx(tmp_path) / "matrix.mtx"
    path.write_bytes(path.read_bytes().replace(b"general", b"gneral"))
    with pytest.raises(ValueError, match=r"Line 1.*gneral"):
        gs.read(tmp_path)


@pytest.mark.parametrize(
    ("start", "line_end", "end"), [(b"\xef\xbb\xbf", b"\r\n", b"\r\n"), (b"", b"\n", b" ")]
)
def test_a_matrix_saved_by_an_editor(tmp_path, start, line_end, end):
    path = write_tenx(tmp_path) / "matrix.mtx"
    path.write_bytes(start + line_end.join(path.read_bytes().splitlines()) + end)
    check(gs.read(tmp_path))


@pytest.mark.parametrize(
    ("group", "keys"),
    [("hg19", ["genes", "gene_names"]), ("matrix", ["features/id", "features/name"])],
)
def test_tenx_hdf5(tmp_path, group, keys):
    matrix = sparse.csc_matrix(VALUES)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        parts = {key: getattr(matrix, key) for key in ("data", "indices", "indptr", "shape")}
        parts |= {keys[0]: list("abcd"), keys[1]: GENES, "barcodes": SAMPLES}
        file.create_group(group).update(parts)
    check(gs.read(tmp_path / "a.h5"))
