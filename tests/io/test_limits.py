import bz2
import gzip
import io
import tracemalloc
import zipfile

import anndata
import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import genesparse as gs
from tests.io.tables import CLEAN


@pytest.mark.parametrize("filling", [b"\n", b"0", b"G\t0\t0\n"])
def test_a_file_that_expands_absurdly_is_refused_in_little_memory(read, filling):
    read(CLEAN)  # So that imports are not counted.
    packed = gzip.compress(CLEAN.encode()) + gzip.compress(filling * 2**22) * 500
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="expands past the limit"):
            read(packed)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("member", ["table.tsv", "xl/workbook.xml"])
def test_so_is_an_archive(read, member):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, bytes(60_000_000))
    with pytest.raises(ValueError, match="expands past the limit"):
        read(packed.getvalue())


def test_an_hdf5_file_that_claims_an_absurd_size(tmp_path):
    anndata.AnnData(np.ones((2, 2))).write_h5ad(path := tmp_path / "a.h5ad")
    with h5py.File(path, "r+") as file:
        del file["X"]
        file.create_dataset("X", (10**7, 10**7), "f8", chunks=(10, 10))
    with pytest.raises(ValueError, match="past the limit"):
        gs.read(path)


def test_a_table_past_the_memory_setting(read, monkeypatch):
    monkeypatch.setattr(gs.settings, "max_memory", 1e-8)
    with pytest.raises(ValueError, match="max_memory"):
        read(CLEAN)


def test_truncated_compression_gives_the_line(read):
    rows = np.random.default_rng(0).random(5000)
    packed = gzip.compress(("gene\tA\n" + "".join(f"G{v}\t{v}\n" for v in rows)).encode())
    with pytest.raises(ValueError, match=r"truncated.*at line [23],\d{3}"):
        read(packed[: len(packed) // 2])
    with pytest.raises(ValueError, match="truncated"):
        read(bz2.compress(CLEAN.encode())[:-20])


def test_truncated_binary_files(read, tmp_path):
    anndata.AnnData(np.ones((2, 2))).write_h5ad(path := tmp_path / "a.h5ad")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("table.tsv", CLEAN)
    for data in (path.read_bytes(), packed.getvalue()):
        with pytest.raises(ValueError, match="truncated or damaged"):
            read(data[: len(data) // 2])


def test_what_is_no_expression_file(read, tmp_path):
    with pytest.raises(FileNotFoundError):
        gs.read(tmp_path / "absent.tsv")
    with pytest.raises(ValueError, match="no data files"):
        gs.read(tmp_path)
    with pytest.raises(ValueError, match="old Excel"):
        read(b"\xd0\xcf\x11\xe0" + bytes(100))
    with pytest.raises(ValueError, match="neither text"):
        read(np.random.default_rng(0).bytes(5000))


PIECES = ["\t", "\t", "\n", "\n", ",", " ", '"', "#", "1", "2.5", "NA", "gene", "TP53", "x"]


@pytest.mark.filterwarnings("ignore::genesparse.GenesparseWarning")
@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.sampled_from(PIECES)), max_size=6))
def test_damaged_text_is_read_or_refused_but_never_crashes(tmp_path_factory, edits):
    text = CLEAN
    for at, piece in edits:
        text = text[:at] + piece + text[at + 1 :]
    path = tmp_path_factory.mktemp("damaged") / "table.txt"
    path.write_text(text)
    try:
        outcome = gs.read(path).var_names.is_unique
    except ValueError as error:
        outcome = str(error).startswith("Cannot read")
    assert outcome
