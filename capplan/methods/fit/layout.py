"""Completes the columns and the unit that the user did not name, where the table is plain."""

import re
from collections.abc import Sequence
from dataclasses import replace

from capplan.case.checks.totals import is_plain_total, is_summary, is_total
from capplan.case.limits import refusal
from capplan.case.text import fold, quoted, some
from capplan.errors import InputError
from capplan.methods.fit import units
from capplan.methods.fit.columns import Columns, names_date
from capplan.methods.fit.dates import Conventions, readings
from capplan.methods.fit.result import Note
from capplan.methods.fit.spellings import TWO_YEARS, Numbered, is_two_years, marked, unknown_word
from capplan.methods.fit.vocabulary import heading_part, month_number, plain
from capplan.support.advice import Advice, Message, flag
from capplan.support.words import listed

_PARTS = ("day", "week", "month", "quarter", "half-year", "period")
_GIVE_UNIT = Advice(f"Add {{unit}} with {listed(units.TONNES, 'or')}.")
_NUMBER = re.compile(r"-?[\d\s']*\d(?:[.,]\d{3})*(?:[.,]\d+)?(?:[eE][-+]\d+)?")


def complete(columns: Columns, unit: str | None) -> tuple[Columns, str, list[Note]]:
    """Raises InputError, with a list of the columns, where there is a choice to make."""
    given, used = columns, []
    notes: list[Note] = []
    if not (columns.dates and columns.weights):
        columns, notes = _period_columns(columns)
    if columns.periods:
        used.append(f"the periods {quoted(columns.periods[0])} to {quoted(columns.periods[-1])}")
    if not given.dates and (dates := _date_columns(columns)):
        columns = replace(columns, dates=dates)
        used.append(f"the dates in {listed(columns.headings(dates))}")
    if not columns.weights:
        columns = replace(columns, weights=(_weight_column(columns, unit),))
        used.append(f"the weights in {columns.headings(columns.weights)[0]}")
    _check_years_alone(columns)
    stated = _stated_units(columns)
    if unit is None:
        if len(found := set(map(units.plain_unit, stated))) != 1 or not (unit := found.pop()):
            raise _unclear(columns, "The unit of the weights is not plain.", _GIVE_UNIT)
        for row, cells in enumerate(columns.grid.rows[: columns.header] if unit != "kt" else ()):
            if word := units.multiple_in(" ".join(cells)):
                problem = (
                    f"This title says {quoted(word)}, so the unit of the weights is not plain."
                )
                raise refusal(columns.grid.place(row), Message(problem, _GIVE_UNIT))
        used.append(f"the unit {unit}")
    for heading in map(columns.heading, columns.weights):
        if units.is_derived(heading):
            message = "reads as an average or a running total, but its figures were added up."
            notes.append(Note(None, "doubt", f"{quoted(heading)} {message}"))
    for text in stated:
        if unit not in (units.units_named(text) or [unit]):
            notes.append(
                Note(None, "unit", f"{quoted(text)} was read in {unit}, despite its name.")
            )
    if used:
        notes.insert(0, Note(None, "columns", f"Used {listed(used)}."))
    return columns, unit, notes


def has_whole_dates(columns: Columns, column: int) -> bool:
    """Whether a column gives a year and a part of it, with no help from another."""
    heading = columns.heading(column)
    texts = [marked(text, heading_part(heading)) for text in _dating(columns, column)]
    if is_numeric(texts) and not names_date(heading):
        return False
    found = readings(texts, Conventions())
    whole = [
        len(ends) > 1 or not isinstance(ends[0], Numbered) or ends[0].marker != "year"
        for text in texts
        if (ends := found.get(text))
    ]
    return 2 * sum(whole) > len(texts)


def _dating(columns: Columns, column: int) -> list[str]:
    """Some of a column's cells, without the labels of summaries."""
    return [text for text in columns.sample(column) if not is_summary(text)]


def is_numeric(texts: Sequence[str]) -> bool:
    return 2 * sum(map(bool, map(_NUMBER.fullmatch, texts))) > len(texts)


def _are_dates(texts: Sequence[str]) -> bool:
    found = readings(texts, Conventions())
    return 2 * sum(text in found for text in texts) > len(texts)


def _lacks_year(text: str) -> bool:
    """Whether the text is such as `March` or `Q1`."""
    worded = any(map(str.isalpha, text)) and not (heading_part(text) and text.isalpha())
    found = readings([text, f"{text} 2000"], Conventions()) if worded else {}
    return text not in found and any(ends[0] != (2000, False, "year", 1) for ends in found.values())


def _is_month(text: str) -> bool:
    return month_number(plain(text).rstrip(".")) is not None


def _period_columns(columns: Columns) -> tuple[Columns, list[Note]]:
    """The table read with a column for each period, if it has such columns."""
    columns = _under_periods(columns)
    free = columns.weights or columns.others
    titles, rows = _titles(columns, free)
    dated = readings(titles.values(), Conventions())
    periods = [at for at in free if titles[at] in dated or _lacks_year(titles[at])]
    # One heading that is a period dates the weights only if nothing else can.
    alone = not any(_holds_years(columns, at) for at in (*columns.dates, *columns.others))
    if len(periods) < (len(free) if columns.weights else 1 if dated and alone else 2):
        return columns, []
    if any(has_whole_dates(columns, at) for at in (*columns.dates, *columns.others)):
        return columns, []  # the headings only look like periods, as the wards W1 and W2 do
    if not columns.weights and rows == columns.rows:
        divided = _divided_periods(columns, periods)
        titles |= divided
        if divided:
            free = [at for at in free if at < periods[0] or at in divided]
            periods, rows = [*divided], rows[1:]
    rest = [at for at in free if at not in periods]
    totals = [at for at in rest if is_total(titles[at])]
    for at in rest:
        if at not in totals and re.search(r"\d\d", titles[at]) and is_numeric(columns.sample(at)):
            word = unknown_word(titles[at])
            why = f": {quoted(word)} is not understood" * bool(word)
            remedy = "Write it like the other headings, or name each column to use with {weight}."
            problem = Message(f"{quoted(titles[at])} is not a period{why}.", Advice(remedy))
            raise refusal(columns.grid.place(columns.header, at), problem)
    notes = []
    if totals:
        message = f"Left out {some(columns.headings(totals))}: a total of other columns."
        notes.append(Note(None, "total", message))
    unused = [at for at in rest if at > periods[0] and at not in totals]
    if unused := [at for at in unused if is_numeric(columns.sample(at))]:
        message = f"Left out {some(columns.headings(unused))}: the heading is not a period."
        notes.append(Note(None, "columns", message))
    named = tuple(titles[at] for at in periods)
    if alone and not columns.dates and (year := _title_year(columns, named)):
        named = tuple(f"{year} {title}" for title in named)
    return replace(columns, rows=rows, weights=tuple(periods), periods=named), notes


def _under_periods(columns: Columns) -> Columns:
    """Headings that repeat under a row of periods are the second row of the header."""
    rows, header = columns.grid.rows, columns.header
    above, own = ([text for text in rows[row] if text] for row in (header - 1, header))
    repeated = {text for text in own if own.count(text) > 1}
    if not (header and repeated) or columns.dates or columns.weights:
        return columns
    if len(readings(above, Conventions())) > 1 and not any(map(_lacks_year, repeated)):
        return replace(columns, header=header - 1, rows=[header, *columns.rows])
    return columns


def _divided_periods(columns: Columns, periods: list[int]) -> dict[int, str]:
    """Where each period heads several columns, named in the next row: that of its weights."""
    grid, below, found = columns.grid, columns.rows[0], {}
    for start in periods:
        names = {start: grid.text(below, start)}
        while not columns.heading(at := start + len(names)) and grid.text(below, at):
            names[at] = grid.text(below, at)
        if len(names) < 2 or not all(any(map(str.isalpha, name)) for name in names.values()):
            return {}
        weights = [at for at in names if units.names_weight(names[at])]
        totals = [at for at in weights or names if is_plain_total(names[at])]
        if len(chosen := totals or weights) != 1:
            heads = listed(map(quoted, names.values()))
            problem = f"{quoted(columns.heading(start))} heads {heads}."
            remedy = "Keep one column of weights for each period, or add one called Total."
            raise refusal(grid.place(columns.header, start), f"{problem} {remedy}")
        found[chosen[0]] = units.without_unit(columns.heading(start))
    return found


def _title_year(columns: Columns, periods: Sequence[str]) -> str | None:
    """The one year in the title of a table whose headings are months or quarters alone."""
    title = " ".join(text for cells in columns.grid.rows[: columns.header] for text in cells)
    years = re.findall(r"(?:FY ?|\b)(?:19|20)\d\d(?:[/-]\d+)?\b", title)
    if len(years) != 1 or not all(map(_lacks_year, periods)) or len(set(periods)) < len(periods):
        return None
    if two := TWO_YEARS.search(years[0]):
        return str(years[0]) if is_two_years(two) else None
    months = [month_number(plain(text).rstrip(".")) or 0 for text in periods]
    return str(years[0]) if months == sorted(months) or "FY" in years[0] else None


def _titles(columns: Columns, free: Sequence[int]) -> tuple[dict[int, str], list[int]]:
    """Each column's heading, with its year if that stands above it; and the rows below both."""
    grid, header = columns.grid, columns.header
    for upper, lower in (header - 1, header), (header, header + 1):
        parts = [at for at in free if _lacks_year(grid.text(lower, at))]
        if upper >= 0 and len(parts) > 1 and _are_dates([grid.text(upper, parts[0])]):
            titles, year = {}, ""
            for at in free:
                year = grid.text(upper, at) or year
                part = grid.text(lower, at)
                titles[at] = f"{year} {part}".strip() if at in parts or not part else part
            return titles, [row for row in columns.rows if row > lower] or columns.rows
    return {at: units.without_unit(columns.heading(at)) for at in free}, columns.rows


def _date_columns(columns: Columns) -> tuple[int, ...]:
    whole = [at for at in columns.others if has_whole_dates(columns, at)]
    parts = _parts(columns)
    if columns.periods and _are_dates(columns.periods):
        # Under a column for each year, the rows may be its months.
        return tuple(parts[part] for part in _PARTS if part in parts)
    years = [at for at in columns.others if at not in whole and _holds_years(columns, at)]
    if len(whole) == 1 and not columns.periods:
        return tuple(whole)
    if len(years) == 1 and not whole:
        if columns.periods or not parts:
            return tuple(years)
        if "day" in parts and "month" in parts:
            return years[0], parts["month"], parts["day"]
        if "day" not in parts and not {"week", "month"} <= parts.keys():
            return years[0], next(parts[part] for part in _PARTS if part in parts)
    problem = "No column plainly holds the dates" + ", with their year" * (not whole)
    if whole:
        problem = f"{listed(columns.headings(whole))} all hold dates"
    remedy = Advice("Add {date}, once for each column that is part of the date.")
    raise _unclear(columns, f"{problem}.", remedy)


def _holds_years(columns: Columns, column: int) -> bool:
    texts, heading = _dating(columns, column), columns.heading(column)
    if heading_part(heading) == "year" and all(re.fullmatch(r"\d\d", text) for text in texts):
        return bool(texts)
    return (names_date(heading) or not is_numeric(texts)) and _are_dates(texts)


def _parts(columns: Columns) -> dict[str, int]:
    """The unused columns that hold a part of a year."""
    parts: dict[str, int] = {}
    for at in columns.others:
        heading, texts = columns.heading(at), columns.sample(at)[:12]
        part = None if units.units_named(heading) else heading_part(heading)
        numbered = sum(bool(re.fullmatch(r"(\d\d?|I+|IV)\.?0?", text)) for text in texts)
        named = sum(map(_lacks_year, texts))
        if part in _PARTS and 2 * (numbered + named) > len(texts):
            parts.setdefault(part or "", at)
        elif 2 * named > len(texts) and (
            not heading or names_date(heading) or any(map(_is_month, texts))
        ):
            parts.setdefault("period", at)
    return parts


def _check_years_alone(columns: Columns) -> None:
    """Rows for some months of a year must not pass for the whole of it."""
    if columns.periods or len(columns.dates) > 1 or has_whole_dates(columns, columns.dates[0]):
        return
    if _holds_years(columns, columns.dates[0]):
        whole = [at for at in columns.others if has_whole_dates(columns, at)]
        finer = [*_parts(columns).values(), *whole]
        years = [text for text in columns.cells(columns.dates[0]) if text]
        for at in finer:
            if len(set(columns.cells(at)) - {""}) > len(set(years)) or at not in whole:
                heading = quoted(columns.heading(at))
                problem = f"{flag('date')} gives only the year, and {heading} divides it."
                remedy = Advice("Add {date}.", date=heading)
                raise refusal(columns.grid.place(columns.header), Message(problem, remedy))


def _weight_column(columns: Columns, unit: str | None) -> int:
    numeric = [at for at in columns.others if is_numeric(columns.sample(at))]
    named = [at for at in columns.others if units.names_weight(columns.heading(at))]
    named = named or [at for at in numeric if units.plain_unit(columns.heading(at))]  # t/yr
    named = [at for at in named if any(text[:1].isdigit() for text in columns.sample(at))]
    # A weighbridge ticket has a gross weight, a tare and a net weight.
    net = [at for at in named if not re.search("gross|brut|tar[ea]", fold(columns.heading(at)))]
    if len(net) == 1 and len(named) in (1, 3):
        return net[0]
    lone = not named and len(numeric) == 1 and not units.is_ratio(columns.heading(numeric[0]))
    if lone and (unit or _unit_columns(columns)):
        return numeric[0]
    remedy = Advice("Add {weight} for each to add up.")
    raise _unclear(columns, "No one column plainly holds the weights.", remedy)


def _unit_columns(columns: Columns) -> list[int]:
    names = ("unit", "units", "uom", "einheit", "unité", "unidad", "eenheid")
    return [at for at in columns.others if fold(columns.heading(at)) in names]


def _stated_units(columns: Columns) -> list[str]:
    """The texts that may say what the unit is: a column of units, the headings or a title."""
    headings = [columns.heading(at) for at in columns.weights]
    if columns.periods:  # only what is beside the date: the T of `2023 T1` is no unit
        headings = [text for text in headings if units.without_unit(text) != text]
        if columns.rows[0] > columns.header + 1:  # a second row of headings
            below = (columns.grid.text(columns.header + 1, at) for at in columns.weights)
            headings += [text for text in below if units.names_weight(text)]
        titles = [text for cells in columns.grid.rows[: columns.header] for text in cells]
        headings = headings or [text for text in titles if units.units_named(text)]
    for at in _unit_columns(columns):
        cells = [text for text in dict.fromkeys(columns.cells(at)) if text]
        kinds = {tuple(units.units_named(text)[:1]) for text in cells}
        if any(kinds) and not any(map(units.units_named, headings)):
            if len(kinds) > 1:
                problem = f"{quoted(columns.heading(at))} holds {some(list(map(quoted, cells)))}."
                remedy = "Keep only rows of weights, all in one unit."
                raise refusal(columns.grid.place(columns.header, at), f"{problem} {remedy}")
            return cells
    return headings


def _unclear(columns: Columns, problem: str, remedy: Advice) -> InputError:
    headings = [quoted(text) for text in columns.grid.rows[columns.header] if text]
    place = columns.grid.place(columns.header)
    return refusal(place, Message(problem, remedy, f"The columns are {some(headings, 31)}."))
