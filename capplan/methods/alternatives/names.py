"""Names that say how plans differ from the cheapest, such as "without digester"."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from capplan.methods.alternatives.distance import Metric
from capplan.plan import Plan
from capplan.support.arrays import Floats
from capplan.support.words import abridged, listed

CHEAPEST = "the cheapest"
_MOST_PHRASES = 3


def plan_names(plans: Sequence[Plan], given: Sequence[str] = ()) -> list[str]:
    """The largest difference from the first plan, and more until no two names are alike.

    A plan that has a name in `given` keeps it.
    """
    weights = Metric(plans[0].network).builds
    phrases = [[CHEAPEST], *(_phrases(plan, plans[0], weights) for plan in plans[1:])]
    for at, name in enumerate(given):
        phrases[at] = [name] if name else phrases[at]
    names, left = [""] * len(plans), list(range(len(plans)))
    for count in range(1, _MOST_PHRASES + 1):
        alike = defaultdict(list)
        for at in left:
            names[at] = ", ".join(phrases[at][:count])
            alike[names[at]].append(at)
        left = [at for same in alike.values() if len(same) > 1 for at in same]
    for same in (each for each in alike.values() if len(each) > 1):
        for number, at in enumerate(same[1:], 2):
            names[at] += f" (variant {number})"
    return names


def _phrases(plan: Plan, base: Plan, weights: Floats) -> list[str]:
    """For each facility, programme and closing that differs, the largest first."""
    layout = plan.network.layout
    apart = (np.abs(plan.ordered.cumsum(axis=1) - base.ordered.cumsum(axis=1)) * weights).sum(1)
    groups = defaultdict(list)
    for at, decision in enumerate(layout.decisions):
        groups[decision.table, decision.group or decision.place].append(at)
    changed = sorted(
        (each for each in groups.items() if apart[each[1]].any()),
        key=lambda each: -round(apart[each[1]].sum(), 9),
    )
    found = [it for (table, name), at in changed for it in _of_group(table, name, at, plan, base)]
    # To build at a site says that it stays open.
    built = {layout.decisions[at].place for at, _ in plan.schedule if layout.is_option[at]}
    told = {f"keeping {name} open" for name in built if any(f"with {name} " in it for it in found)}
    return (
        [it for it in found if it not in told] or [*_flow_phrases(plan, base)] or ["other routes"]
    )


def _of_group(table: str, name: str, members: list[int], plan: Plan, base: Plan) -> Iterator[str]:
    network, decisions = plan.network, plan.network.layout.decisions
    mine, theirs = ({d: t for d, t in each.schedule if d in members} for each in (plan, base))
    added, dropped = sorted(mine.keys() - theirs), sorted(theirs.keys() - mine)
    if table == "facilities" and (added or dropped):
        yield f"closing {name}" if added else f"keeping {name} open"
        return

    def called(some: list[int], when: str = "") -> str:
        whole = set(some) == mine.keys() | theirs.keys()
        if table == "programmes":
            return (
                name
                + when
                + f" in {abridged([decisions[at].place for at in some], 2)}" * (not whole)
            )
        if table == "facilities":
            return f"closing {name}{when}"
        site = network.layout.facilities.index(name)
        new = whole and not (network.capacity[site].any() and network.space[site] > 0)
        return name + f" ({listed(decisions[at].name for at in some)})" * (not new) + when

    if added and dropped and table == "options":
        yield f"{called(added)} instead"
    else:
        yield from (
            f"{it} {called(at)}" for it, at in (("with", added), ("without", dropped)) if at
        )
    for when, sign in ((" sooner", -1), (" later", 1)):
        if moved := [at for at in mine if np.sign(mine[at] - theirs.get(at, mine[at])) == sign]:
            yield called(moved, when)


def _flow_phrases(plan: Plan, base: Plan) -> Iterator[str]:
    layout = plan.network.layout
    change = (plan.intake - base.intake) @ layout.years / layout.horizon
    for at in np.argsort(-np.abs(change).round(9), kind="stable"):
        if abs(change[at]) > 1e-6 * plan.network.peak_rate:
            yield f"{'more' if change[at] > 0 else 'less'} to {layout.facilities[at]}"
