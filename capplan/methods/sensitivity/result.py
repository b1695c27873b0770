"""What `sensitivity` found."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from capplan.case.schema import Case
from capplan.methods.sensitivity.ends import End
from capplan.methods.sensitivity.margins import Margin
from capplan.plan import Plan
from capplan.support.result import Record, Result, frame

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Effect:
    """The cost with one input at the low and at the high end of its range."""

    address: str  # as `Case.with_values` takes it; with `*`, rows that move together
    name: str
    range: str  # `own`, `±20%`, `mixed` for both, or `up to ±20%` where shares reach 100%
    low: End
    high: End
    # From the least to the most of the costs that are known, the base's among them.
    swing: float

    @property
    def ends(self) -> dict[str, End]:
        return {"low": self.low, "high": self.high}

    @property
    def changes_builds(self) -> bool | None:
        """None if time ran out before it was known."""
        known = [end.changes_builds for end in self.ends.values() if end.status != "infeasible"]
        return True if any(known) else None if None in known else False


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Result):
    """How the cost moves with each input, and what each binding limit is worth.

    Attributes:
        base: The cheapest plan with no input moved.
        effects: One for each input, the largest first, with `address`, `low`, `high` and `swing`.
        margins: One for each binding limit: the rows of `limits`.
        unpriced: Addresses of the limits whose worth was not found in time.
    """

    base: Plan
    effects: tuple[Effect, ...]
    margins: tuple[Margin, ...]
    unpriced: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Sensitivity({len(self.effects)} inputs, {len(self.margins)} binding limits)"

    @property
    def case(self) -> Case:
        return self.base.case

    @property
    def plan(self) -> Plan:
        return self.base

    @property
    def plans(self) -> tuple[Plan]:
        return (self.base,)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.base.notes

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.base.inputs

    @property
    def unfinished(self) -> tuple[Effect, ...]:
        """The inputs with an end that was not solved to the gap."""
        return tuple(
            effect
            for effect in self.effects
            if {effect.low.status, effect.high.status} - {"optimal", "infeasible"}
        )

    @property
    def complete(self) -> bool:
        return self.base.status == "optimal" and not self.unfinished and not self.unpriced

    @property
    def summary(self) -> "DataFrame":
        """One row for each input, ranked: the data of a tornado chart."""
        return frame(
            [
                _effect(effect)
                | {f"{side}_cost": end.cost for side, end in effect.ends.items()}
                | {f"{side}_status": end.status for side, end in effect.ends.items()}
                for effect in self.effects
            ],
            *("address", "name", "range", "low_cost", "high_cost", "swing", "changes_builds"),
            *("low_status", "high_status"),
        )

    @property
    def limits(self) -> "DataFrame":
        """One row for each binding limit."""
        return frame(
            [_margin(each) | {"differences": "; ".join(each.differences)} for each in self.margins],
            *("address", "name", "period", "unit", "value", "per_tonne", "step", "saving"),
            *("builds_held", "differences"),
        )

    def tables(self) -> "dict[str, DataFrame]":
        ends = [
            {"address": effect.address, "end": side, **self._end(end)}
            | {"differences": "; ".join(end.differences), "reason": end.error and str(end.error)}
            for effect in self.effects
            for side, end in effect.ends.items()
        ]
        columns = ("address", "end", "status", "cost", "extra_cost", "held_cost", "changes_builds")
        return {
            "summary": self.summary,
            "ends": frame(ends, *columns, "differences", "reason"),
            "limits": self.limits,
            "builds": self.base.builds,
        }

    def to_dict(self) -> Record:
        return {
            "cost": self.base.cost,
            "complete": self.complete,
            "inputs": [
                _effect(effect) | {side: self._end(end) for side, end in effect.ends.items()}
                for effect in self.effects
            ],
            "limits": [_margin(margin) for margin in self.margins],
            "unpriced": list(self.unpriced),
            "plan": self.base.to_dict(),
        }

    def _end(self, end: End) -> Record:
        return {
            "value": list(end.value) if isinstance(end.value, tuple) else end.value,
            "status": end.status,
            "cost": end.cost,
            "extra_cost": None if end.cost is None else end.cost - self.base.cost,
            "held_cost": end.held_cost,
            "changes_builds": end.changes_builds,
            "differences": list(end.differences),
            **(end.error.to_dict() if end.error else {}),
        }


def _effect(effect: Effect) -> Record:
    keys = ("address", "name", "range", "swing", "changes_builds")
    return {key: getattr(effect, key) for key in keys}


def _margin(margin: Margin) -> Record:
    return {**vars(margin), "value": margin.value, "differences": list(margin.differences)}
