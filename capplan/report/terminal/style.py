"""Paragraphs and tables. Whatever passes through here is text, never markup."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

# Wide enough for a table, narrow enough to read a sentence.
_MOST_WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def console(*, stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    made.width = min(made.width, _MOST_WIDTH)
    return made


def plain(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub("?", text), style=style)


def say(text: str = "", style: str = "") -> None:
    console().print(plain(text, style))


def warn(text: str) -> None:
    """To standard error, unwrapped, so that a file name or a command can be copied whole."""
    console(stderr=True).print(plain(text), soft_wrap=True)


def heading(text: str) -> None:
    say()
    say(text, "bold")


def bullets(items: Iterable[str]) -> None:
    grid = Table.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for item in items:
        grid.add_row("-", plain(item))
    console().print(grid)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, labels: int = 1) -> None:
    """The first `labels` columns are words, which may wrap; the rest are figures, which never do.

    Figures that do not fit go on in another table below, beside the same labels.
    """
    body, out = list(rows), console()
    widths = [
        max(map(cell_len, [*header.splitlines(), *(row[index] for row in body), ""])) + 2
        for index, header in enumerate(headers)
    ]
    room = out.width - sum(min(width, 20) for width in widths[:labels])
    for number, figures in enumerate(_fitting(widths, labels, room)):
        drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index in range(labels):
            drawn.add_column(plain(headers[index]), overflow="fold")
        for index in figures:
            drawn.add_column(plain(headers[index]), justify="right", no_wrap=True)
        for row in body:
            drawn.add_row(*(plain(row[index]) for index in [*range(labels), *figures]))
        if number:
            out.print()
        out.print(drawn)


def _fitting(widths: list[int], first: int, room: int) -> Iterator[list[int]]:
    columns: list[int] = []
    for index in range(first, len(widths)):
        if columns and sum(widths[each] for each in columns) + widths[index] > room:
            yield columns
            columns = []
        columns.append(index)
    yield columns
