"""Paragraphs and tables. Whatever passes through here is text, never markup."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

# Wide enough for a table, narrow enough to read a sentence.
_MOST_WIDTH = 100
_NARROWEST_LABEL = 8
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def console(*, stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    made.width = min(made.width, _MOST_WIDTH)
    return made


def plain(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub("?", text), style=style)


def say(text: str = "", style: str = "") -> None:
    out = console()
    out.print(plain("\n".join(_wrapped(text, out.width, out)), style), soft_wrap=True)


def say_whole(text: str) -> None:
    """Unwrapped, so that a command can be copied."""
    console().print(plain(text), soft_wrap=True)


def warn(text: str) -> None:
    """To standard error, unwrapped, so that a file name or a command can be copied whole."""
    console(stderr=True).print(plain(text), soft_wrap=True)


def heading(text: str, style: str = "bold") -> None:
    say()
    if text:
        say(text, style)


def bullets(items: Iterable[str]) -> None:
    out = console()
    for item in items:
        out.print(plain(f"- {_hanging(item, out.width, out)}"), soft_wrap=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, labels: int = 1) -> None:
    """The first `labels` columns are words, which may wrap; the rest are figures, which never do.

    Where room is short, headings wrap first, and then labels. Figures that still do not fit go on
    in another table below, beside the same labels.
    """
    body, out, headers = list(rows), console(), list(headers)
    cells = [_width(*(row[index] for row in body)) for index in range(len(headers))]
    if sum(map(max, cells, map(_width, headers))) - 2 > out.width:
        for index in range(labels, len(headers)):
            headers[index] = _stacked(headers[index], cells[index] - 2)
    widths = list(map(max, cells, map(_width, headers)))
    room = out.width + 2 - sum(min(width, 20) for width in widths[:labels])
    for number, figures in enumerate(_fitting(widths, labels, room)):
        shares = _shared(widths[:labels], out.width + 2 - sum(widths[each] for each in figures))
        drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index in range(labels):
            drawn.add_column(plain(headers[index]), overflow="fold")
        for index in figures:
            drawn.add_column(plain(headers[index]), justify="right", no_wrap=True)
        for row in body:
            words = (
                text if _width(text) <= share else _hanging(text, share - 2, out)
                for text, share in zip(row, shares, strict=False)
            )
            drawn.add_row(*map(plain, [*words, *(row[index] for index in figures)]))
        if number:
            out.print()
        out.print(drawn)


def _width(*texts: str) -> int:
    """Of a column that holds them, with the space to the next."""
    return max((cell_len(line) for text in texts for line in text.splitlines()), default=0) + 2


def _wrapped(text: str, width: int, out: Console) -> list[str]:
    return [line.plain.rstrip() for line in plain(text).wrap(out, width, overflow="fold")]


def _hanging(text: str, width: int, out: Console) -> str:
    """Later lines are indented, or they would read as new items."""
    return "\n  ".join(_wrapped(text, width - 2, out))


def _stacked(header: str, width: int) -> str:
    if "\n" in header:
        return header
    return textwrap.fill(
        header, max(width, _NARROWEST_LABEL), break_long_words=False, break_on_hyphens=False
    )


def _shared(widths: list[int], room: int) -> list[int]:
    """The widest gives way until they fit."""
    while sum(widths) > room and max(widths, default=0) > _NARROWEST_LABEL:
        widths[widths.index(max(widths))] -= 1
    return widths


def _fitting(widths: list[int], first: int, room: int) -> Iterator[list[int]]:
    columns: list[int] = []
    for index in range(first, len(widths)):
        if columns and sum(widths[each] for each in columns) + widths[index] > room:
            yield columns
            columns = []
        columns.append(index)
    yield columns
