"""All that is known of a column: how its cells are read, and what its numbers mean."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from capplan.case import limits

Form = Literal[
    "name", "names", "decisions", "text", "choice", "whole", "number", "amount", "series",
    "weekly", "season", "any",
]  # fmt: skip

RATE = "rate"  # the unit of whatever goes by the case's `rate_unit`
ANY_SIGN = -limits.NUMBER


@dataclass(frozen=True)
class Column:
    """An `amount` is a number or an estimate, and a `series` may be one for each period."""

    form: Form
    help: str
    unit: str = ""  # with $ for the case's currency
    low: float = 0.0
    high: float = limits.NUMBER
    above: bool = False  # `low` itself is not allowed
    unlimited: bool = False
    no_gaps: bool = False  # a list must have a value for every period
    curve: bool = False  # part of a cost curve, whose intervals are written cheap end first
    choices: tuple[str, ...] = ()
    heading: str = ""
    # Whether more is the favourable end, and whether the other end can only raise the least cost.
    favourable: bool = False
    monotone: bool = True
    # What sensitivity calls it, with a gap for its row. Without one it is not varied.
    noun: str = ""
    # Filled in from the model's field by `columns`.
    attribute: str = ""
    required: bool = False
    default: Any = None
    # Set while the cells under a heading with a unit are read.
    factor: Fraction = Fraction(1)
    multiple: bool = False  # the heading says thousands or millions

    @property
    def percent(self) -> bool:
        """Whether it may be written with %."""
        return self.unit == "%"

    @property
    def share(self) -> bool:
        return self.percent and self.high == 1


def fraction(form: Form, help: str, **more: Any) -> Column:
    """A share, from 0 to 100%."""
    return Column(form, help, "%", high=1.0, **more)


def ceiling(form: Form, help: str, unit: str, **more: Any) -> Column:
    """The most that is allowed, which may be unlimited."""
    return Column(form, help, unit, unlimited=True, favourable=True, **more)
