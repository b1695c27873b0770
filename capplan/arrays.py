"""Array types, and the one grouping operation that the network needs."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def sum_by(groups: Ints, values: Floats | Ints, count: int) -> Floats:
    """Add up the rows of `values` that belong to each of `count` groups."""
    totals = np.zeros((count, *values.shape[1:]))
    np.add.at(totals, groups, values)
    return totals
