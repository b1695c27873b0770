"""The cells of a case that limit a plan, and the rows that each of them bounds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from capplan.arrays import Floats, Ints
from capplan.model.formulation import Model, limit_unit
from capplan.model.program import NONE, Program
from capplan.network import Network

GENERATION = "sources.generation"


class Kind(NamedTuple):
    field: str  # of a Network
    easier: int  # 1 if more allows more plans, -1 if less does
    noun: str  # with a gap for the names of rows


KINDS = {
    "periods.diversion": Kind("diversion", -1, "the diversion target of {}"),
    "periods.max_emissions": Kind("max_emissions", 1, "the emissions limit of {}"),
    "periods.budget": Kind("budget", 1, "the budget of {}"),
    "facilities.total_capacity": Kind("total_capacity", 1, "the space at {}"),
    "facilities.capacity": Kind("capacity", 1, "the capacity of {}"),
    "facilities.minimum": Kind("minimum", -1, "the minimum intake of {}"),
    "facilities.max_builds": Kind("max_builds", 1, "the number of builds at {}"),
    "routes.capacity": Kind("route_capacity", 1, "the capacity of the route {}"),
    "routes.min_share": Kind("min_share", -1, "the least share on the route {}"),
    GENERATION: Kind("generation", -1, "the waste of {}"),
}


@dataclass(frozen=True, eq=False)
class Limit:
    """One cell. Its arrays are [period]; a limit on the whole horizon has its row in the first."""

    network: Network
    kind: str  # `table.column`
    index: int
    rows: Ints

    @property
    def table(self) -> str:
        return self.kind.partition(".")[0]

    @property
    def column(self) -> str:
        return self.kind.partition(".")[2]

    @property
    def key(self) -> str:
        return str(getattr(self.network.case, self.table)[self.index].key)

    @property
    def address(self) -> str:
        return f"{self.table}.{self.key}.{self.column}"

    @property
    def easier(self) -> int:
        return KINDS[self.kind].easier

    @property
    def value(self) -> Floats:
        """The cell in this network: [period] if it is a series, or else a single number."""
        return np.asarray(getattr(self.network, KINDS[self.kind].field)[self.index])

    @property
    def leverage(self) -> Floats:
        """How far each row's bound moves when the cell moves by 1."""
        unit = np.abs(limit_unit(self.network, self.kind))
        return np.broadcast_to(1 / (unit[self.index] if unit.ndim else unit), self.rows.shape)

    @property
    def scale(self) -> float:
        """A large change, by which changes of different kinds can be compared."""
        network, layout = self.network, self.network.layout
        waste = network.generation.sum(axis=0)
        if self.column in ("diversion", "min_share", "max_builds"):
            return 1.0
        if self.column == "budget":
            return float(np.append(network.capital, self.value).max(initial=1.0))
        if self.column == "total_capacity":
            return float(waste @ layout.duration) or 1.0
        return float(waste.max()) * float(limit_unit(network, self.kind)) or 1.0


def limits_of(model: Model) -> list[Limit]:
    """Every cell that bounds a row."""
    network, count = model.network, len(model.network.layout.periods)
    found = []
    for kind in (kind for kind in KINDS if kind in model.limits):
        rows = model.limits[kind]
        if rows.ndim == 1:
            own = np.arange(len(rows)) if kind.startswith("periods.") else np.zeros(len(rows))
            rows = np.where(own[:, None] == np.arange(count), rows[:, None], NONE)
        bounded = np.flatnonzero((rows != NONE).any(axis=1))
        found += [Limit(network, kind, int(index), rows[index]) for index in bounded]
    return found


def rows_of(limits: Iterable[Limit]) -> Ints:
    rows = np.concatenate([[NONE], *(limit.rows for limit in limits)])
    return np.asarray(rows[rows != NONE])


def without(program: Program, rows: Ints) -> Program:
    program = program.copy()
    program.row_lower[rows], program.row_upper[rows] = -np.inf, np.inf
    return program


def give_way(program: Program, rows: Ints, variables: Ints, factors: Floats | float) -> None:
    """Move the one bound that each row has outward, by `factors × variables`."""
    outward = np.where(np.isfinite(program.row_upper[rows]), -1.0, 1.0)
    program.add_terms(rows, variables, outward * factors)
