"""What happens if nothing is decided: the year in which room, or a target, runs out."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from capplan.case.schema import Case
from capplan.errors import TimeLimitError
from capplan.model.formulation import formulate
from capplan.model.optimise import no_plan_in_time, solve_model
from capplan.model.program import NONE, Program
from capplan.model.solver import Settings, solve_program
from capplan.network import Network, costs
from capplan.network.activity import Activity
from capplan.network.measures import TARGETED
from capplan.support.arrays import Flags, Floats, Ints, sum_by
from capplan.support.clock import Clock
from capplan.support.result import Record

# What one LP settles may give this much in the next, or rounding could leave that with no answer.
_SLACK = 1e-5
# With more variables than this, an LP for each year would take too long.
_VARIABLES = 20_000


@dataclass(frozen=True, eq=False)
class Need:
    """The case year by year, with nothing built, started or closed.

    Each year waste goes the cheapest way, of those that leave none without an outlet for longest.
    """

    operation: Activity  # on a network whose periods are years
    unserved: Floats  # [year]: the rate that has no outlet
    # By measure, the first year in which its target cannot be met, however the waste is routed.
    targets_missed: dict[str, int]
    cost: float | None  # on paper, if doing nothing can keep every limit

    @property
    def years(self) -> list[int]:
        layout = self.operation.network.layout
        return list((layout.case.first_year + layout.starts).tolist())

    @property
    def outlets_run_out(self) -> int | None:
        """The first year in which some waste has nowhere to go."""
        return self.years[int((self.unserved > 0).argmax())] if self.unserved.any() else None

    @property
    def space_runs_out(self) -> dict[str, int]:
        """The year in which each facility with limited space fills, if it does."""
        network = self.operation.network
        full = self.operation.space_left <= 10 * _SLACK * np.nan_to_num(
            network.space[:, None], posinf=0
        )
        return {
            network.layout.facilities[facility]: self.years[int(full[facility].argmax())]
            for facility in np.flatnonzero(full[:, -1] & (network.space > 0))
        }

    @property
    def unlimited(self) -> Flags:
        """[facility, year]: limited in neither rate nor space."""
        return np.asarray(np.isinf(self.operation.capacity) & np.isinf(self.operation.space_left))

    @property
    def received(self) -> Floats:
        """[facility, year]: the rate of waste for which it is the first plant or landfill."""
        layout = self.operation.network.layout
        passes_on = np.concatenate([np.ones(len(layout.sources), bool), layout.is_transfer])
        first = passes_on[layout.route_from] & ~layout.is_transfer[layout.route_to]
        rates = self.operation.route_rates * first[:, None]
        return sum_by(layout.route_to, rates, len(layout.facilities))

    def year_records(self) -> list[Record]:
        """Rates. `capacity` leaves out transfer stations, outlets with no limit, and used space."""
        operation, network = self.operation, self.operation.network
        room = operation.intake + operation.space_left / network.layout.duration
        capacity = np.where(self.unlimited, 0.0, np.minimum(operation.capacity, room.clip(0)))
        capacity, beyond = capacity[~network.layout.is_transfer], self.received * self.unlimited
        return [
            {
                "year": year,
                "waste": float(network.collected[:, at].sum()),
                "capacity": float(capacity[:, at].sum()),
                "to_unlimited_outlets": float(beyond[:, at].sum()),
                "unserved": float(self.unserved[at]),
            }
            for at, year in enumerate(self.years)
        ]

    def to_dict(self) -> Record:
        return {
            "outlets_run_out": self.outlets_run_out,
            "space_runs_out": self.space_runs_out,
            "targets_missed": self.targets_missed,
            "cost": self.cost,
            "years": self.year_records(),
        }


def need(case: Case, clock: Clock) -> Need | None:
    """None if time runs out."""
    with suppress(TimeLimitError):
        return _need(case, clock)
    return None


def _need(case: Case, clock: Clock) -> Need:
    network = Network.of(case, yearly=True)
    # Nothing is being planned, so what cannot be kept gives way, and curves do not matter.
    contract = network.shortfall_cost
    network = replace(
        network,
        scale_cost=0 * network.scale_cost,
        route_scale_cost=0 * network.route_scale_cost,
        at_least=0 * network.at_least,
        shortfall_cost=np.nan * contract,
    )
    model, layout = formulate(network), network.layout
    program, years = model.program, len(layout.periods)
    program.fix(model.orders, 0.0)
    # An early year counts for more than a later one, so trouble is put off as long as it can be.
    urgency = 1e-3 ** (np.arange(years) / years)
    unserved = program.add_variables(
        np.broadcast_to(network.waste_scale, (layout.leaves.sum(), years))
    )
    program.add_terms(model.flows.balance[layout.leaves], unserved)
    missed = {
        address: _soften(program, rows)
        for address, rows in model.limits.items()
        if address.startswith("periods.") or address.endswith(("minimum", "min_share"))
    }
    values = _least(program, unserved, urgency, clock)
    program.upper[unserved] = values[unserved].clip(0) * (1 + 0.01 * _SLACK)
    noise, targets = 1e-6 * network.waste_scale, {}
    for measure in TARGETED.values():
        if ((short := missed[f"periods.{measure.target}"]) != NONE).any():
            trial = program.copy()
            trial.add_terms(
                model.limits[f"periods.{measure.target}"], unserved, abs(measure.unserved)
            )
            late = (_least(trial, short, urgency, clock)[short] > noise) & (short != NONE)
            if late.any():
                targets[measure.name] = case.first_year + int(late.argmax())
    fine = 10 * np.abs(costs.tonne_price(network)).max(initial=1.0) * layout.weight
    owed = np.where(np.isnan(contract), fine, contract * layout.weight)
    for address, price in (("facilities.minimum", owed), ("routes.min_share", fine)):
        kept = missed[address] != NONE
        program.cost[missed[address][kept]] = np.broadcast_to(price, kept.shape)[kept]
    priced = [model.flows.rates, model.flows.intake, missed["facilities.minimum"]]
    # Only limited space ties one year to the next.
    window = min(1 + len(program.cost) // _VARIABLES, 4)
    window = window if np.isfinite(network.space).any() else years
    found = _year_by_year(program, [*priced, missed["routes.min_share"]], window, clock)
    stranded = values[unserved].sum(axis=0)
    rates = found[model.flows.rates]
    rates = rates * (rates > 2 * _SLACK * network.waste_scale)  # the slack is no flow
    operation = Activity(network, found[model.orders] > 0.5, rates)
    return Need(operation, stranded * (stranded > noise), targets, _cost_of_nothing(case, clock))


def _cost_of_nothing(case: Case, clock: Clock) -> float | None:
    model = formulate(Network.of(case))
    model.program.fix(model.orders, 0.0)
    with suppress(TimeLimitError):
        if plan := solve_model(model, Settings(), clock):
            return plan.cost if plan.status == "optimal" else None
    return None


def _year_by_year(program: Program, priced: list[Ints], window: int, clock: Clock) -> Floats:
    """Each year at its cheapest, with no thought for later ones. `priced` end in the year's axis.

    One LP settles a `window` of years, in which each counts for a tenth of the one before.
    """
    years, prices = priced[0].shape[-1], program.cost.copy()
    for first in range(0, years, window):
        ahead = (np.arange(years) - first).clip(0)
        weights = 0.1**ahead * (ahead < window) if window < years else 1.0
        for variables in priced:
            kept = variables != NONE
            program.cost[variables[kept]] = (prices[variables] * weights)[kept]
        values, settled = _solve(program, clock), priced[0][:, first : first + window]
        program.lower[settled] = values[settled].clip(0) * (1 - _SLACK)
    return values


def _soften(program: Program, rows: Ints) -> Ints:
    """Variables for how far each of these rows is missed."""
    missed = np.full(rows.shape, NONE)
    missed[rows != NONE] = program.add_variables(np.full(np.count_nonzero(rows != NONE), np.inf))
    program.add_slack(rows, missed)
    return missed


def _least(program: Program, variables: Ints, weights: Floats, clock: Clock) -> Floats:
    program = program.copy()
    program.clear_objective()
    kept = variables != NONE
    program.cost[variables[kept]] = np.broadcast_to(weights, kept.shape)[kept]
    return _solve(program, clock)


def _solve(program: Program, clock: Clock) -> Floats:
    if clock.expired:
        raise no_plan_in_time(clock)
    values = solve_program(program, Settings(), clock).values
    assert values is not None  # all that could stand in the way gives way
    return values
