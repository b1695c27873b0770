"""The plans of a report, with what they are called."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from capplan.case.schema import Case
from capplan.network.layout import Layout
from capplan.plan import Plan
from capplan.report.blocks import Block, Cell, Choice, Switch, Text
from capplan.report.colours import ACCENT, PALE, QUIET, facility_colours
from capplan.support.words import money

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
    # What sets each apart, to follow its name where there is room.
    titles: Sequence[str] = ()

    @classmethod
    def numbered(
        cls, plans: Sequence[Plan], chosen: int = 0, tag: str = "", titles: Sequence[str] = ()
    ) -> "Lineup":
        names = [f"Plan {number}" for number in range(1, len(plans) + 1)]
        return (
            cls(plans, names, chosen, tag, titles=titles) if len(plans) > 1 else cls(plans, names)
        )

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

    def money(self, amount: float, among: Sequence[float] = ()) -> str:
        """With the digits that tell the plans' costs apart, or else the amounts `among`."""
        return money(
            amount, self.case.currency, among or [self.plans[at].cost for at in self.drawn]
        )

    def cell(self, at: int, note: str = "") -> Cell:
        notes = (self.tag * (at == self.chosen), note)
        name = f"{self.names[at]}: {self.titles[at]}" if self.titles else self.names[at]
        return Cell(name, note=", ".join(filter(None, notes)))

    def facility(self, at: int, note: str = "") -> Cell:
        return Cell(self.layout.facilities[at], self.colours[at], note)

    def place(self, name: str, note: str = "") -> Cell:
        """Where something is decided, which need not be a facility."""
        colours = dict(zip(self.layout.facilities, self.colours, strict=True))
        return Cell(name, colours.get(name, QUIET), note)

    def decision(self, at: int) -> Cell:
        decision = self.layout.decisions[at]
        return Cell(decision.label, self.place(decision.place).colour)

    def by_plan(self, view: Callable[[int], Iterable[Block]]) -> list[Block]:
        return [Switch([self._choice], lambda place: view(self.drawn[place]))]

    def by_plan_and_period(self, view: Callable[[int, int], Iterable[Block]]) -> list[Block]:
        choices = self._choice, Choice("period", self.layout.periods)
        return [Switch(choices, lambda place, period: view(self.drawn[place], period))]

    @property
    def _choice(self) -> Choice:
        cells = map(self.cell, self.drawn)
        labels = [f"{cell.text} ({cell.note})" if cell.note else cell.text for cell in cells]
        return Choice(self.noun, labels, self.drawn.index(self.chosen))
