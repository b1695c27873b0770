"""What a report is made of. Every string here is plain text: whoever shows it escapes it.

A string may be `Advice` or a `Message`. Views keep it whole, and each renderer words it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, ParamSpec

from capplan.case.schema import Case
from capplan.support.result import Record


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
    # From 0 to 1: how dark its ground is, in a table that is read by its shading.
    shade: float = 0.0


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
    # Its second column is a sentence, so in little room it reads better as a list.
    wordy: bool = False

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
    """A view for each combination of choices. `view` takes an index for each."""

    choices: Sequence[Choice]
    view: "Callable[..., Iterable[Block]]"


@dataclass(frozen=True)
class Drawing:
    """Charts that are worked out only by a renderer that shows them."""

    draw: "Callable[[], Iterable[Block]]"


Block = Text | Bullets | Table | Chart | Panels | Switch | Drawing
P = ParamSpec("P")


def drawing(function: Callable[P, Chart | Panels | Iterable[Block]]) -> Callable[P, Drawing]:
    """Put off a function that makes charts."""

    def later(*args: P.args, **kwargs: P.kwargs) -> Drawing:
        def draw() -> Iterable[Block]:
            made = function(*args, **kwargs)
            return [made] if isinstance(made, Chart | Panels) else made

        return Drawing(draw)

    return later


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
    """The answer in brief. It heads every report, and a notebook or terminal shows no more."""

    kind: str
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
    # What else a reader needs who sees no sections.
    more: Sequence[Block] = ()
    # What it is about, if there is no case.
    subject: str = "Waste plan"
    # The same sentences under headings. They then fill the first printed page.
    briefing: Sequence[tuple[str, str]] = ()

    @property
    def title(self) -> str:
        return (self.case and (self.case.name or self.case.origin)) or self.subject
