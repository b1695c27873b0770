"""A model in which some limits give way, each by one amount, at a price."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from capplan.model.formulation import Model
from capplan.model.infeasibility.cells import GENERATION, LimitCell
from capplan.model.infeasibility.diving import relaxed
from capplan.model.program import NONE
from capplan.network.measures import TARGETED
from capplan.support.arrays import Floats, Ints

# Of a change as large as its limit's scale. High, since solvers stop at a small absolute gap.
PRICE = 1e4
# A smaller share of a limit's scale is a solver's noise.
NOISE = 1e-10


@dataclass(frozen=True)
class Change:
    limit: LimitCell
    by: Floats  # [period], in the cell's unit; 0 where the limit holds as it is
    proved: bool  # to be the least

    @property
    def amount(self) -> float:
        return float(self.by.max())


class Elastic:
    """Each limit has a size, as a share of its scale, and uses up to that much in each period.

    A closed plant that is given capacity must take its minimum: in every period if `throughout`,
    so that the change may be made to the whole cell, or else only in those where it is given it.
    """

    def __init__(
        self, model: Model, limits: Sequence[LimitCell], *, throughout: bool = True
    ) -> None:
        self.model, self.limits, self.program = model, limits, model.program.copy()
        program = self.program
        rows, variables, factors = program.matrix()
        extreme = np.where(factors > 0, program.upper[variables], program.lower[variables])
        overflow = np.bincount(rows, factors * extreme, len(program.row_upper)) - program.row_upper
        self.most = np.array([_most(limit, overflow) / limit.scale for limit in limits])
        prices = [PRICE * (1e3 if limit.kind == GENERATION else 1) for limit in limits]
        self.sizes = program.add_variables(self.most, cost=prices)
        program.integer[self.sizes] = [limit.is_count for limit in limits]
        periods = len(model.network.layout.periods)
        self.used = program.add_variables(np.repeat(self.most[:, None], periods, axis=1))
        self._at_most(self.used, self.sizes[:, None], 1.0)
        self.opens_plants = False
        lowered = {
            limit.index: (used, limit.scale)
            for limit, used in zip(limits, self.used, strict=True)
            if limit.column == "minimum"
        }
        for limit, used in zip(limits, self.used, strict=True):
            if limit.kind == GENERATION:
                self._shrink(limit, used)
                continue
            program.upper[used[limit.rows == NONE]] = 0.0
            program.add_slack(limit.rows, used, limit.leverage * limit.scale)
            if limit.kind.address in ("facilities.capacity", "facilities.total_capacity"):
                self._switch_minimum_on(limit, used, lowered.get(limit.index), throughout)

    def count_changes(self) -> Ints:
        """Add a flag for each limit, without which it holds."""
        flags = self.program.add_variables(np.ones(len(self.limits)), integer=True)
        self._at_most(self.sizes, flags, self.most)
        return flags

    def changes(self, values: Floats, *, proved: bool) -> list[Change]:
        """Those of a solution, each made in no more periods than its builds need."""
        program = self.program.copy()
        program.clear_objective()
        whole = np.flatnonzero(program.integer)
        program.fix(whole, np.round(values[whole]))
        program.fix(self.sizes, values[self.sizes])
        # Of periods that would do equally well, the later leaves more time to act.
        program.cost[self.used] = PRICE * np.linspace(1.01, 1, self.used.shape[1])
        trimmed = relaxed(program).values
        uses = (values if trimmed is None else trimmed)[self.used]
        changes = []
        for limit, size, used in zip(self.limits, values[self.sizes], uses, strict=True):
            # Less waste is not always easier, so there the amounts must be just those found.
            by = np.where(used > NOISE, used if limit.kind == GENERATION else size, 0.0)
            if by.any():
                changes.append(Change(limit, _tidy(by * limit.scale, limit), proved))
        return changes

    def _at_most(self, variables: Ints, others: Ints, factors: Floats | float) -> None:
        rows = self.program.add_rows(upper=np.zeros(variables.shape))
        self.program.add_terms(rows, variables)
        self.program.add_terms(rows, others, -factors)

    def _shrink(self, source: LimitCell, used: Ints) -> None:
        model, program, network = self.model, self.program, self.model.network
        index, scale = source.index, source.scale
        program.upper[used] = source.value / scale
        per_tonne = network.supply_with()[index] / np.maximum(source.value, 1e-300)
        program.add_terms(model.flows.balance[index], used, per_tonne * scale)
        for measure in (each for each in TARGETED.values() if not each.unit):
            own = np.broadcast_to(measure.at_source(network), network.generation.shape)[index]
            spare = (own - getattr(network, measure.target)) * scale
            program.add_terms(model.limits[f"periods.{measure.target}"], used, spare)
        own = network.layout.route_from == index
        shares = model.limits["routes.min_share"][own]
        program.add_terms(shares, used, network.min_share[own] * network.coverage[index] * scale)

    def _switch_minimum_on(
        self, limit: LimitCell, used: Ints, lowered: tuple[Ints, float] | None, throughout: bool
    ) -> None:
        """intake ≥ minimum × (opened + has the other of a rate and space − 1)"""
        program, network, layout = self.program, self.model.network, self.model.network.layout
        minimum, closed = (
            network.hard_minimum[limit.index],
            np.broadcast_to(limit.value == 0, used.shape),
        )
        if not (minimum * closed).any():
            return
        space = limit.column == "total_capacity"
        self.opens_plants |= not space
        opened = program.add_variables(
            np.ones(1 if throughout or space else len(used)), integer=True
        )
        self._at_most(used, opened, program.upper[used])
        standing, amount, present = (
            (network.capacity, network.size, layout.serves)
            if space
            else (network.total_capacity, network.total, layout.commissioned)
        )
        here = layout.decision_facility == limit.index
        wanted, has_other = closed & (minimum > 0), standing[limit.index] > 0
        brings_other = (amount[here] > 0)[:, :, None] & present[here]
        always = program.add_rows(0.0, where=wanted & has_other)
        if_built = program.add_rows(-minimum, where=wanted & ~has_other & brings_other)
        program.add_terms(if_built, self.model.orders[here, :, None], -minimum)
        for rows in (always, if_built):
            program.add_terms(rows, self.model.flows.intake[limit.index])
            program.add_terms(rows, opened, -minimum)
            for closing in np.flatnonzero(layout.closes[limit.index]):
                by_then = layout.serves[closing].T * minimum[:, None]
                program.add_terms(rows[..., None], self.model.orders[closing], by_then)
            if lowered:
                program.add_terms(rows, *lowered)


def _most(limit: LimitCell, overflow: Floats) -> float:
    """A change after which the limit binds nothing."""
    if limit.easier < 0:
        return float(limit.value.max())
    return float((overflow[limit.rows] / limit.leverage)[limit.rows != NONE].max(initial=0.0))


def _tidy(amounts: Floats, limit: LimitCell) -> Floats:
    """Without the last digits, which are noise: 599,000, not 599,000.0000001."""
    digits = (12 if limit.kind == GENERATION else 9) - math.floor(math.log10(amounts.max()))
    noise = min(1e-13 * limit.scale, amounts.max() / 2)
    tidy = np.array([round(each, digits) for each in amounts.tolist()])
    raised = np.array([round(each + 10.0**-digits, digits) for each in tidy.tolist()])
    tidy = np.where(tidy < amounts - noise, raised, tidy)
    return np.minimum(tidy, limit.value) if limit.easier < 0 else tidy
