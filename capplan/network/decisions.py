"""What a plan can decide. Each decision is made at most once, at the start of a period."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from capplan.case.links import each_period, offers
from capplan.case.schema import CLOSE, Case
from capplan.case.text import fold


@dataclass(frozen=True)
class Decision:
    """`place` and `name` are the `facility` and `option` of its row in a plan's builds."""

    table: str  # that declares it, in row `row`
    row: int
    place: str
    name: str
    offered: tuple[bool, ...]  # [stated period]
    lead: float = 0.0
    life: float = math.inf

    @property
    def key(self) -> str:
        """As `require` and `forbid` take it."""
        return f"{self.place}>{self.name}"

    @property
    def label(self) -> str:
        return f"{self.place} ({self.name})"

    @property
    def group(self) -> str:
        """The name that stands for it and its like: its facility's, or its programme's."""
        return {"options": self.place, "programmes": self.name}.get(self.table, "")


def decisions_of(case: Case) -> Iterator[Decision]:
    """Ordering each option, starting each programme at each source, and closing."""
    for index, row in enumerate(case.options):
        priced = tuple(cell is not None for cell in each_period(row.capital, case))
        life = math.inf if row.life is None else row.life
        yield Decision("options", index, row.facility, row.name, priced, row.lead, life)
    always = (True,) * len(case.periods)
    for source, _, programmes in offers(case):
        for index in programmes:
            yield Decision("programmes", index, source.name, case.programmes[index].name, always)
    for index, facility in enumerate(case.facilities):
        if facility.closing_cost is not None:
            yield Decision("facilities", index, facility.name, CLOSE, always)


def name_key(name: str) -> str:
    """A decision's key or group, in a form that ignores letter case and spacing."""
    return ">".join(map(fold, name.split(">")))
