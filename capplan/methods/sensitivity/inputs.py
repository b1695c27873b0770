"""The inputs to vary, one at a time, and the network at each end of each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from capplan.case.column import Column
from capplan.network import Network
from capplan.network.measures import RECYCLING
from capplan.network.network import ORIGINS
from capplan.plan.prose import period_called
from capplan.support.arrays import Floats, pick_rows, sum_by

# How far an input without a range of its own goes each way.
SPREAD = 0.2
# A column with more rows than this is varied in groups. Facilities are what a planner asks about.
_FEW = 12
_MOST_ROWS = {"facilities": 30, "options": 8, "routes": 8}
_MOST_GROUPS = {"facilities": 30, "options": 30}
_GROUPS = {"composition": "*>{stream}", "outputs": "*>{stream}"}
_GROUPS |= {"programmes": "*>{name}", "handling": "{facility}>*"}
_GROUPS |= {"options": "{facility}>*", "routes": "*>{destination}"}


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
        for field, (table, column, _) in ORIGINS.items():
            if not column.noun or not _can_matter(network, column):
                continue
            values, ranged = np.atleast_1d(getattr(network, field)), self.ranged(field)
            rows, heading = network.layout.rows(table), column.attribute
            given = [
                index
                for index, row in enumerate(rows)
                if getattr(row, heading) is not None
                and (ranged[index] or (np.isfinite(values[index]) & (values[index] != 0)).any())
                # A curve's range belongs to that of its row's cost, if the cost has one.
                and not (heading == "scale_cost" and self.joins_cost(field)[index])
            ]
            if not table:
                yield from (
                    self.input(heading, case.unit(column.noun), field, [row]) for row in given
                )
                continue
            for key, members in _groups(table, rows, given):
                name = case.unit(column.noun).format(_key_words(table, key, rows[members[0]]))
                yield self.input(f"{table}.{key}.{heading}", name, field, members)

    def ranged(self, field: str) -> Any:
        """[row]: whether the cell has a range of its own."""
        low, high = (np.atleast_1d(getattr(end, field)) for end in self.ends)
        return (np.nan_to_num(low) != np.nan_to_num(high)).any(axis=tuple(range(1, low.ndim)))

    def joins_cost(self, field: str) -> Any:
        prefix = "route_" * field.startswith("route_")
        curved = [self.ranged(f"{prefix}scale_{part}") for part in ("cost", "flow", "power")]
        return self.ranged(f"{prefix}cost") & np.any(curved, axis=0)

    def input(self, address: str, name: str, field: str, rows: list[int]) -> Input:
        own = self.ranged(field)[rows]
        low, high = (self.setting(field, rows, end) for end in (0, 1))
        spread = f"{'up to ' * high.capped}±{SPREAD:.0%}"
        return Input(
            address, name, "own" if own.all() else "mixed" if own.any() else spread, low, high
        )

    def setting(self, field: str, rows: list[int], end: int) -> Setting:
        network, column, way = self.network, ORIGINS[field].column, 2 * end - 1
        before = np.atleast_1d(getattr(network, field))
        chosen, ranged = np.isin(np.arange(len(before)), rows), self.ranged(field)
        step = np.zeros(before.shape)
        step[chosen & ~ranged] = way * SPREAD * np.abs(before[chosen & ~ranged])
        step[~np.isfinite(step)] = 0.0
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
        harder = len(changes) == 1 and bool(np.all((after != 0) | (before == 0)))
        harder = harder and not np.any(after > before if column.favourable else after < before)
        layout, table = network.layout, ORIGINS[field].table
        cells = after[rows[0]][layout.is_first_part] if after.ndim > 1 else after[rows[0]]
        alone = not table or len({layout.rows(table)[row].key for row in rows}) == 1
        value = _plain(cells) if alone else None
        return Setting(
            field, changes, value, bool(harder and column.monotone), bool(legal.min() < 1)
        )


def _can_matter(network: Network, column: Column) -> bool:
    if column.unit == "t CO2e/t":
        return bool(np.isfinite(network.max_emissions).any() or network.carbon_price.any())
    if column.attribute == "recycled":
        return bool(network.recycling.any())
    if "km" in column.unit or column.unit == "miles":
        return bool((network.haul_rate * network.distance[:, None]).any())
    return True


def _legal_part(network: Network, field: str, step: Floats) -> Floats:
    """How much of a step keeps every sum of shares within 100%, by period."""
    layout, before = network.layout, np.nan_to_num(np.atleast_1d(getattr(network, field)))

    def left(shares: Floats) -> Floats:
        """[arc, period]: the residue of a tonne."""
        residues = layout.feed_output >= 0
        made = shares[layout.feed_output[residues]]
        return sum_by(layout.feed_arc[residues], made, len(layout.arc_to))

    def sums(shares: Floats) -> Floats:
        if field == "composition_share":
            return np.asarray(np.vstack([shares, 0 * shares[:1]])[layout.share_row].sum(axis=1))
        if field == "output_share":
            return left(shares)
        if field == "recycled":
            own = np.isnan(pick_rows(network.handling_recycled, layout.arc_handling, np.nan))
            return shares[layout.arc_to] * own
        if field == "handling_recycled":
            return pick_rows(shares, layout.arc_handling, 0.0)
        if field == "min_share":
            return sum_by(layout.route_from, shares, len(layout.nodes))
        return shares[None]  # each stands alone

    if not ORIGINS[field].column.share:
        return np.ones(())
    taken = sums(before)
    if field in ("output_share", "recycled", "handling_recycled"):
        taken = left(network.output_share) + RECYCLING.by_arc(network)
    room, rise = np.maximum(1 - taken, 0), sums(step)
    return np.asarray(np.divide(room, rise, out=np.ones(rise.shape), where=rise > room).min(axis=0))


def _groups(table: str, rows: Sequence[Any], given: list[int]) -> Iterator[tuple[str, list[int]]]:
    """Keys as in an address, each with its rows: as fine as keeps the list readable."""
    groups: dict[str, list[int]] = defaultdict(list)
    # The parts of a divided period have one key, and move together.
    if len({rows[index].key for index in given}) <= _MOST_ROWS.get(table, _FEW):
        for index in given:
            groups[rows[index].key].append(index)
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
    if table == "programmes":
        return str(row.name) + f" in {row.source}" * bool(whole and row.source)
    if table == "handling":
        return f"{row.stream if whole else 'each stream'} at {row.facility}"
    if table == "options":
        return f"{row.facility} ({row.name})" if whole else str(row.facility)
    if table in ("composition", "outputs"):
        place = row.source if table == "composition" else row.facility
        return (
            str(row.stream)
            + f" at {place}" * bool(whole and place)
            + f" from {getattr(row, 'input', '')}" * bool(whole and getattr(row, "input", ""))
        )
    return period_called(key) if table == "periods" else key


def _plain(values: Floats) -> float | tuple[float | None, ...] | None:
    cells = [float(f"{each:.12g}") if np.isfinite(each) else None for each in values.flat]
    return cells[0] if len(set(cells)) == 1 else tuple(cells)
