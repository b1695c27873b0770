"""Why a case has no plan: which limits conflict, and the least changes that would be enough."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from capplan.errors import InfeasibleError, Shortfall
from capplan.model.choices import UNRESTRICTED, Restrictions
from capplan.model.formulation import Model
from capplan.model.infeasibility.balance import imbalances
from capplan.model.infeasibility.cells import GENERATION, LimitCell, cells_of
from capplan.model.infeasibility.conflict import conflict
from capplan.model.infeasibility.diving import solve_by_diving
from capplan.model.infeasibility.elastic import Change
from capplan.model.infeasibility.remedies import (
    MOST_SHOWN,
    Remedies,
    fewest_changes,
    single_changes,
)
from capplan.model.infeasibility.wording import conflict_words, shortfall
from capplan.model.program import NONE
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.support.clock import Clock

# An explanation gets the least even after the time limit: "no plan" alone helps nobody.
_LEAST_SECONDS, _MOST_SECONDS = 3.0, 20.0
_GAP = 1e-7


def explain(
    network: Network,
    settings: Settings,
    clock: Clock,
    restrictions: Restrictions = UNRESTRICTED,
) -> InfeasibleError:
    """The error to raise when no plan of the network meets the restrictions."""
    # CP-SAT rounds flows, and these amounts must be exact.
    settings = Settings("scip" if settings.solver == "scip" else "highs", _GAP)
    clock = Clock(min(max(clock.left, _LEAST_SECONDS), _MOST_SECONDS), clock)
    model = _without_costs(network, restrictions)
    said = ["No plan meets every limit."]
    shortfalls: Sequence[Shortfall] = ()
    with clock.interruptible():
        if str(restrictions):
            said = [f"No plan {restrictions} meets every limit."]
            plain = _without_costs(network, UNRESTRICTED).program
            found = solve_by_diving(plain, settings, clock.part(1 / 6))
            if found.values is not None:
                said.append("The case itself has plans that do.")
            elif found.status == "infeasible":
                said.append("Nor does any other plan.")
        if (unbalanced := imbalances(model)) is None:
            said.append("The restrictions contradict each other: drop or correct some of them.")
        elif unbalanced:
            shortfalls = _unbalanced(model, unbalanced, settings, clock, said)
        else:
            shortfalls = _limited(model, settings, clock, said)
    return InfeasibleError(" ".join(said), shortfalls)


def _without_costs(network: Network, restrictions: Restrictions) -> Model:
    # The formulation tightens other rows where one build is the most. They would not give way.
    model = restrictions.formulate(replace(network, max_builds=network.max_builds + 2))
    rows = model.limits["facilities.max_builds"]
    model.program.row_upper[rows[rows != NONE]] -= 2
    model.program.clear_objective()
    return replace(model, network=replace(model.network, max_builds=network.max_builds))


def _limited(model: Model, settings: Settings, clock: Clock, said: list[str]) -> list[Shortfall]:
    limits = cells_of(model)
    conflicting = conflict(model.program, limits, settings, clock.part(1 / 4))
    if conflicting:
        said.append(conflict_words(conflicting))
    # A change that is enough by itself must be to a limit that is in every conflict.
    singles = single_changes(model, conflicting, settings, clock.part(2 / 3))
    if changes := singles.changes:
        if any(_reaches_further(change, conflicting) for change in changes):
            said.append("Other periods are affected too.")
        if not singles.complete:
            said.append("Changes to other limits may help too.")
        said.append(
            "This change is enough:" if len(changes) == 1 else "Any one of these is enough:"
        )
        return [shortfall(change, alone=True) for change in changes]
    together = fewest_changes(model, limits, settings, clock)
    if singles.complete and len(together.changes) != 1:
        said += ["That is not all."] * bool(conflicting) + ["No single change is enough."]
    return _together(together, clock, said)


def _reaches_further(change: Change, conflicting: Sequence[LimitCell]) -> bool:
    """Whether it is needed in a period that the one conflict described does not touch."""
    touched = np.any([limit.rows != NONE for limit in conflicting], axis=0)
    return bool(change.limit.value.ndim and np.any(change.by[~touched]))


def _unbalanced(
    model: Model, unbalanced: list[Shortfall], settings: Settings, clock: Clock, said: list[str]
) -> list[Shortfall]:
    network = model.network
    no_rows = np.full(len(network.layout.periods), NONE)
    # Less waste would change what a programme captures too, which no row can say.
    sources = [
        LimitCell(network, GENERATION, at, no_rows)
        for at in range(len(network.generation))
        if at not in network.layout.captures.source
    ]
    together = fewest_changes(model, cells_of(model) + sources, settings, clock)
    if not together.changes:
        said.append("Whatever the limits, the flows do not add up:")
        return unbalanced
    said += [each.message for each in unbalanced[: MOST_SHOWN // 2]]
    if len(unbalanced) > MOST_SHOWN // 2:
        said.append("There is more like it.")
    said.append("Give that waste somewhere to go, since no change of a limit helps. Otherwise:")
    return [shortfall(change, alone=len(together.changes) == 1) for change in together.changes]


def _together(remedies: Remedies, clock: Clock, said: list[str]) -> list[Shortfall]:
    count = len(remedies.changes)
    if count > 1:
        fewer = "no fewer will do" if remedies.complete else "fewer may do"
        said.append(f"These {count} changes are enough together, and {fewer}:")
    elif count:
        said.append("This change is enough:")
    elif clock.interrupted:
        said.append("The search for a remedy was interrupted.")
    else:
        said.append("No remedy was found in the time allowed.")
    return [shortfall(change, alone=count == 1) for change in remedies.changes]
