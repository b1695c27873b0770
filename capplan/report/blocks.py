"""What a report is made of. Every string here is plain text: whoever shows it escapes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

from capplan.case.schema import Case
from capplan.result import Record


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["plain", "note", "warning", "code"] = "plain"


@dataclass(frozen=True)
class Bullets:
    title: str
    items: Sequence[str]


class Cell(NamedTuple):
    """A cell with more than text: a facility's colour, a second line, or a bar `share` full."""

    text: str
    colour: str = ""
    note: str = ""
    share: float | None = None


@dataclass(frozen=True)
class Table:
    """The first `labels` columns are words and the rest are figures. Row `marked` stands out."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    caption: str = ""
    labels: int = 1
    marked: int | None = None
    folded: bool = False

    @property
    def widest_figure(self) -> int:
        """The letters in the longest word among the figures, which a column must have room for."""
        cells = (each for row in (self.headers, *self.rows) for each in row[self.labels :])
        texts = (each if isinstance(each, str) else each.text for each in cells)
        return max((len(word) for text in texts for word in text.split()), default=0)


class Key(NamedTuple):
    """An entry in a chart's legend."""

    text: str
    colour: str
    shape: Literal["box", "hatched", "line", "dashed", "dot", "ring", "diamond", "tick"] = "box"
    number: str = ""


@dataclass(frozen=True)
class Chart:
    """`figure` is for Plotly. In less room than `least_width` pixels, it scrolls."""

    title: str
    figure: Record
    caption: str = ""
    legend: Sequence[Key] = ()
    least_width: int = 0
    # For a figure from `rows_figure`: each row's label.
    rows: Sequence[Cell] = ()


@dataclass(frozen=True)
class Panels:
    """Small charts side by side."""

    title: str
    charts: Sequence[Chart]
    caption: str = ""
    legend: Sequence[Key] = ()


@dataclass(frozen=True)
class Choice:
    """A drop-down list. All those of one name on a page move together."""

    name: str
    labels: Sequence[str]
    first: int = 0


@dataclass(frozen=True)
class Switch:
    """A view for each combination of choices, of which the reader sees one."""

    choices: Sequence[Choice]
    views: "dict[tuple[int, ...], list[Block]]"


Block = Text | Bullets | Table | Chart | Panels | Switch


def switch(view: Callable[..., Iterable[Block]], *choices: Choice) -> list[Block]:
    """Call `view` with an index for each choice. If all the views agree, no choice is offered."""
    indexes = product(*(range(len(choice.labels)) for choice in choices))
    views = {each: list(view(*each)) for each in indexes}
    first, *others = views.values()
    return first if all(each == first for each in others) else [Switch(choices, views)]


@dataclass(frozen=True)
class Section:
    """One without blocks is left out."""

    name: str
    title: str
    introduction: str
    blocks: Sequence[Block]


class Figure(NamedTuple):
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Opening:
    """The answer in brief. It heads the page and the workbook, and is all that a notebook shows."""

    kind: str
    title: str
    headline: str
    sentences: Sequence[str]
    figures: Sequence[Figure]
    table: Table | None
    # How it was worked out, as (what, value).
    settings: Sequence[tuple[str, str]]
    case: Case | None
    warnings: Sequence[str] = ()
    # What the words of the answer mean.
    terms: str = ""
    # The command line that runs it again.
    command: str = ""
    # The number of the one plan whose simulated weeks the workbook holds. None for every plan's.
    weeks_of: int | None = None
