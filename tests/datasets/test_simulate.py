import numpy as np
import pytest

import genesparse as gs
from tests import literal


def test_only_informative_genes_differ_and_by_the_effect():
    adata = gs.datasets.simulate(3000, 40, 3, n_informative=9, effect=2, proportions=[3, 2, 1])
    assert adata.obs["label"].value_counts(sort=False).tolist() == [1500, 1000, 500]
    spread = np.ptp(literal.means(adata.X, adata.obs["label"].cat.codes), axis=0)
    np.testing.assert_allclose(spread, 2 * adata.var["informative"], atol=0.2)
    assert adata.var["informative"].sum() == 9


def test_the_seed_decides():
    first = gs.datasets.simulate(rng=1).X
    assert (first == gs.datasets.simulate(random_state=1).X).all()
    assert (first != gs.datasets.simulate(rng=2).X).all()


@pytest.mark.parametrize(
    "arguments", [{"n_samples": 2}, {"n_genes": 5, "n_informative": 9}, {"proportions": [1, 2]}]
)
def test_impossible_designs_are_refused(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        gs.datasets.simulate(**arguments)
