"""Array types, and sums by group."""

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


def sum_rows(groups: Ints, values: Floats | Ints, count: int) -> Floats:
    """As `sum_by`, for [..., row, period]."""
    return np.moveaxis(sum_by(groups, np.moveaxis(values, -2, 0), count), 0, -2)


def pick_rows(values: Floats, rows: Ints, otherwise: float) -> Floats:
    """Those rows of [..., row, period], with `otherwise` for row -1."""
    extra = np.full((*values.shape[:-2], 1, values.shape[-1]), otherwise)
    return np.concatenate([values, extra], axis=-2)[..., rows, :]
