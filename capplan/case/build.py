"""Turns a draft into a checked case, or into every fault that it has."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from capplan.case import limits
from capplan.case.changes import Editor, Target, scenario_edits
from capplan.case.checks import conflicts, names, rules, summaries
from capplan.case.checks import mistakes as checks
from capplan.case.column import Column
from capplan.case.conversion import Converter
from capplan.case.faults import Faults, Finding, address, locate
from capplan.case.formats.draft import Draft, Entry, Record, is_note
from capplan.case.headings import Heading, read_heading
from capplan.case.limits import refusal
from capplan.case.numbers import NumberError, NumberStyle, parse_number
from capplan.case.schema import (
    REQUIRED_TABLES,
    TABLES,
    VERSION,
    Case,
    Provenance,
    Scenario,
    Spot,
    columns,
)
from capplan.case.text import fold, is_blank, keyword, quoted, some, tidy
from capplan.case.values import CellError, format_value, parse_value
from capplan.errors import Fault
from capplan.support.words import listed

# A fault in one of these may make a sound stream seem to have no outlet.
_LINKING = {
    "name",
    "source",
    "stream",
    "facility",
    "origin",
    "destination",
    "input",
    *checks.NETWORK_COLUMNS,
}

Cells = dict[int | None, Entry]  # a column's cells in one row: by period, or None for all


def build(draft: Draft, origin: str = "") -> Case:
    _check_version(draft.settings)
    return _Builder(draft).build(origin)


def _check_version(settings: Record) -> None:
    """First and alone: the faults of a newer case would only mislead."""
    for entry in settings.entries:
        if keyword(entry.heading) != "capplan" or is_blank(text := format_value(entry.value)):
            continue
        try:
            version = parse_number(text)
        except NumberError:
            version = 0
        if version > VERSION:
            message = (
                f"This case is in format version {tidy(text)}, which is newer than this capplan "
                f"reads (version {VERSION}). Upgrade capplan."
            )
            raise refusal(entry.place, message)
        if version != VERSION:
            message = f"capplan: {quoted(text)} is not a format version. Write {VERSION}."
            raise refusal(entry.place, message)


class _Builder:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.faults = Faults(draft.faults)
        self.places: dict[Spot, str] = {}
        self.notes: dict[Spot, str] = {}
        self.broken: set[Spot] = set()
        self.periods: list[str] = []
        self.headings: dict[tuple[str, str], Heading | str] = {}
        self.converter = Converter()

    def build(self, origin: str) -> Case:
        draft = self.draft
        unread = draft.unread | self._missing_tables()
        # The settings come first, since they give the units into which cells are converted.
        self.converter.currency = self._stated("currency")
        self.converter.us = fold(self._stated("units")) == "us"
        settings = self._row("", 0, draft.settings)
        self.converter.rate_unit = settings["rate_unit"]
        tables: dict[str, list[dict[str, Any]]] = {}
        for table in TABLES:
            records = draft.tables.get(table, [])
            if len(records) > (most := limits.PERIODS if table == "periods" else limits.ROWS):
                message = f"{table} has {len(records):,} rows; the limit is {most:,}. Merge some."
                raise refusal(records[most].place, message)
            tables[table] = [self._row(table, *each) for each in enumerate(records)]
            if table == "periods":
                self.periods = [row["name"] for row in tables[table]]
        if not self.converter.currency:
            settings["currency"] = self.converter.case_currency() or settings["currency"]
        self.faults.extend(self.converter.faults())
        warnings = (
            *draft.warnings,
            *self.converter.warnings(bool(self._stated("rate_unit"))),
            *self.converter.title_warnings(draft.titles),
        )
        misnamed = []
        for finding in names.resolve(tables, self.places, unread):
            misnamed.append(finding)
            if len(misnamed) > limits.FAULTS:
                break
        rows: dict[str, Any] = {
            table: tuple(TABLES[table].model_construct(**row) for row in tables[table])
            for table in TABLES
        }
        case = Case.model_construct(**settings, **rows)
        case._provenance = Provenance(
            origin,
            tuple(draft.files),
            (),
            self.places,
            self.notes,
            warnings,
            self.converter.converted,
        )

        spoilt = self.broken | {finding.spot for finding in misnamed}
        complete = not unread and not any(t and name in _LINKING for t, _, name in spoilt)
        network = list(checks.network_findings(case, complete=complete and not draft.faults))
        # A case that is too large has that one fault, and is not looked into.
        if not unread and not any(not each.table for each in network):
            case, found = self._conflicts(case, spoilt)
            network += found
        sites = enumerate(draft.tables.get("facilities", []))
        lone = {index for index, record in sites if record.is_lone}
        findings = [
            *misnamed,
            *summaries.mistakes(case, lone),
            *(
                f
                for t in TABLES
                for each in enumerate(rows[t])
                for f in checks.row_findings(t, *each)
            ),
            *network,
        ]
        self.faults.extend(
            locate(finding, case, self.places)
            for finding in findings
            if finding.spot not in self.broken
        )
        if not unread:
            case = self._with_checked_scenarios(case)
        self.faults.raise_any()
        return case

    def _conflicts(self, case: Case, spoilt: set[Spot]) -> tuple[Case, list[Finding]]:
        """The case with its rules respelt, and the conflicts between cells that could be read."""
        unsound = {attribute for table, _, attribute in spoilt if table != "scenarios"}
        findings: list[Finding] = []
        if not unsound & {"name", "facility", "source", "closing_cost"}:
            case, findings = rules.respelt(case)
        broken = {(table, index) for table, index, _ in spoilt}
        for table in TABLES:
            for index, row in enumerate(getattr(case, table)):
                if (table, index) not in broken:
                    findings += conflicts.within_row(table, index, row)
        findings += conflicts.between_rows(case, spoilt=unsound)
        if not unsound & {"density", "name", "facility"}:
            findings += self.converter.space_findings(case)
        return case, findings

    def _missing_tables(self) -> set[str]:
        missing = [t for t in REQUIRED_TABLES if not self.draft.tables.get(t)]
        if unexplained := [table for table in missing if table not in self.draft.unread]:
            message = (
                f"The case has no {listed(unexplained, 'or')}. It needs a row in each of "
                f"{listed(REQUIRED_TABLES)}; `capplan init` writes an example."
            )
            self.faults.add(self.draft.place, message)
        return set(missing)

    def _stated(self, setting: str) -> str:
        """A setting as it was written, or blank."""
        given = (e for e in self.draft.settings.entries if keyword(e.heading) == setting)
        return next((tidy(format_value(e.value)) for e in given if not e.is_empty), "")

    def _cells(self, table: str, index: int, record: Record) -> dict[str, Cells]:
        """A record's entries by attribute, then by period."""
        cells: dict[str, Cells] = {}
        for entry in record.entries:
            if (table, entry.heading) not in self.headings:
                self.headings[table, entry.heading] = read_heading(
                    table,
                    entry.heading,
                    self.periods,
                    self.converter.currency,
                    us=self.converter.us,
                )
            meaning = self.headings[table, entry.heading]
            if not isinstance(meaning, str):
                column, period, _ = meaning
                entry = self.converter.convert(
                    table, index, meaning, entry, len(self.periods), record.style
                )
                if cells.setdefault(column.attribute, {}).setdefault(period, entry) is not entry:
                    message = f"{quoted(entry.heading)} is given twice. Remove one."
                    self.faults.add(entry.heading_place, message)
            elif is_note(entry.heading):
                if not entry.is_empty:
                    earlier = self.notes.get((table, index, ""), "")
                    self.notes[table, index, ""] = f"{earlier}\n{format_value(entry.value)}".strip()
            elif entry.is_empty and "names no period" in meaning:
                continue  # an unused column of a period that has been renamed
            elif table or keyword(entry.heading) != "capplan":
                self.faults.add(entry.heading_place, meaning)
        return cells

    def _row(self, table: str, index: int, record: Record) -> dict[str, Any]:
        """A record's values by attribute. A cell with a fault gets its column's default."""
        self.places[table, index, ""] = record.place
        cells = self._cells(table, index, record)
        has_strays = any(isinstance(self.headings[table, e.heading], str) for e in record.entries)
        row: dict[str, Any] = {}
        problems: list[tuple[str, Fault]] = []
        for column in columns(table).values():
            attribute = column.attribute
            row[attribute] = "" if column.required and column.form == "name" else column.default
            if given := cells.get(attribute):
                shown = next((each for each in given.values() if not each.is_empty), None)
                place = (shown or next(iter(given.values()))).place
                self.places[table, index, attribute] = place
                try:
                    row[attribute] = self._value(column, given, record.style)
                except CellError as error:
                    found = list(_own_faults(column, given, record.style))
                    problems += ((attribute, each) for each in found or [Fault(place, str(error))])
            elif has_strays and self._is_misspelt(table, column, record):
                self.broken.add((table, index, attribute))
            elif column.required:
                problems.append((attribute, Fault(record.place, "This is needed, but is missing.")))
        for attribute, fault in problems:
            parts = TABLES[table].key_attributes if table else ()
            key = ">".join(filter(None, (row[each] for each in parts)))
            self.broken.add((table, index, attribute))
            self.faults.add(fault.place, f"{address(table, key, attribute)}: {fault.message}")
        return row

    def _is_misspelt(self, table: str, column: Column, record: Record) -> bool:
        """Whether a fault in one of the record's headings already points to this column."""
        meanings = (self.headings[table, entry.heading] for entry in record.entries)
        hints = (f"mean '{column.heading}", f"head them '{column.heading} ")
        return any(isinstance(m, str) and hint in m for m in meanings for hint in hints)

    def _value(self, column: Column, given: Cells, style: NumberStyle) -> object:
        """One value from a column's plain cell, or from its cells by period."""
        for entry in given.values():
            if isinstance(entry.value, CellError):
                raise entry.value
        plain = given.get(None)
        raw = plain.value if plain else None
        if not all(entry.is_empty for period, entry in given.items() if period is not None):
            if plain and not plain.is_empty:
                raise CellError("This is given both for all periods and by period. Clear one.")
            if missing := [name for at, name in enumerate(self.periods) if at not in given]:
                wanted = some([f"'{column.heading} {name}'" for name in missing], 6)
                raise CellError(f"This is given by period, but not for every period. Add {wanted}.")
            raw = [given[period].value for period in range(len(self.periods))]
        # A scenario's value has no meaning until the address beside it is known.
        return raw if column.form == "any" else parse_value(raw, column, len(self.periods), style)

    def _with_checked_scenarios(self, case: Case) -> Case:
        """Each value in the grammar's own spelling; each scenario tried, if the case is sound."""
        if len(case.scenario_names) > limits.SCENARIOS:
            message = f"There are more than {limits.SCENARIOS} scenarios, the limit. Remove some."
            raise refusal(self.places["scenarios", 0, ""], message)
        editor = Editor(case)
        rows, cells = [], 0
        for index, row in enumerate(case.scenarios):
            if not row.set:
                continue
            attribute = "set"
            try:
                target = editor.target(row.set)
                attribute = "to"
                value = self._new_value(editor, index, row, target)
            except CellError as error:
                place = self.places.get(("scenarios", index, attribute))
                label = address("scenarios", row.key, attribute)
                self.faults.add(place or self.places["scenarios", index, ""], f"{label}: {error}")
                continue
            if (cells := cells + len(target.rows)) > limits.SCENARIO_CELLS:
                message = f"The scenarios change over {limits.SCENARIO_CELLS:,} cells, the limit."
                raise refusal(self.places["scenarios", index, ""], f"{message} Remove some.")
            text = "" if value is None else format_value(value)
            rows.append(
                Scenario.model_construct(name=row.name, set=tidy(row.set), to=text, times=row.times)
            )
        if self.faults:
            return case
        case = case.model_copy(update={"scenarios": tuple(rows)})
        for edits in scenario_edits(case).values():
            editor.apply(edits, self.faults)
        return case

    def _new_value(self, editor: Editor, index: int, row: Scenario, target: Target) -> object:
        """A scenario's `to`, or None where `times` stands in its place. Raises CellError."""
        if row.times is not None or ("scenarios", index, "times") in self.broken:
            if row.to is not None and tidy(format_value(row.to)):
                raise CellError("Both to and times are given. Clear one.")
            return None
        if ("scenarios", index, "to") not in self.places:
            raise CellError("This is missing. Give the new value, none to clear it, or else times.")
        return editor.parse(row.to, target, self.draft.tables["scenarios"][index].style)


def _own_faults(column: Column, given: Cells, style: NumberStyle) -> Iterator[Fault]:
    """The faults of the cells that each hold one period, each at its own place."""
    by_period = [entry for period, entry in given.items() if period is not None]
    if all(entry.is_empty for entry in by_period) or column.form == "any":
        return
    alone = None not in given or given[None].is_empty
    single = replace(column, form="amount", required=column.no_gaps and alone)
    for entry in by_period:
        try:
            if isinstance(entry.value, CellError):
                raise entry.value
            parse_value(entry.value, single, 0, style)
        except CellError as error:
            yield Fault(entry.place, str(error))
