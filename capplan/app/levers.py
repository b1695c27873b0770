"""The cells that get a control of their own: targets, growth and prices."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from capplan.app.cells import label, text_of
from capplan.case.column import Column
from capplan.case.faults import address
from capplan.case.schema import Case, columns
from capplan.case.values import is_list, mean, multiplied
from capplan.network.measures import TARGETED
from sim.distributions import Distribution

_TARGETS = (*(measure.target for measure in TARGETED.values()), "budget")
_SHARE = (0.0, 100.0, 1.0)  # least, most, step
_OF_TODAY = (0.0, 200.0, 5.0)


@dataclass(frozen=True)
class Lever:
    """A slider moves a rate or a share in percent, and anything else as a percentage of `value`."""

    address: str
    label: str
    column: Column
    value: Any

    @property
    def range(self) -> tuple[float, float, float] | None:
        if self.column.percent:
            now = round(self.position(self.value))
            return (min(-3, now - 1), max(6, now + 1), 0.1) if self.column.low < 0 else _SHARE
        return _OF_TODAY if 0 < abs(_level(self.value)) < float("inf") else None

    def position(self, value: Any) -> float:
        return 100 * _level(value) / (1 if self.column.percent else _level(self.value))

    def text_at(self, position: float) -> str:
        """An estimate stays one, so that the stress test still varies it."""
        if not self.column.percent:
            scaled = multiplied(self.value, position / 100, self.column) if position else 0.0
            return text_of(scaled, self.column)
        if isinstance(self.value, Distribution) and self.column.low < 0:
            return text_of(_shifted(self.value, position / 100 - mean(self.value)), self.column)
        return f"{round(position, 6):g}%"


def levers(case: Case) -> dict[str, list[Lever]]:
    """By group. A price has one if the case uses it, and a period's tax or target always does."""
    growth = [*_of(case, "", "growth"), *_of(case, "sources", "growth", used=True)]
    prices = [
        lever
        for table in ("", "periods", "facilities", "handling")
        for name, column in columns(table).items()
        if column.noun and column.unit.startswith("$/t") and not column.curve
        for lever in _of(case, table, name, used=table != "periods")
    ]
    targets = [lever for name in _TARGETS for lever in _of(case, "periods", name)]
    return {"Targets and budgets": _sorted(targets), "Growth": growth, "Prices": _sorted(prices)}


def _sorted(group: list[Lever]) -> list[Lever]:
    """The columns that the case uses come first."""
    used = {lever.column for lever in group if lever.value is not None}
    return sorted(group, key=lambda lever: lever.column not in used)


def _of(case: Case, table: str, name: str, *, used: bool = False) -> Iterator[Lever]:
    column = columns(table)[name]
    rows: Any = getattr(case, table) if table else [case]
    for row in rows:
        key, value = row.key if table else "", getattr(row, column.attribute)
        if not used or (value is not None and value != column.default):
            cell = address(table, key, column.attribute)
            yield Lever(cell, label(case, column, key), column, value)


def _level(value: Any) -> float:
    return sum(map(mean, value)) if is_list(value) else mean(value)


def _shifted(estimate: Any, by: float) -> Any:
    places = {name: each for name, each in asdict(estimate).items() if name != "sd"}
    return replace(estimate, **{name: round(each + by, 8) for name, each in places.items()})
