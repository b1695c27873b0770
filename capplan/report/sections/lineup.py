"""The plans of a report, with what they are called."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from capplan.case.schema import Case
from capplan.layout import Layout
from capplan.plan import Plan
from capplan.report.blocks import Block, Cell, Choice, Text, switch
from capplan.report.colours import ACCENT, PALE, facility_colours
from capplan.words import money

# More than this would crowd the charts. Tables list every plan.
_MOST_DRAWN = 12


@dataclass(frozen=True)
class Lineup:
    """The page opens on plan `chosen`, and `tag` says why."""

    plans: Sequence[Plan]
    names: Sequence[str]
    chosen: int = 0
    tag: str = ""
    noun: str = "plan"

    @classmethod
    def numbered(cls, plans: Sequence[Plan], chosen: int = 0, tag: str = "") -> "Lineup":
        names = [f"Plan {number}" for number in range(1, len(plans) + 1)]
        return cls(plans, names, chosen, tag if len(plans) > 1 else "")

    @property
    def layout(self) -> Layout:
        return self.plans[0].network.layout

    @property
    def case(self) -> Case:
        return self.layout.case

    @cached_property
    def colours(self) -> list[str]:
        """Of the facilities."""
        return facility_colours(self.layout)

    @cached_property
    def drawn(self) -> list[int]:
        """The plans that charts show: the first few, and the chosen one."""
        others = [at for at in range(len(self.plans)) if at != self.chosen]
        return sorted([self.chosen, *others[: _MOST_DRAWN - 1]])

    @property
    def drawn_colours(self) -> list[str]:
        return [ACCENT if at == self.chosen else PALE for at in self.drawn]

    def left_out(self) -> list[Block]:
        if len(self.drawn) == len(self.plans):
            return []
        counts = f"{len(self.drawn)} of the {len(self.plans):,} {self.noun}s"
        return [Text(f"The charts show {counts}. The workbook has them all.", "note")]

    def money(self, amount: float) -> str:
        return money(amount, self.case.currency)

    def cell(self, at: int, note: str = "") -> Cell:
        notes = (self.tag * (at == self.chosen), note)
        return Cell(self.names[at], note=", ".join(filter(None, notes)))

    def facility(self, at: int, note: str = "") -> Cell:
        return Cell(self.layout.facilities[at], self.colours[at], note)

    def by_plan(self, view: Callable[[int], Iterable[Block]]) -> list[Block]:
        return switch(lambda place: view(self.drawn[place]), self._choice)

    def by_plan_and_period(self, view: Callable[[int, int], Iterable[Block]]) -> list[Block]:
        periods = Choice("period", self.layout.periods)
        return switch(lambda place, period: view(self.drawn[place], period), self._choice, periods)

    @property
    def _choice(self) -> Choice:
        cells = map(self.cell, self.drawn)
        labels = [f"{cell.text} ({cell.note})" if cell.note else cell.text for cell in cells]
        return Choice(self.noun, labels, self.drawn.index(self.chosen))
