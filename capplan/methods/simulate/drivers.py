"""Which uncertain inputs account for the spread of a plan's cost."""

import numpy as np

from capplan.network import Network
from capplan.support.arrays import Floats

REST = "weekly variation, and causes that act together"
ALL_ESTIMATES = "all estimates, moving as one"
# A regression needs several runs for each input, or it explains noise.
_RUNS_PER_INPUT = 20
_LEAST_RUNS = 40
_LEAST_SHARE = 0.005


def uncertain_inputs(network: Network, quantiles: Floats, weeks_down: Floats) -> dict[str, Floats]:
    """By address, [run]: numbers that rise as each input turns unfavourable."""
    inputs = {
        f"facilities.{name}.outage_weeks": weeks
        for name, weeks in zip(network.layout.facilities, weeks_down, strict=True)
    }
    if network.case.correlation == 1 and network.draws > 1:
        return inputs | {ALL_ESTIMATES: quantiles[:, 0]}
    drawn = set()
    for estimate in network.estimates:
        chance, sign = quantiles[:, estimate.draw], -1 if estimate.more_is_favourable else 1
        chance = 1 - chance if estimate.more_is_favourable else chance
        values = sign * sum(estimate.legal(cell.quantile(chance)) for _, cell in estimate.cells)
        if estimate.draw not in drawn and np.ptp(values) > 0:
            drawn.add(estimate.draw)
            inputs[estimate.address] = np.asarray(values)
    return inputs


def drivers(inputs: dict[str, Floats], costs: Floats) -> dict[str, float]:
    """Each input's share of the variance of `costs`, largest first, and then the rest's.

    The shares are Pratt's, from a regression on each input and its square. There are none if
    the cost does not vary, or if the runs are too few to tell.
    """
    runs = len(costs)
    if np.ptp(costs) <= 1e-12 * np.abs(costs).max():
        return {}
    inputs = {name: values for name, values in inputs.items() if np.ptp(values) > 0}
    if not inputs:
        return {"weekly variation": 1.0}
    if runs < _LEAST_RUNS:
        return {}
    cost = _standard(costs)
    terms = {name: _terms(values) for name, values in inputs.items()}
    alone = {name: float(((pair @ cost / runs) ** 2).sum()) for name, pair in terms.items()}
    # What the best of so many irrelevant inputs would seem to explain, 19 times in 20.
    noise = 2 * np.log(20 * len(inputs)) / runs
    names = sorted(alone, key=lambda name: -alone[name])[: runs // _RUNS_PER_INPUT]
    names = [name for name in names if alone[name] > noise]
    shares = {}
    if names:
        rows = np.vstack([terms[name] for name in names])
        slopes = np.linalg.lstsq(rows.T, cost)[0]
        parts = (slopes * (rows @ cost) / runs).reshape(-1, 2).sum(axis=1)
        shares = {name: at for name, at in zip(names, parts, strict=True) if at >= _LEAST_SHARE}
    total = max(sum(shares.values()), 1.0)
    # Rounded, since a matrix product's last digits may depend on the machine's threads.
    largest = sorted(shares, key=lambda name: -shares[name])
    ranked = {name: round(float(shares[name] / total), 6) for name in largest}
    return ranked | {REST: round(max(1 - sum(ranked.values()), 0.0), 6)}


def _standard(values: Floats) -> Floats:
    varies = values.std() > 1e-12 * np.abs(values).max()
    return (values - values.mean()) / values.std() if varies else 0 * values


def _terms(values: Floats) -> Floats:
    """[2, run]: the input, and the part of its square that it does not itself explain."""
    line = _standard(values)
    return np.array([line, _standard(line**2 - line * (line**3).mean())])
