"""A result in the terminal: its opening or, in detail, every block of its view but the charts."""

from collections.abc import Iterable, Iterator

from capplan.report.blocks import Block, Bullets, Cell, Drawing, Opening, Switch, Table, Text
from capplan.report.console import bullets, heading, say, say_whole, table, warn
from capplan.report.views import opening_of, sections_of
from capplan.support.result import Result

_MOST_ROWS, _MOST_COLUMNS = 12, 8
_SPARE_ROWS = 2  # so that a table of every kind of cost keeps its total


def show(result: Result, *, details: bool = False) -> None:
    opening = opening_of(result)
    _answer(opening)
    shown = [*filter(None, [opening.table]), *_printable(opening.more)]
    for block in shown:
        _block(block, None if details else _MOST_ROWS)
    if not details:
        warn("\nAdd --details for the tables, or --out report.html for the charts too.")
        return
    for section in sections_of(result, opening):
        if fresh := [block for block in _printable(section.blocks) if block not in shown]:
            heading(section.title, "bold underline")
            if section.introduction:
                say(section.introduction, "dim")
            for block in fresh:
                _block(block, None)
    warn("\nAdd --out report.html for the charts, and for the tables of any other plans.")


def _answer(opening: Opening) -> None:
    say(opening.title, "bold")
    if opening.case and opening.case.changes:
        say(f"With {' '.join(opening.case.changes)}")
    say(opening.headline, "bold")
    if (said := " ".join(opening.sentences)) and not opening.briefing:
        say(said)
    bullets(f"{topic}: {answer}" for topic, answer in opening.briefing)
    bullets(f"Take care: {warning}" for warning in opening.warnings)
    # A bare count or share may be in the headline by chance.
    told = [it for it in opening.figures if " " in it.value and it.value in opening.headline]
    told += [it for it in opening.figures if it.value in said and it.note in said]
    if figures := [each for each in opening.figures if each not in told]:
        say()
        bullets(f"{each.label}: {each.value} ({each.note})" for each in figures)


def _printable(blocks: Iterable[Block]) -> Iterator[Block]:
    """Of many plans, the first and the chosen one. Tables have a column for each period."""
    for block in blocks:
        if isinstance(block, Switch):
            choice, *others = block.choices
            rest, count = [each.first for each in others], len(choice.labels)
            places = range(count) if count <= 2 else sorted({0, choice.first})
            for at in places:
                if (view := [*_printable(block.view(at, *rest))]) and count > 1:
                    yield Text(f"For {choice.labels[at]}:")
                yield from view
        elif not isinstance(block, Drawing):
            yield block


def _block(block: Block, most: int | None) -> None:
    if isinstance(block, Text) and block.text:
        say()
        if block.style == "code":
            say_whole(block.text)
        else:
            say(block.text, "dim" * (block.style == "note"))
    elif isinstance(block, Bullets) and block.items:
        heading(block.title)
        bullets(block.items[:most])
        _rest(len(block.items), most)
    elif isinstance(block, Table) and block.rows:
        cut = most if most and len(block.rows) > most + _SPARE_ROWS else None
        (_list if block.wordy else _table)(block, cut)
        _rest(len(block.rows), cut)
        if block.caption and most is None:
            say(block.caption, "dim")


def _rest(count: int, most: int | None) -> None:
    if most and count > most:
        say(f"And {count - most:,} more: add --details.", "dim")


def _list(block: Table, most: int | None) -> None:
    heading(f"{block.headers[0]}: {', '.join(block.headers[2:]).lower()}")
    for row in block.rows[:most]:
        name, *figures, sentence = (_text(cell, " ") for cell in (row[0], *row[2:], row[1]))
        bullets([f"{name}: {', '.join(each for each in figures if each != '–')}. {sentence}"])


def _table(block: Table, most: int | None) -> None:
    """One with many more columns than rows, such as a column for each of 25 years, is turned."""
    labels, headers = block.labels, list(block.headers)
    rows = [
        [_text(cell, " " if at < labels else "\n") for at, cell in enumerate(row)]
        for row in block.rows[:most]
    ]
    if len(headers) - labels > max(_MOST_COLUMNS, len(rows)):
        names = [", ".join(row[:labels]) for row in rows]
        turned = zip(headers[labels:], *(row[labels:] for row in rows), strict=True)
        heading(block.title or headers[0])
        table(["", *names], turned)
    else:
        heading(block.title)
        table(headers, rows, labels=labels)


def _text(cell: str | Cell, gap: str) -> str:
    if isinstance(cell, str):
        return cell
    share = "" if cell.share is None else f" ({cell.share:.0%})"
    note = f"({cell.note})" if gap == " " else cell.note
    return cell.text + share + f"{gap}{note}" * bool(cell.note)
