"""How long economies of scale take."""

from benchmarks.support import timed
from capplan import load, solve
from capplan.network import Network


def with_curves(name="town", power=-0.15):
    """A shipped case in which every facility's cost per tonne falls as its intake grows.

    The curves are illustrative: Sun and Huang's law, through the case's own cost at a quarter of
    the region's waste.
    """
    case = load(name)
    network = Network.of(case)
    cells = {"scale_flow": network.generation.sum(axis=0).mean() / 4, "scale_power": power}
    changes = {
        f"facilities.{row.name}.{column}": value
        for row, cost in zip(case.facilities, network.cost.tolist(), strict=True)
        for column, value in {"cost": 0, "scale_cost": cost, **cells}.items()
    }
    return load(name, set=changes)


def speed():
    runs = [("town, no curves", load("town"), 1e-3), ("town, curves", with_curves(), 1e-3)]
    runs += [(name, load(name), 1e-4) for name in ("jin2017", "sun2010")]
    baseline = None
    for label, case, gap in runs:
        seconds, plan = timed(solve, case, gap=gap)
        baseline = baseline or seconds
        print(
            f"{label:16} {seconds:6.2f} s {seconds / baseline:5.1f}x"
            f"  cost {plan.cost:,.0f}  gap {plan.gap:.4%}"
        )
