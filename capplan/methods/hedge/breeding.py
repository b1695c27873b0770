"""Plans as genes, and the ways to change them. Every child keeps the limits of an average week."""

import math
from typing import get_args

import numpy as np

from capplan.methods.hedge.goal import Goal
from capplan.methods.simulate.evaluate import routed
from capplan.model.formulation import formulate
from capplan.model.mathopt import Relaxation
from capplan.model.piecewise import linearised
from capplan.network import Network
from capplan.network.activity import Flow
from capplan.network.costs import present_price
from capplan.network.limits import LIMITS
from capplan.network.routing import shares_of, vertex_totals
from capplan.plan import Plan
from capplan.plan.audit import breaches
from capplan.support.arrays import Flags, Floats

# How much heavier or lighter than average a week may be without breaching a limit.
MARGINS = (0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.45)
_TRIES = 6


class Breeder:
    """The genes are the decisions, then the share of each place's streams that each route takes."""

    def __init__(self, network: Network, goal: Goal, random: np.random.Generator) -> None:
        self._network, self._goal, self._random = network, goal, random
        self._layout = layout = network.layout
        # [decision]: where it is made. The sources with programmes count on from the facilities.
        at_source, self._place = layout.decision_source >= 0, layout.decision_facility.copy()
        sources, rank = np.unique(layout.decision_source[at_source], return_inverse=True)
        self._place[at_source] = len(layout.facilities) + rank
        self._places = len(layout.facilities) + len(sources)
        self._model = model = formulate(network)
        self._program = linearised(model.program)
        self._router = Relaxation(self._program)
        # How far apart the ends of each price are.
        self._risk = np.zeros(len(self._program.cost))
        for favourable, sign in ((False, 1), (True, -1)):
            end = network.at_end(favourable=favourable)
            _, variables, prices = model.decisions.prices(end)
            self._risk[variables] += sign * prices
            for flow in get_args(Flow):
                variables, prices = model.flows.variables(layout, flow, present_price(end, flow))
                self._risk[variables] += sign * prices

    def genes(self, plan: Plan) -> Floats:
        return np.concatenate([plan.ordered.ravel(), shares_of(self._network, plan.rates).ravel()])

    def plan(self, genes: Floats) -> Plan:
        shape = self._layout.orderable.shape
        ordered, shares = np.split(genes, [math.prod(shape)])
        return routed(self._network, ordered.reshape(shape) > 0.5, shares.reshape(-1, shape[1]))

    def adopted(self, plan: Plan) -> Plan | None:
        """A plan made for other figures, with its proportions kept as far as the limits allow."""
        wanted = routed(self._network, plan.ordered, plan.rates)
        if not breaches(wanted):
            return wanted
        cheapest = self._cheapest(plan.ordered, 0.0, np.inf)
        return cheapest and (_checked(_towards(cheapest, wanted.rates)) or cheapest)

    def crossed(self, mother: Plan, father: Plan) -> Plan:
        random = self._random
        if np.array_equal(mother.ordered, father.ordered):
            # Each period has its own blend, which may overshoot either parent.
            blend = random.uniform(-0.5, 1.0, len(self._layout.periods))
            return _towards(mother, mother.rates + blend * (father.rates - mother.rates))
        his = (random.random(self._places) < 0.5)[self._place]
        ordered = np.where(his[:, None], father.ordered, mother.ordered)
        if np.array_equal(ordered, mother.ordered):
            return mother
        return self._with_builds(ordered) or mother

    def mutated(self, plan: Plan) -> Plan:
        changes = [self._rebalanced, self._rebalanced, self._diverted]
        if self._layout.orderable.any():
            changes += [self._rebuilt] * (1 if self._goal.policy == "fixed" else 5)
        change = changes[self._random.integers(len(changes))]
        return next(filter(None, (change(plan) for _ in range(_TRIES))), plan)

    def _rebuilt(self, plan: Plan) -> Plan | None:
        """Add, move or drop a decision, and now and then another at the same place."""
        layout, random, ordered = self._layout, self._random, plan.ordered.copy()
        options = np.flatnonzero(layout.orderable.any(axis=1))
        built = np.flatnonzero(ordered.any(axis=1))
        first = random.choice(built if len(built) and random.random() < 0.4 else options)
        rivals = options[self._place[options] == self._place[first]]
        second = random.choice(rivals if random.random() < 0.7 else options)
        for option in dict.fromkeys([first, second] if random.random() < 0.4 else [first]):
            periods = np.flatnonzero(layout.orderable[option] & ~ordered[option])
            dropped = ordered[option].any() and (not len(periods) or random.random() < 0.5)
            ordered[option] = False
            if not dropped:
                ordered[option, random.choice(periods)] = True
        if layout.decision_source[first] >= 0 and random.random() < 0.3:
            # A programme often pays, or keeps a rule, only if every source has it.
            ordered[layout.named[layout.decisions[first].group]] = ordered[first]
        return self._with_builds(ordered)

    def _with_builds(self, ordered: Flags) -> Plan | None:
        margin = self._random.choice(MARGINS) if self._goal.policy == "fixed" else 0.0
        least = self._network.minimum_with(ordered) / (1 - margin)
        return self._cheapest(ordered, least, self._network.capacity_with(ordered) / (1 + margin))

    def _rebalanced(self, plan: Plan) -> Plan | None:
        """Change one facility's intake in one period, and let a few others make up for it."""
        random, intake = self._random, plan.intake
        minimum = self._network.minimum_with(plan.ordered)
        limited = np.isfinite(plan.capacity) | np.isfinite(plan.space_left)
        limited |= minimum + self._network.contracted_with(plan.ordered) > 0
        held = limited & (random.random((len(intake), 1)) < random.choice([0.0, 0.6, 0.8, 1.0]))
        least, most = np.where(held, intake, 0.0), np.where(held, intake, np.inf)
        if not held.any() or not len(cells := np.argwhere(plan.capacity > 0)):
            target = self._cheapest(plan.ordered, least, most)
            return target and _towards(plan, target.rates, self._step())
        at = tuple(cells[random.choice(len(cells))])
        size = intake[at] or min(plan.capacity[at], self._network.generation[:, at[1]].sum())
        wanted = intake[at] + size * self._step() * random.choice([-0.3, 0.3])
        least[at] = most[at] = np.clip(wanted, minimum[at], plan.capacity[at])
        return self._cheapest(plan.ordered, least, most)

    def _diverted(self, plan: Plan) -> Plan | None:
        """Send some of one stream from one place by another route."""
        random, shares = self._random, shares_of(self._network, plan.rates)
        is_open = ((plan.capacity > 0) & (plan.space_left + plan.intake > 0))[self._layout.arc_to]
        flowing = vertex_totals(self._network, shares) > 0
        if not len(cells := np.argwhere(is_open & flowing & (shares < 1))):
            return None
        arc, period = cells[random.choice(len(cells))]
        step = self._step()
        shares[self._layout.arc_vertex == self._layout.arc_vertex[arc], period] *= 1 - step
        shares[arc, period] += step
        # What now reaches a place that had none goes on by every open route.
        wanted = routed(self._network, plan.ordered, np.where(flowing, shares, is_open))
        return _checked(_towards(plan, wanted.rates))

    def _cheapest(self, ordered: Flags, least: Floats | float, most: Floats | float) -> Plan | None:
        """With each intake within bounds. Where risk matters, unsure prices may count for more."""
        model, program = self._model, self._program
        if self._goal.minimize != "mean":
            caution = self._random.choice([0.0, 0.2, 0.5, 2.0, 20.0])
            self._router.set_cost(program.cost + caution * self._risk)
        most = np.minimum(most, program.upper[model.flows.intake])
        if np.any(least > most):
            return None
        found = self._router.solve(
            np.append(model.orders, model.flows.intake),
            np.append(ordered, np.broadcast_to(least, most.shape)),
            np.append(ordered, most),
        )
        return None if found.values is None else _checked(model.plan(found.values))

    def _step(self) -> float:
        """As often small as large."""
        return float(10 ** self._random.uniform(-2, 0))


def _checked(plan: Plan) -> Plan | None:
    return None if breaches(plan) else plan


def _towards(plan: Plan, rates: Floats, step: float = 1.0) -> Plan:
    """Go that far from the plan's flows towards `rates`, or until a limit is in the way."""
    here, there = _room(plan), _room(Plan(plan.network, plan.ordered, rates))
    tolerance = 1e-11 * plan.network.generation.sum(axis=0)
    blocked = there < np.minimum(here, 0) - tolerance
    step = np.min(np.maximum(here[blocked], 0) / (here[blocked] - there[blocked]), initial=step)
    moved = plan.rates + step * (rates - plan.rates)
    return Plan(plan.network, plan.ordered, np.where(moved > tolerance, moved, 0.0))


def _room(plan: Plan) -> Floats:
    """[limit, period]: how far each limit is from being broken, as a rate."""
    slacks = (limit.relative_slack(plan) for limit in LIMITS.values() if limit.on_flows)
    return np.vstack([plan.rates, *(slack * plan.network.waste_scale for slack in slacks)])
