"""Scenarios and `--set`: addresses, and a case with some cells changed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from capplan.case import checks, links, names
from capplan.case.faults import Faults, Finding, locate, suggestion
from capplan.case.numbers import NumberStyle
from capplan.case.schema import TABLES, Case, Changes, Column, Spot, columns
from capplan.case.text import fold, keyword, quoted
from capplan.case.values import CellError, format_value, is_list, parse_value

_SETTABLE = [table for table in TABLES if table != "scenarios"]


class Edit(NamedTuple):
    address: str
    value: object
    place: str
    scenario: str = ""


class Target(NamedTuple):
    """The cells that an address names. A setting is row 0 of the table with no name."""

    table: str
    rows: Sequence[int]
    column: Column


def changed(case: Case, scenarios: Iterable[str], values: Changes) -> Case:
    """The scenarios, then the values. Checked at the end, as changes may need each other."""
    faults = Faults()
    edits: list[Edit] = []
    words: list[str] = []
    for name in map(str, scenarios):
        known = scenario_edits(case)
        if fold(name) in known:
            edits += known[fold(name)]
            words += ["--scenario", known[fold(name)][0].scenario]
        else:
            hint = suggestion(name, case.scenario_names)
            faults.add("--scenario", f"{quoted(name)} is not a scenario of this case. {hint}")
    for address, value in _pairs(values, faults):
        value = list(value) if is_list(value) else value
        edits.append(Edit(address, value, "--set"))
        words += ["--set", f"{address}={format_value(value)}"]
    result, places = Editor(case).apply(edits, faults) if edits else (case, {})
    faults.raise_any()
    if edits:
        before = case._provenance
        result._provenance = replace(
            before, changes=(*before.changes, *words), places={**before.places, **places}
        )
    return result


def scenario_edits(case: Case) -> dict[str, list[Edit]]:
    """Each scenario's rows, by its folded name."""
    found = defaultdict(list)
    places = case._provenance.places
    for index, row in enumerate(case.scenarios):
        place = places.get(("scenarios", index, "to"), "")
        found[fold(row.name)].append(Edit(row.set, row.to, place, row.name))
    return dict(found)


def _pairs(values: Changes, faults: Faults) -> Iterable[tuple[str, Any]]:
    if isinstance(values, Mapping):
        yield from ((str(address), value) for address, value in values.items())
        return
    headings = {heading for table in ("", *_SETTABLE) for heading in columns(table)}
    for text in map(str, values if is_list(values) else [values]):
        # A name may hold "=" too, so prefer the sign that follows a column.
        signs = [sign.start() for sign in re.finditer("=", text[:1000])]
        likely = [at for at in signs if keyword(text[:at].rpartition(".")[2]) in headings]
        if signs:
            at = (likely or signs)[0]
            yield text[:at].strip(), text[at + 1 :].strip()
        else:
            message = "has no value. Write ADDRESS=VALUE, such as discount_rate=4%."
            faults.add("--set", f"{quoted(text)} {message}")


class Editor:
    """Finds and changes the cells of one case. Keys cannot be set, so an address always holds."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._indexes: dict[str, dict[str, list[int]]] = {}

    def target(self, address: str) -> Target:
        """Raises CellError if the address matches nothing."""
        if "." not in address:
            if column := columns("").get(keyword(address)):
                return Target("", [0], column)
            raise CellError(
                f"{quoted(address)} is not a setting, nor table.key.column. "
                + suggestion(address, columns(""))
            )
        first, _, rest = address.partition(".")
        key, _, heading = rest.rpartition(".")
        table = keyword(first)
        if table == "settings" and not key:
            return self.target(heading)
        if table not in _SETTABLE:
            raise CellError(f"{quoted(first)} is not a table. {suggestion(first, _SETTABLE)}")
        if not key:
            raise CellError(f"{quoted(address)} needs three parts: table.key.column.")
        if not (column := columns(table).get(keyword(heading))):
            hint = suggestion(heading, columns(table))
            raise CellError(f"{quoted(heading)} is not a column of {table}. {hint}")
        if column.attribute in TABLES[table].key_attributes:
            raise CellError(
                f"{quoted(heading)} names the row, so it can only be changed in the file."
            )
        if not (rows := self._index(table).get(_folded_key(key))):
            hint = suggestion(key, [row.key for row in getattr(self.case, table)])
            raise CellError(f"{quoted(key)} matches no row of {table}. {hint}")
        return Target(table, rows, column)

    def _index(self, table: str) -> dict[str, list[int]]:
        if table not in self._indexes:
            index = self._indexes[table] = defaultdict(list)
            for position, row in enumerate(getattr(self.case, table)):
                keys = {"*", row.key}
                if len(row.key_attributes) == 2:
                    owner, name = (getattr(row, each) for each in row.key_attributes)
                    keys |= {f"*>{name}", f"{owner or '*'}>*", "*>*"}
                for key in keys:
                    index[_folded_key(key)].append(position)
        return self._indexes[table]

    def parse(self, raw: object, target: Target, style: NumberStyle = NumberStyle.PLAIN) -> Any:
        value = parse_value(raw, target.column, len(self.case.periods), style)
        if target.column.form == "names":
            return names.accepted_streams(value, names.spellings(links.streams(self.case)))
        return value

    def apply(self, edits: Sequence[Edit], faults: Faults) -> tuple[Case, dict[Spot, str]]:
        """The changed case and the places of its changes. What is wrong goes to `faults`."""
        updates: dict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
        places: dict[Spot, str] = {}
        for edit in edits:
            try:
                target = self.target(edit.address)
                value = self.parse(edit.value, target)
            except CellError as error:
                faults.add(edit.place, f"{edit.address}: {error}")
                continue
            for index in target.rows:
                updates[target.table, index][target.column.attribute] = value
                places[target.table, index, target.column.attribute] = edit.place

        settings = updates.pop(("", 0), {})
        tables = {table: list(getattr(self.case, table)) for table in {t for t, _ in updates}}
        findings: list[Finding] = []
        for (table, index), update in updates.items():
            row = tables[table][index] = tables[table][index].model_copy(update=update)
            findings += checks.row_findings(table, index, row)
        case = self.case.model_copy(update=settings | {t: tuple(r) for t, r in tables.items()})
        if any(attribute in checks.NETWORK_COLUMNS for _, _, attribute in places):
            findings += checks.network_findings(case)

        causes = dict.fromkeys(f"scenario {e.scenario}" if e.scenario else "--set" for e in edits)
        for finding in findings:
            fault = locate(finding, case, places)
            place = fault.place or edits[-1].place
            cause = "" if [*causes] == [place] else f"With {', '.join(causes)}, "
            faults.add(place, cause + fault.message)
        return case, places


def _folded_key(key: str) -> str:
    return fold(key).replace(" >", ">").replace("> ", ">")
