"""Checks of the arguments that several methods take. Each gives the faults that it finds."""

import math
from collections.abc import Collection
from numbers import Integral

from capplan.errors import Fault
from capplan.support.advice import flag
from capplan.support.words import did_you_mean


def one_of(argument: str, given: str, known: Collection[str], noun: str = "") -> list[Fault]:
    if given in tuple(known):
        return []
    hint = did_you_mean(str(given), known)
    return [Fault(flag(argument), f"there is no {noun or argument} '{given}'. {hint}")]


def whole_number(argument: str, given: int, least: int, most: float = math.inf) -> list[Fault]:
    if isinstance(given, Integral) and least <= given <= most:
        return []
    allowed = f", {least} or more" if most == math.inf else f" from {least} to {most}"
    return [Fault(flag(argument), f"{given!r} will not do. Give a whole number{allowed}.")]
