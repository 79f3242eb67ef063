"""AnnData objects with everything that is hard to export, and a strict comparison."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy import sparse

SAMPLES = ["1-A", "naïve", "样本", "NA"]
GENES = ["TP53", "1-Mar", "HLA-A/B", "β-actin", "x y", "7SK"]


def awkward_columns():
    return {
        "group": pd.Categorical(["b", "é", None, "b"], categories=["é", "unused/5%", "b"]),
        "stage": pd.Categorical(["I", "III", "II", "I"], ["III", "II", "I"], ordered=True),
        "dose": pd.Categorical([10, 2, 2, 10]),
        "binned": pd.cut([1.0, 2.0, 3.0, 9.0], 3),
        "unset": pd.Categorical([None] * 4, categories=["x"]),
        "flag": np.array([True, False, True, True]),
        "maybe": pd.array([True, None, False, True], dtype="boolean"),
        "sure": pd.array([True, True, False, True], dtype="boolean"),
        "age": pd.array([61, None, 47, 0], dtype="Int64"),
        "visits": pd.array([1, 2, 3, 4], dtype="UInt8"),
        "score": pd.array([0.5, None, 1.5, 2.0], dtype="Float64"),
        "real": [0.25, np.nan, np.inf, -1.0],
        "half": np.array([0.5, 1, 2, 3], dtype=np.float16),
        "reads": [2**40, 1, -(2**31), 4],
        "barcode": np.array([2**63 + 1, 2**53 + 1, 3, 4], dtype=np.uint64),
        "site": pd.array(["Zürich", None, "", "NA"], dtype="string"),
        "remark": ["=1+1", "a\tb", "", 'stop("x")'],
        "gappy": ["a", None, "b", "a"],
        "mixed": [1, "1", True, 1.5],
        "lists": [[1, 2], [], ["a"], None],
        "taken": np.array(["2020-01-02T03:04", "NaT", "2021-05-06", "2020-01-02T03:04"], "M8[ns]"),
        "zoned": pd.date_range("2020-03-28", periods=4, tz="Europe/Paris", unit="ns"),
        "waited": pd.to_timedelta([1, 2, None, 4], unit="D").as_unit("ns"),
        "CD4/CD8": [1.0, 2.0, 3.0, 4.0],
        "CD4_CD8": [5, 6, 7, 8],
        "_index": [9, 8, 7, 6],
    }


def awkward():
    """A 4 × 6 AnnData. `version1.h5ad` holds it, so make new cases elsewhere."""
    X = np.arange(24.0).reshape(4, 6)
    X[1, 2] = np.nan
    counts = np.arange(24).reshape(4, 6) % 3
    adata = AnnData(
        X,
        obs=pd.DataFrame(awkward_columns(), index=SAMPLES),
        var=pd.DataFrame({"symbol": GENES}, index=pd.Index(GENES, name="symbol")),
        layers={
            "csr": sparse.csr_matrix(counts),
            "csc": sparse.csc_array(counts.astype(np.float32)),
            "seen": sparse.csr_matrix(counts > 0),
            "empty": sparse.csr_matrix((4, 6)),
            "large": counts * 2**40,
            "on": counts > 1,
        },
        obsm={
            "X_pca": X[:, :2].copy(),
            "table": pd.DataFrame({"a/b": [1, 2, 3, 4], "c": list("wxyz")}, index=SAMPLES),
        },
        varm={"PCs": np.arange(6.0).reshape(6, 1)},
        obsp={"graph": sparse.csr_matrix(np.triu(np.ones((4, 4)), 1)), "near": X[:, 2:].copy()},
        varp={"same": sparse.csr_matrix(np.eye(6))},
    )
    adata.raw = AnnData(
        sparse.csr_matrix(np.arange(28.0).reshape(4, 7)),
        obs=adata.obs[[]],
        var=pd.DataFrame({"n": pd.array([None, *range(6)], dtype="Int32")}, [*GENES, "extra"]),
    )
    adata.uns = {
        "seed": 2**40,
        "nothing": None,
        "nothing_else": 1,
        "huge": 2**100,
        "yes": True,
        "title": "Größe",
        "blank": "",
        "nested": {"z": {"none": None}, "a/b": 1.5, 3: "three", "": 0, "empty": {}},
        "list": [1, "a", None, [2.5, 3.5]],
        "names": ["a", "é"],
        "bounds": (1.5, 2.5),
        "no_items": [],
        "no_numbers": np.zeros((0, 3)),
        "cube": np.arange(24).reshape(2, 3, 4),
        "colors": np.array(["#000000", "#ffffff"]),
        "ranks": np.rec.fromarrays([["a", "b"], [0.5, 1.5]], dtype=[("T/NK", "O"), ("B", "f4")]),
        "counts": pd.DataFrame([[1, 2], [3, 4]], pd.Index([0.5, 1.5], name="s"), [2, 3]),
        "wide": pd.DataFrame(
            np.eye(2),
            pd.MultiIndex.from_tuples([("a", 1), ("a", 2)], names=["x", "y"]),
            pd.MultiIndex.from_tuples([("m", "u"), ("m", "v")]),
        ),
        "no_rows": pd.DataFrame({"a": np.zeros(0)}),
        "series": pd.Series([1.0, 2.0], ["p", "q"], name="size"),
        "levels": pd.Categorical(["a"], categories=["b", "a"]),
        "index": pd.Index(["p", "q"], name="letter"),
        "coo": sparse.coo_matrix(np.eye(2)),
        "masked": np.ma.MaskedArray([1, 2], [True, False]),
        "days": np.array(["2020-01-01", "NaT"], dtype="datetime64[D]"),
        "others": [dt.date(2020, 1, 2), Path("a/b"), b"\0\xff", 1j, {1, 2}, Decimal("0.1"), "a\0"],
    }
    return adata


def assert_same(got, expected, where="adata"):
    """Demand equal values, types, dtypes and order, all the way down."""
    if isinstance(expected, AnnData):
        for name in ("X", "obs", "var", "layers", "obsm", "varm", "obsp", "varp", "uns"):
            assert_same(getattr(got, name), getattr(expected, name), name)
        assert (got.raw is None) == (expected.raw is None)
        for name in ("X", "var", "varm") if expected.raw is not None else ():
            assert_same(getattr(got.raw, name), getattr(expected.raw, name), f"raw.{name}")
    elif isinstance(expected, pd.DataFrame):
        columns = "equiv" if len(expected.columns) else False
        pd.testing.assert_frame_equal(
            got, expected, check_exact=True, check_freq=False, check_column_type=columns, obj=where
        )
    elif isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(got, expected, check_exact=True, obj=where)
    elif isinstance(expected, pd.Index):
        pd.testing.assert_index_equal(got, expected, obj=where)
    elif isinstance(expected, pd.api.extensions.ExtensionArray):
        pd.testing.assert_extension_array_equal(got, expected)
    elif isinstance(expected, Mapping):
        keys = [key for key in expected if key is not None]
        assert [key for key in got if key is not None] == keys, where
        for key in keys:
            assert_same(got[key], expected[key], f"{where}[{key!r}]")
    elif isinstance(expected, list | tuple):
        assert (type(got), len(got)) == (type(expected), len(expected)), where
        for position, pair in enumerate(zip(got, expected, strict=True)):
            assert_same(*pair, f"{where}[{position}]")
    elif sparse.issparse(expected):
        assert type(got) is type(expected), where
        assert_same(got.toarray(), expected.toarray(), where)
    elif isinstance(expected, np.ndarray):
        assert type(got) is type(expected), where
        np.testing.assert_array_equal(got, expected, err_msg=where, strict=True)
        np.testing.assert_array_equal(getattr(got, "mask", 0), getattr(expected, "mask", 0))
    else:
        plain = [v.item() if isinstance(v, np.generic) else v for v in (got, expected)]
        assert type(plain[0]) is type(plain[1]), where
        assert plain[0] == plain[1] or repr(plain[0]) == repr(plain[1]), where
