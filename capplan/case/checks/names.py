"""Makes every reference to a name agree with the name as it was first declared."""

from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

from capplan.case.faults import Finding, suggestion
from capplan.case.schema import OTHER, TABLES, Spot
from capplan.case.text import fold, is_blank, quoted
from capplan.case.values import CellError

Tables = Mapping[str, list[dict[str, Any]]]


def spellings(names: Iterable[str | None]) -> dict[str, str]:
    """The first spelling of each name, by its folded form."""
    found: dict[str, str] = {}
    for name in filter(None, names):
        found.setdefault(fold(name), name)
    return found


def named_streams(
    names: tuple[str, ...], streams: Mapping[str, str], table: str
) -> tuple[str, ...]:
    """A cell of streams in the streams' own spelling. Raises CellError."""
    may_be_blank = table in ("facilities", "outputs") and len(names) == 1
    if may_be_blank and is_blank(names[0]) and fold(names[0]) not in streams:
        return ()
    found, problems = [], []
    for name in names:
        # A list in a cell may keep its brackets.
        if known := streams.get(fold(name)) or streams.get(fold(name.strip("[]"))):
            found.append(known)
        else:
            problems.append(
                f"{quoted(name)} is not a stream in composition or outputs. "
                + suggestion(name, streams.values())
            )
    if problems:
        more = f" So it is with {len(problems) - 5:,} more." * (len(problems) > 5)
        raise CellError(" ".join(problems[:5]) + more)
    return tuple(dict.fromkeys(found))


def resolve(tables: Tables, places: Mapping[Spot, str], unread: Set[str]) -> Iterator[Finding]:
    """Respells the rows in place. A reference into a table that could not be read is let be."""
    sources = spellings(row["name"] for row in tables["sources"])
    facilities = spellings(row["name"] for row in tables["facilities"])
    for row in (*tables["composition"], *tables["programmes"]):
        if row["source"] and is_blank(row["source"]) and fold(row["source"]) not in sources:
            row["source"] = None
    if not unread & {"sources", "facilities"}:
        everywhere = sources | facilities
        for table, attribute, known, noun in (
            ("composition", "source", sources, "source"),
            ("programmes", "source", sources, "source"),
            ("handling", "facility", facilities, "facility"),
            ("outputs", "facility", facilities, "facility"),
            ("options", "facility", facilities, "facility"),
            ("routes", "origin", everywhere, "source or facility"),
            ("routes", "destination", facilities, "facility"),
        ):
            for index, row in enumerate(tables[table]):
                if not (name := row[attribute]):
                    continue
                if fold(name) in known:
                    row[attribute] = known[fold(name)]
                    continue
                message = f"{quoted(name)} is not a {noun}"
                if fold(name) in everywhere:
                    message += f", but a {'source' if noun == 'facility' else 'facility'}"
                yield Finding(
                    table, index, attribute, f"{message}. {suggestion(name, known.values())}"
                )
    if not unread & {"composition", "outputs"}:
        yield from _streams(tables)
    for table in ("scenarios", "programmes"):
        declared = spellings(row["name"] for row in tables[table])
        for row in tables[table]:
            row["name"] = row["name"] and declared[fold(row["name"])]
    for index, row in enumerate(tables["programmes"]):
        if (name := fold(row["name"])) in sources or name in facilities:
            noun = "source" if name in sources else "facility"
            message = f"{quoted(row['name'])} is also the name of a {noun}. Rename one."
            yield Finding("programmes", index, "name", message)
    yield from _repeats(tables, places)


def _streams(tables: Tables) -> Iterator[Finding]:
    declaring = ("composition", "outputs")
    streams = spellings([OTHER, *(row["stream"] for table in declaring for row in tables[table])])
    for table in declaring:
        for index, row in enumerate(tables[table]):
            name = row["stream"] = row["stream"] and streams[fold(row["stream"])]
            if name and ("," in name or ";" in name):
                message = f"{quoted(name)} must be one stream, with no comma or semicolon."
                yield Finding(table, index, "stream", message)
    for table, attribute in (("facilities", "accepts"), ("programmes", "streams")):
        for index, row in enumerate(tables[table]):
            try:
                row[attribute] = named_streams(row[attribute] or (), streams, table)
            except CellError as error:
                yield Finding(table, index, attribute, str(error))
    for table, attribute in (("handling", "stream"), ("outputs", "input")):
        for index, row in enumerate(tables[table]):
            try:
                if name := row[attribute]:
                    (row[attribute],) = named_streams((name,), streams, table) or (None,)
            except CellError as error:
                yield Finding(table, index, attribute, str(error))


def _repeats(tables: Tables, places: Mapping[Spot, str]) -> Iterator[Finding]:
    first: dict[tuple[str, str], Spot] = {}
    for table, model in TABLES.items():
        if table == "scenarios":
            continue
        namespace = "sources" if table == "facilities" else table
        for index, row in enumerate(tables[table]):
            if not row[model.label_attribute()]:
                continue
            key = ">".join(filter(None, (row[each] for each in model.key_attributes)))
            spot = (table, index, "")
            if (earlier := first.setdefault((namespace, fold(key)), spot)) != spot:
                also = "" if earlier[0] == table else "Sources and facilities cannot share a name. "
                message = (
                    f"{quoted(key)} is repeated: it is also at {places[earlier]}. {also}"
                    "Rename or remove one."
                )
                yield Finding(table, index, model.label_attribute(), message)
