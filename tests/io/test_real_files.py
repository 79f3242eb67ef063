import numpy as np
import pandas as pd
import pytest

import genesparse as gs


def test_every_sample_file_has_the_shape_in_the_index(files_dir):
    index = pd.read_csv(files_dir / "index.tsv", sep="\t").dropna(subset="genes")
    shapes = {
        row.file.split("/")[0] if "_mtx/" in row.file else row.file: (row.samples, row.genes)
        for row in index.itertuples()
    }
    for file, shape in (shapes | {"htseq": (3, 3044)}).items():
        if shape[1] == 0:
            with pytest.raises(ValueError, match="supplementary files"):
                gs.read(files_dir / file)
        else:
            assert gs.read(files_dir / file).shape == shape, file


@pytest.mark.parametrize(
    ("file", "options", "n_annotations"),
    [
        ("featureCounts.txt", {"skiprows": 1}, 5),
        ("salmon.merged.gene_counts.tsv", {}, 1),
        ("cbioportal_data_expression_median.txt", {}, 1),
        ("htseq_all_sample_count.tsv", {}, 0),
        ("test_p100.gct", {"skiprows": [0, 1, *range(3, 22)]}, 11),
        ("cyano_result.cdt", {"skiprows": [1, 2], "index_col": 1}, 3),
        ("GSE42872_series_matrix.txt.gz", {"comment": "!"}, 0),
    ],
)
def test_names_and_values_are_those_that_pandas_is_told_to_find(
    files_dir, file, options, n_annotations
):
    expected = pd.read_csv(files_dir / file, sep="\t", **{"index_col": 0, **options})
    expected = expected.iloc[:, n_annotations:]
    adata = gs.read(files_dir / file)
    assert list(adata.obs_names) == list(expected.columns)
    assert list(adata.var_names) == list(expected.index.astype(str))
    np.testing.assert_allclose(adata.X.T, expected, rtol=1e-12)


def test_the_two_10x_forms_agree(files_dir):
    folder = gs.read(files_dir / "10x_v3_mtx")
    file = gs.read(files_dir / "10x_v3_filtered_feature_bc_matrix.h5")
    assert (folder.X != file.X).nnz == 0
    pd.testing.assert_frame_equal(folder.var, file.var)


def test_gct_with_cls(files_dir):
    adata = gs.read(files_dir / "Leukemia_hgu95av2.trim.gct", obs=files_dir / "Leukemia.cls")
    assert adata.obs["class"].tolist() == [name[:3] for name in adata.obs_names]


def test_a_matrix_without_names(data_dir):
    adata = gs.read(data_dir / "colon.x.txt", obs=data_dir / "colon.y.txt")
    np.testing.assert_array_equal(adata.X.T, np.loadtxt(data_dir / "colon.x.txt"))
    assert sorted(adata.obs["label"].value_counts()) == [22, 40]
