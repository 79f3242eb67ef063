"""Files of format version 1, which every later release must open whole. Never write them again."""

from pathlib import Path

import pytest

import genesparse as gs
from tests.export.samples import assert_same, awkward

HERE = Path(__file__).parent
RESULTS = HERE.parents[1] / "r_compat" / "genesparse" / "inst" / "extdata" / "version1.h5ad"


def test_every_conversion_is_undone():
    assert_same(gs.read(HERE / "version1.h5ad"), awkward())


def test_stored_results_are_still_results(tmp_path):
    adata = gs.read(RESULTS)
    assert adata.uns["sparse_kmeans"]["objective"] == pytest.approx(200.891131)
    assert list(adata.uns["sparse_kmeans"]["tuning"]["l1_bound"]) == [2, 2.5, 3]
    assert list(gs.get.genes(adata, "sparse_kmeans").index[:3]) == ["gene2", "gene3", "gene14"]
    assert len(gs.tl.write_treeview(adata, tmp_path / "tree")) == 3
    new = gs.read(RESULTS)
    gs.tl.predict(new, adata, "sparse_kmeans", layer="original", key_added="again")
    assert list(new.obs["again"]) == list(adata.obs["sparse_kmeans"])
