"""The curve of economies of scale. It stands alone so that a solver's process starts quickly."""

import numpy as np

from capplan.support.arrays import Floats


def scale_charge(
    rate: Floats, cost: Floats | float, flow: Floats | float, power: Floats | float
) -> Floats:
    """`rate × cost × (rate / flow)^power`, written so that no flow costs nothing."""
    return cost * flow * (np.maximum(rate, 0) / flow) ** (1 + power)
