"""Type aliases shared across the package."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

#: Samples × genes: a NumPy array, a SciPy CSR or CSC matrix, or a Dask array of those.
Values: TypeAlias = Any

Seed: TypeAlias = int | np.integer | np.random.Generator | np.random.RandomState | None
