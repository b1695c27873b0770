"""Which of a case's typical figures matter most to a plan's cost."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from capplan.case.schema import Case
from capplan.case.typical import TypicalCell, typical_cells
from capplan.network import routing
from capplan.network.activity import Activity
from capplan.network.columns import Estimate
from capplan.network.costs import total_cost
from capplan.support.result import Record
from capplan.support.words import listed, money

_MOST = 5


class TypicalInput(NamedTuple):
    name: str
    addresses: list[str]  # one, or that of each option built at a facility
    swing: float  # how far the plan's cost moves from one end of its range to the other


def typical_figures(plan: Activity) -> Record | None:
    """What a result says of the typical figures in its case, or None if there are none."""
    case = plan.network.case
    if not any(typical_cells(case)):
        return None
    inputs, note = worth_replacing(plan), "This rests on typical figures, not local ones."
    if inputs:
        named = listed(f"{each.name} ({money(each.swing, case.currency)})" for each in inputs)
        note += " Most worth replacing, by how far each one's range moves the cost of an unchanged"
        note += f" plan: {named}."
    return {"note": note, "inputs": [each._asdict() for each in inputs]}


def worth_replacing(plan: Activity) -> tuple[TypicalInput, ...]:
    """The five with the largest swing. The plan keeps its builds and each route's share."""
    network, case = plan.network, plan.network.case
    made = zip(network.layout.decisions, plan.ordered, strict=True)
    built = {decision.key for decision, when in made if when.any()}
    estimates = {estimate.address: estimate for estimate in network.estimates}
    groups: dict[str, list[Estimate]] = defaultdict(list)
    for cell in typical_cells(case):
        is_unbuilt = cell.table == "options" and cell.key not in built
        if cell.address in estimates and cell.column.noun and not is_unbuilt:
            groups[_name(cell, case)].append(estimates[cell.address])
    if not groups:
        return ()
    shares = routing.shares_of(network, plan.rates)

    def cost(group: list[Estimate], end: int) -> float:
        moved = replace(network, estimates=tuple(group)).valued(lambda _, value: value.ends[end])
        rates = routing.follow(moved, plan.ordered, shares)
        return float(total_cost(Activity(moved, plan.ordered, rates)))

    found = [
        TypicalInput(name, [each.address for each in group], abs(cost(group, 1) - cost(group, 0)))
        for name, group in groups.items()
    ]
    found.sort(key=lambda each: -each.swing)
    least = 1e-9 * abs(float(total_cost(plan)))
    return tuple(each for each in found[:_MOST] if each.swing > least)


def _name(cell: TypicalCell, case: Case) -> str:
    """The options of a facility share a name, and a sole source needs none."""
    noun, parts = case.unit(cell.column.noun), cell.key.split(">")
    if cell.table == "sources" and len(case.sources) == 1:
        return noun.rsplit(maxsplit=2)[0]
    if cell.table == "routes":
        return noun.format("from " + " to ".join(parts))
    return noun.format(parts[0] if cell.table == "options" else " at ".join(parts[::-1]))
