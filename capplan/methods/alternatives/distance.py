"""The one distance between plans, and the choice of a set that is far apart by it.

It is the mean of two shares of the waste generated, each averaged over the years: the waste that
is moved by decisions that differ, and the waste that is routed differently.
"""

from collections.abc import Sequence

import numpy as np

from capplan.network import Network
from capplan.network.routing import most_flow
from capplan.plan import Plan
from capplan.support.arrays import Floats

# Plans nearer than this differ only by rounding.
SAME = 1e-5


class Metric:
    def __init__(self, network: Network) -> None:
        layout = network.layout
        time = layout.years / layout.horizon
        generation = network.generation.sum(axis=0)
        typical = max(float(generation @ time), 1e-9)
        # [decision, period], for having been made by then. The floor keeps schedules apart.
        floor = np.where(layout.is_option, 0.01, 1e-4)
        self.builds: Floats = np.clip(_moved(network) / typical, floor, 1)[:, None] * time / 2
        # [period], for a route's rate. A tonne that moves is counted on two routes.
        self.flows: Floats = time / np.where(generation > 0, generation, typical) / 4

    def positions(self, plans: Sequence[Plan]) -> Floats:
        """[plan, axis]: points, such that the distance is the sum of absolute differences."""
        built = np.array([plan.ordered for plan in plans]).cumsum(axis=2) * self.builds
        routed = np.array([plan.route_rates for plan in plans]) * self.flows
        return np.hstack([built.reshape(len(plans), -1), routed.reshape(len(plans), -1)])

    def nearest(self, plan: Plan, others: Sequence[Plan]) -> float:
        """The distance from a plan to the nearest of the others."""
        return float(np.abs(self.positions(others) - self.positions([plan])).sum(axis=1).min())


def _moved(network: Network) -> Floats:
    """[decision]: the rate that an option adds, a programme captures or a closing turns away."""
    layout, captures = network.layout, network.layout.captures
    rates = network.size + network.total / layout.duration.sum()
    captured = network.capture * network.capturable[captures.source, captures.stream]
    np.add.at(rates, captures.decision, captured)
    taken = np.minimum(most_flow(network)[1], network.capacity)
    taken = np.minimum(taken, network.space[:, None] / layout.duration.sum())
    return np.asarray((rates + layout.closes.T @ taken).max(axis=1))


def spread(points: Floats) -> tuple[float, float]:
    """The least and the mean distance between two of the points."""
    if len(points) < 2:
        return 0.0, 0.0
    points = points[:, np.ptp(points, axis=0) > 0]
    # Sorting gives the sum over all pairs without visiting them.
    count = len(points)
    total = float(((2 * np.arange(count) - count + 1) @ np.sort(points, axis=0)).sum())
    if count > 200:
        from scipy.spatial import KDTree

        least = np.min(KDTree(points).query(points, k=[2], p=1)[0])
    else:
        least = min(np.abs(points[:at] - points[at]).sum(axis=1).min() for at in range(1, count))
    return float(least), total / (count * (count - 1) / 2)


def most_different(points: Floats, count: int) -> list[int]:
    """Point 0 and others, with the least distance between any two as large as can be found.

    From each of several second points: add the farthest point each time, then trade points one at
    a time while that helps.
    """
    if count >= len(points) or count == 1:
        return list(range(min(count, len(points))))
    points = points[:, np.ptp(points, axis=0) > 0]
    rows: dict[int, Floats] = {}
    upper = np.triu_indices(count, 1)

    def row(index: int) -> Floats:
        if index not in rows:
            rows[index] = np.abs(points - points[index]).sum(axis=1)
        return rows[index]

    def farthest(chosen: list[int]) -> int:
        others = np.array([row(index) for index in chosen])
        merit = others.min(axis=0) + 1e-6 * others.mean(axis=0)
        merit[chosen] = -1
        return int(merit.argmax())

    def score(chosen: list[int]) -> tuple[float, float]:
        pairs = np.array([row(index)[chosen] for index in chosen])[upper]
        return round(pairs.min(), 12), round(pairs.mean(), 12)

    def grown(second: int) -> list[int]:
        chosen = [0, second]
        while len(chosen) < count:
            chosen.append(farthest(chosen))
        while count <= 20:
            rests = (chosen[:out] + chosen[out + 1 :] for out in range(1, count))
            traded = max(([*rest, farthest(rest)] for rest in rests), key=score)
            if score(traded) <= score(chosen):
                break
            chosen = traded
        return chosen

    starts = int(np.clip(2e8 / (max(points.size, 1) * count**2), 1, max(1, 2000 // count**2)))
    seconds = 1 + np.argsort(-row(0)[1:], kind="stable")[:starts]
    return max((grown(int(second)) for second in seconds), key=score)
