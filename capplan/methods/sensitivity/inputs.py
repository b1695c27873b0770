"""The inputs to vary, one at a time, and the network at each end of each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from capplan.arrays import Floats, sum_by
from capplan.network import Network
from capplan.prose import period_called

# How far an input without a range of its own goes each way.
SPREAD = 0.2
# A column with more rows than this is varied in groups. Facilities are what a planner asks about.
_FEW = 12
_MOST_ROWS = {"facilities": 30, "options": 8, "routes": 8}
_MOST_GROUPS = {"facilities": 30, "options": 30}
_GROUPS = {"composition": "*>{stream}", "outputs": "*>{stream}"}
_GROUPS |= {"options": "{facility}>*", "routes": "*>{destination}"}


class _Column(NamedTuple):
    field: str  # of a Network
    harder: int  # 1 if more can only raise the least cost, -1 if less can, 0 if either might
    words: str


_COLUMNS = {
    "sources.generation": _Column("generation", 0, "waste from {}"),
    "composition.share": _Column("composition_share", 0, "share of {}"),
    "periods.budget": _Column("budget", -1, "budget, {}"),
    "periods.diversion": _Column("diversion", 1, "diversion target, {}"),
    "periods.max_emissions": _Column("max_emissions", -1, "emissions limit, {}"),
    "facilities.cost": _Column("cost", 1, "cost at {}"),
    "facilities.scale_cost": _Column("scale_cost", 1, "cost curve at {}"),
    "facilities.revenue": _Column("revenue", -1, "revenue at {}"),
    "facilities.fixed_cost": _Column("fixed_cost", 1, "fixed cost at {}"),
    "facilities.capacity": _Column("capacity", -1, "capacity of {}"),
    "facilities.total_capacity": _Column("total_capacity", -1, "space at {}"),
    "facilities.minimum": _Column("minimum", 1, "minimum intake of {}"),
    "facilities.emissions": _Column("emissions", 1, "emissions at {}"),
    "outputs.share": _Column("output_share", 0, "yield of {}"),
    "options.capital": _Column("capital", 1, "capital for {}"),
    "options.fixed_cost": _Column("option_fixed_cost", 1, "fixed cost of {}"),
    "options.size": _Column("size", -1, "size of {}"),
    "options.total": _Column("total", -1, "space added by {}"),
    "routes.cost": _Column("route_cost", 1, "haul cost {}"),
    "routes.scale_cost": _Column("route_scale_cost", 1, "haul cost curve {}"),
    "routes.km": _Column("km", 1, "distance {}"),
    "routes.capacity": _Column("route_capacity", -1, "route capacity {}"),
    "routes.min_share": _Column("min_share", 1, "least share {}"),
    "routes.emissions": _Column("route_emissions", 1, "haul emissions {}"),
}


@dataclass(frozen=True, eq=False)
class Setting:
    """One end of one input: the fields of the network that it replaces."""

    field: str
    changes: dict[str, Floats]
    value: float | tuple[float | None, ...] | None  # None for a group of rows
    # No plan is allowed that was not before, and none is cheaper than it was.
    only_harder: bool = False
    capped: bool = False  # short of 20%, to keep shares within 100%

    def apply(self, network: Network) -> Network:
        if self.field == "discount_rate":
            return Network.of(network.case.model_copy(update={self.field: self.value}))
        changes: dict[str, Any] = self.changes
        return replace(network, **changes)


@dataclass(frozen=True)
class Input:
    address: str
    name: str
    range: str
    low: Setting
    high: Setting


def inputs_of(network: Network) -> list[Input]:
    """Every number that the case gives and that could move its cost."""
    return list(_Lister(network).inputs())


class _Lister:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.ends = [network.valued(lambda _, value, end=end: value.ends[end]) for end in (0, 1)]  # type: ignore[misc]

    def inputs(self) -> Iterator[Input]:
        network, case = self.network, self.network.case
        if rate := case.discount_rate:
            rates = (float(f"{min(rate * (1 + way * SPREAD), 1):.12g}") for way in (-1, 1))
            low, high = (Setting("discount_rate", {}, each) for each in rates)
            yield Input("discount_rate", "discount rate", f"±{SPREAD:.0%}", low, high)
        if network.haul_cost and network.km.any():
            yield self.input("haul_cost", "haul cost per km", _Column("haul_cost", 1, ""), [0])
        for kind, column in _COLUMNS.items():
            table, heading = kind.split(".")
            unlimited = heading == "emissions" and np.isinf(network.max_emissions).all()
            if unlimited or (heading == "km" and not network.haul_cost):
                continue
            rows = getattr(case, table)
            values, ranged = getattr(network, column.field), self.ranged(column.field)
            given = [
                index
                for index, row in enumerate(rows)
                if getattr(row, heading) is not None
                and (ranged[index] or (np.isfinite(values[index]) & (values[index] != 0)).any())
                # A curve's range belongs to that of its row's cost, if the cost has one.
                and not (heading == "scale_cost" and self.joins_cost(column.field)[index])
            ]
            for key, members in _groups(table, rows, given):
                name = column.words.format(_key_words(table, key, rows[members[0]]))
                yield self.input(f"{table}.{key}.{heading}", name, column, members)

    def ranged(self, field: str) -> Any:
        """[row]: whether the cell has a range of its own."""
        low, high = (np.atleast_1d(getattr(end, field)) for end in self.ends)
        return (low != high).any(axis=tuple(range(1, low.ndim)))

    def joins_cost(self, field: str) -> Any:
        prefix = "route_" * field.startswith("route_")
        curved = [self.ranged(f"{prefix}scale_{part}") for part in ("cost", "flow", "power")]
        return self.ranged(f"{prefix}cost") & np.any(curved, axis=0)

    def input(self, address: str, name: str, column: _Column, rows: list[int]) -> Input:
        own = self.ranged(column.field)[rows]
        low, high = (self.setting(column, rows, end) for end in (0, 1))
        spread = f"{'up to ' * high.capped}±{SPREAD:.0%}"
        return Input(
            address, name, "own" if own.all() else "mixed" if own.any() else spread, low, high
        )

    def setting(self, column: _Column, rows: list[int], end: int) -> Setting:
        network, field, way = self.network, column.field, 2 * end - 1
        before = np.atleast_1d(getattr(network, field))
        chosen, ranged = np.isin(np.arange(len(before)), rows), self.ranged(field)
        step = np.zeros(before.shape)
        step[chosen & ~ranged] = way * SPREAD * np.abs(before[chosen & ~ranged])
        step[np.isinf(step)] = 0.0
        legal = _legal_part(network, field, step)
        after = before + step * legal
        after[chosen & ranged] = np.atleast_1d(getattr(self.ends[end], field))[chosen & ranged]
        changes = {field: after.reshape(getattr(network, field).shape)}
        prefix = "route_" * field.startswith("route_")
        if field in (f"{prefix}cost", f"{prefix}scale_cost"):
            along = chosen if "scale" in field else chosen & self.joins_cost(field)
            for part in (f"{prefix}scale_{part}" for part in ("cost", "flow", "power")):
                if part != field and (along & self.ranged(part)).any():
                    curve = getattr(self.ends[end], part)
                    changes[part] = np.where(along[:, None], curve, getattr(network, part))
        # A plant that loses all its capacity also loses its minimum, which may help.
        harder = len(changes) == 1 and np.all((after != 0) | (before == 0))
        harder = harder and np.all(after >= before if column.harder > 0 else after <= before)
        value = _plain(after[rows[0]]) if len(rows) == 1 else None
        return Setting(field, changes, value, bool(harder and column.harder), bool(legal.min() < 1))


def _legal_part(network: Network, field: str, step: Floats) -> Floats:
    """How much of a step keeps every sum of shares within 100%, by period."""
    layout, before = network.layout, getattr(network, field)

    def sums(shares: Floats) -> Floats:
        if field == "composition_share":
            return np.asarray(np.vstack([shares, 0 * shares[:1]])[layout.share_row].sum(axis=1))
        if field == "output_share":
            return sum_by(layout.output_facility, shares, len(layout.facilities))
        if field == "min_share":
            return sum_by(layout.route_from, shares, len(layout.nodes))
        return shares[None]  # each period's target stands alone

    if not field.endswith(("share", "diversion")):
        return np.ones(())
    room, rise = np.maximum(1 - sums(before), 0), sums(step)
    return np.asarray(np.divide(room, rise, out=np.ones(rise.shape), where=rise > room).min(axis=0))


def _groups(table: str, rows: Sequence[Any], given: list[int]) -> Iterator[tuple[str, list[int]]]:
    """Keys as in an address, each with its rows: as fine as keeps the list readable."""
    groups: dict[str, list[int]] = defaultdict(list)
    if len(given) <= _MOST_ROWS.get(table, _FEW):
        groups = {rows[index].key: [index] for index in given}
    elif table in _GROUPS:
        for index in given:
            groups[_GROUPS[table].format_map(vars(rows[index]))].append(index)
    if len(given) > 1 and (not groups or table == "sources" or len(groups) > _FEW):
        yield "*", given  # waste, above all, tends to rise or fall everywhere at once
    if len(groups) <= _MOST_GROUPS.get(table, _FEW):
        yield from groups.items()


def _key_words(table: str, key: str, row: Any) -> str:
    whole = key == row.key
    if table == "routes":
        if key == "*":
            return "on all routes"
        return (f"from {row.origin} " if whole else "") + f"to {row.destination}"
    if key == "*":
        return "all streams" if table == "composition" else f"all {table}"
    if table == "options":
        return f"{row.facility} ({row.name})" if whole else str(row.facility)
    if table in ("composition", "outputs"):
        place = row.source if table == "composition" else row.facility
        return str(row.stream) + f" at {place}" * bool(whole and place)
    return period_called(key) if table == "periods" else key


def _plain(values: Floats) -> float | tuple[float | None, ...] | None:
    cells = [float(f"{each:.12g}") if np.isfinite(each) else None for each in values.flat]
    return cells[0] if len(set(cells)) == 1 else tuple(cells)
