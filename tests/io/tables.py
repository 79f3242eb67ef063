"""The small table that many tests write in one form or another."""

import numpy as np
from scipy import sparse

GENES = ["TP53", "NAN", "EGFR", "MYC"]
SAMPLES = ["A", "1-B", "C"]
VALUES = np.array([[1.5, 5, 0], [2, 0, 10], [0, 7.25, 11], [4, 8, 12]])
ROWS = [[gene, *(f"{v:g}" for v in row)] for gene, row in zip(GENES, VALUES, strict=True)]


def joined(rows, sep="\t"):
    return "".join(sep.join(row) + "\n" for row in rows)


BODY = joined(ROWS)
CLEAN = "gene\tA\t1-B\tC\n" + BODY


def check(adata, genes=GENES, samples=SAMPLES, values=VALUES):
    assert list(adata.var_names) == list(genes)
    assert list(adata.obs_names) == list(samples)
    X = adata.X.toarray() if sparse.issparse(adata.X) else adata.X
    np.testing.assert_array_equal(X.T, values)
