"""The periods that a plan works with: those of the case, divided if its timing is exact."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from capplan.case.links import period_bounds
from capplan.case.schema import Case
from capplan.network.decisions import Decision


class Part(NamedTuple):
    """The first part of a stated period has its name, and is the only one that makes decisions."""

    name: str
    start: int
    stated: int  # the index of its period in the case


def parts_of(case: Case, decisions: Sequence[Decision], yearly: bool) -> list[Part]:
    *starts, horizon = period_bounds(case)
    cuts = set(range(horizon) if yearly else ())
    for decision in decisions if case.timing == "exact" else ():
        for start in (start for start, on in zip(starts, decision.offered, strict=True) if on):
            opens = start + math.ceil(decision.lead)
            cuts |= {opens, opens + math.ceil(min(decision.life, horizon))}
    taken, parts = {row.name for row in case.periods}, []
    for index, (row, start) in enumerate(zip(case.periods, starts, strict=True)):
        parts.append(Part(row.name, start, index))
        for year in sorted(cut for cut in cuts if start < cut < start + row.years):
            name = str(case.first_year + year)
            if case.first_year == 1 or name in taken:
                name = f"{row.name}+{year - start}"
            parts.append(Part(name, year, index))
    return parts
