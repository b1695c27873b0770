"""What each decision of a plan is worth: the extra cost of the best plan without it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from capplan.plan import Plan
from capplan.plan.prose import differences
from capplan.support.result import Record

# A programme that runs at more sources than this is valued as a whole.
_MOST_SOURCES = 6


@dataclass(frozen=True)
class Worth:
    """`infeasible` means that no plan works without it, and `time-limit` that nothing is known."""

    decision: str  # as `forbid` takes it
    status: str
    # Above the plan's own cost: at most, and at least.
    extra_cost: float | None = None
    least_extra_cost: float | None = None
    # What the best plan without it does otherwise.
    differences: tuple[str, ...] = ()

    def to_dict(self) -> Record:
        return vars(self) | {"differences": list(self.differences)}


def decision_names(plan: Plan) -> list[str]:
    """What it decides, as `forbid` takes it. The dearest come first, in case time runs out."""
    schedule = sorted(plan.schedule, key=lambda made: -plan.network.capital[made])
    made = [plan.network.layout.decisions[index] for index, _ in schedule]
    sources = Counter(each.group for each in made if each.table == "programmes")
    whole = {name for name, count in sources.items() if count > _MOST_SOURCES}
    names = (it.group if it.table == "programmes" and it.group in whole else it.key for it in made)
    return list(dict.fromkeys(names))


def worth_of_decisions(plan: Plan, without: Mapping[str, Plan | str]) -> tuple[Worth, ...]:
    """`without` gives the best plan without each, or a status. The most valuable come first."""
    worths = []
    for name in decision_names(plan):
        if isinstance(other := without.get(name, "time-limit"), str):
            worths.append(Worth(name, other))
            continue
        extra = max(other.cost - plan.cost, 0.0)
        least = 0.0 if other.bound is None else max(other.bound - plan.cost, 0.0)
        worths.append(Worth(name, other.status, extra, least, tuple(differences(other, plan))))
    order = {"infeasible": 0, "time-limit": 2}
    return tuple(sorted(worths, key=lambda it: (order.get(it.status, 1), -(it.extra_cost or 0))))
