"""Summaries of a cost over the runs, by name."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sim.distributions import Floats


def _sd(costs: Floats) -> Floats:
    # Measured from one of the runs, so that runs that agree have no deviation at all.
    return np.asarray((costs - costs[..., :1]).std(axis=-1, ddof=int(costs.shape[-1] > 1)))


def _cvar95(costs: Floats) -> Floats:
    """The mean of the dearest 5% of runs. A run on the boundary counts in part."""
    tail = 0.05 * costs.shape[-1]
    weights = np.clip(tail - np.arange(costs.shape[-1]), 0, 1) / tail
    return np.asarray((np.sort(costs, axis=-1)[..., ::-1] * weights).sum(axis=-1))


STATISTICS: dict[str, Callable[[Floats], ArrayLike]] = {
    "mean": lambda costs: costs.mean(axis=-1),
    "sd": _sd,
    "min": lambda costs: costs.min(axis=-1),
    "p95": lambda costs: np.quantile(costs, 0.95, axis=-1),
    "cvar95": _cvar95,
    "max": lambda costs: costs.max(axis=-1),
    "range": lambda costs: np.ptp(costs, axis=-1),
}


def statistic(name: str, costs: Floats) -> Floats:
    """One of `STATISTICS`, over the last axis."""
    return np.asarray(STATISTICS[name](costs), dtype=float)


def mean_interval(costs: Floats) -> tuple[float, float] | None:
    """The 95% confidence interval for the mean of [run] costs. One run gives none."""
    freedom = len(costs) - 1
    if freedom < 1:
        return None
    if freedom < 60:
        from scipy.special import stdtrit  # slow to import, and seldom needed

        score = float(stdtrit(freedom, 0.975))
    else:
        score = 1.959964 + 2.37227 / freedom + 2.8225 / freedom**2  # Student's t, as a series
    mean, margin = float(costs.mean()), score * float(_sd(costs)) / len(costs) ** 0.5
    return mean - margin, mean + margin
