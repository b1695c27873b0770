"""Plans as genes, and the ways to change them. Every child keeps the limits of an average week."""

import math

import numpy as np

from capplan.arrays import Flags, Floats, sum_by
from capplan.audit import breaches
from capplan.methods.hedge.goal import Goal
from capplan.methods.simulate.evaluate import routed
from capplan.model.chords import Chords
from capplan.model.formulation import formulate, limit_unit
from capplan.model.mathopt import Relaxation
from capplan.network import Network
from capplan.plan import Plan

# How much heavier or lighter than average a week may be without breaching a limit.
MARGINS = (0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.45)
_TRIES = 6


class Breeder:
    """The genes are the builds, then the share of each place's streams that each route takes."""

    def __init__(self, network: Network, goal: Goal, random: np.random.Generator) -> None:
        self._network, self._goal, self._random = network, goal, random
        self._layout = layout = network.layout
        self._pile = layout.arc_from * len(layout.streams) + layout.arc_stream
        self._model = model = formulate(network)
        self._program = Chords(model.program).straightened()
        self._router = Relaxation(self._program)
        # How far apart the ends of each price are.
        self._risk = np.zeros(len(self._program.cost))
        for favourable, sign in ((False, 1), (True, -1)):
            end = network.at_end(favourable=favourable)
            self._risk[model.orders] += sign * sum(end.build_costs.values())
            self._risk[model.flows.rates] += sign * end.haul[layout.arc_route] * layout.weight
            self._risk[model.flows.intake] += sign * (end.cost - end.revenue) * layout.weight

    def genes(self, plan: Plan) -> Floats:
        return np.concatenate([plan.ordered.ravel(), self._shares(plan).ravel()])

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
        return cheapest and self._checked(_towards(cheapest, wanted.rates), cheapest)

    def crossed(self, mother: Plan, father: Plan) -> Plan:
        random = self._random
        if np.array_equal(mother.ordered, father.ordered):
            # Each period has its own blend, which may overshoot either parent.
            blend = random.uniform(-0.5, 1.0, len(self._layout.periods))
            return _towards(mother, mother.rates + blend * (father.rates - mother.rates))
        his = (random.random(len(self._layout.facilities)) < 0.5)[self._layout.option_facility]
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
        """Add, move or drop an option, and now and then another at the same facility."""
        layout, random, ordered = self._layout, self._random, plan.ordered.copy()
        options = np.flatnonzero(layout.orderable.any(axis=1))
        built = np.flatnonzero(ordered.any(axis=1))
        first = random.choice(built if len(built) and random.random() < 0.4 else options)
        rivals = options[layout.option_facility[options] == layout.option_facility[first]]
        second = random.choice(rivals if random.random() < 0.7 else options)
        for option in dict.fromkeys([first, second] if random.random() < 0.4 else [first]):
            periods = np.flatnonzero(layout.orderable[option] & ~ordered[option])
            dropped = ordered[option].any() and (not len(periods) or random.random() < 0.5)
            ordered[option] = False
            if not dropped:
                ordered[option, random.choice(periods)] = True
        return self._with_builds(ordered)

    def _with_builds(self, ordered: Flags) -> Plan | None:
        margin = self._random.choice(MARGINS) if self._goal.policy == "fixed" else 0.0
        least = self._network.minimum_with(ordered) / (1 - margin)
        return self._cheapest(ordered, least, self._network.capacity_with(ordered) / (1 + margin))

    def _rebalanced(self, plan: Plan) -> Plan | None:
        """Change one facility's intake in one period, and let a few others make up for it."""
        random, intake = self._random, plan.intake
        minimum = self._network.minimum_with(plan.ordered)
        limited = np.isfinite(plan.capacity) | np.isfinite(plan.space_left) | (minimum > 0)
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
        random, shares = self._random, self._shares(plan)
        is_open = ((plan.capacity > 0) & (plan.space_left + plan.intake > 0))[self._layout.arc_to]
        flowing = self._totals(shares) > 0
        if not len(cells := np.argwhere(is_open & flowing & (shares < 1))):
            return None
        arc, period = cells[random.choice(len(cells))]
        step = self._step()
        shares[self._pile == self._pile[arc], period] *= 1 - step
        shares[arc, period] += step
        # What now reaches a place that had none goes on by every open route.
        wanted = routed(self._network, plan.ordered, np.where(flowing, shares, is_open))
        return self._checked(_towards(plan, wanted.rates), None)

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
        return None if found.values is None else self._checked(model.plan(found.values), None)

    def _step(self) -> float:
        """As often small as large."""
        return float(10 ** self._random.uniform(-2, 0))

    def _shares(self, plan: Plan) -> Floats:
        totals = self._totals(plan.rates)
        return np.asarray(plan.rates / np.where(totals > 0, totals, 1.0))

    def _totals(self, by_arc: Floats) -> Floats:
        return np.asarray(sum_by(self._pile, by_arc, self._layout.leaves.size)[self._pile])

    @staticmethod
    def _checked(plan: Plan, otherwise: Plan | None) -> Plan | None:
        return otherwise if breaches(plan) else plan


def _towards(plan: Plan, rates: Floats, step: float = 1.0) -> Plan:
    """Go that far from the plan's flows towards `rates`, or until a limit is in the way."""
    here, there = _room(plan), _room(Plan(plan.network, plan.ordered, rates))
    blocked = there < np.minimum(here, 0) - 1e-11 * plan.network.generation.sum(axis=0)
    step = np.min(np.maximum(here[blocked], 0) / (here[blocked] - there[blocked]), initial=step)
    moved = plan.rates + step * (rates - plan.rates)
    dust = 1e-11 * plan.network.generation.sum(axis=0)
    return Plan(plan.network, plan.ordered, np.where(moved > dust, moved, 0.0))


def _room(plan: Plan) -> Floats:
    """[limit, period]: how far each limit is from being broken, as a rate."""
    network, layout = plan.network, plan.network.layout
    generation = network.generation.sum(axis=0)
    return np.vstack(
        [
            plan.rates,
            plan.capacity - plan.intake,
            plan.intake - network.minimum_with(plan.ordered),
            plan.space_left / layout.duration.sum(),
            network.route_capacity - plan.route_rates,
            plan.route_rates - network.min_share / limit_unit(network, "routes.min_share"),
            np.where(network.diversion > 0, (plan.diversion - network.diversion) * generation, 0),
            (network.max_emissions - plan.emissions) / layout.units_per_year,
        ]
    )
