"""Scenarios and `--set`: addresses, and a case with some cells changed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import Any, NamedTuple

from capplan.case import links
from capplan.case.checks import conflicts, names, rules
from capplan.case.checks import mistakes as checks
from capplan.case.column import Column
from capplan.case.faults import Faults, Finding, locate, suggestion
from capplan.case.numbers import NumberStyle
from capplan.case.schema import LEAST_COST, TABLES, Case, Changes, Spot, columns, table_name
from capplan.case.text import fold, fold_key, keyword, quoted
from capplan.case.values import CellError, format_value, is_list, multiplied, parse_value
from capplan.support.advice import flag

SET = flag("set")  # the place of a change that no file holds
STRATEGY = flag("strategy")
TIMES = "*"  # after an address, it multiplies
_FACTOR = replace(columns("scenarios")["times"], required=True)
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


def changed(
    case: Case, scenarios: Iterable[str], values: Changes, strategy: str | None = None
) -> Case:
    """The scenarios, the values, then the strategy. Checked at the end, as one may need another."""
    faults = Faults()
    edits: list[Edit] = []
    words: list[str] = []
    for name in map(str, scenarios):
        known = scenario_edits(case)
        if fold(name) in known:
            edits += known[fold(name)]
            words += [flag("scenario"), known[fold(name)][0].scenario]
        else:
            hint = suggestion(name, case.scenario_names)
            faults.add(flag("scenario"), f"{quoted(name)} is not a scenario of this case. {hint}")
    for address, value in _pairs(values, faults):
        value = list(value) if is_list(value) else value
        edits.append(Edit(address, value, SET))
        if is_list(value) and keyword(address.rpartition(".")[2]) == "of":
            value = tuple(map(format_value, value))  # so that a comma in a name is quoted
        words += [SET, f"{address}={format_value(value)}"]
    if strategy is not None:
        edits.append(Edit("strategy", strategy, STRATEGY))
    result, places = Editor(case).apply(edits, faults) if edits else (case, {})
    faults.raise_any()
    if edits:
        before = case._provenance
        words = [*before.changes, *words]
        if ("", 0, "strategy") in places:  # the last choice is the one that holds
            pairs = zip(words[::2], words[1::2], strict=True)
            words = [word for pair in pairs if pair[0] != STRATEGY for word in pair]
        if strategy is not None:
            words += [STRATEGY, result.strategy or LEAST_COST]
        result._provenance = replace(
            before, changes=tuple(words), places={**before.places, **places}
        )
    return result


def scenario_edits(case: Case) -> dict[str, list[Edit]]:
    """Each scenario's rows, by its folded name."""
    found = defaultdict(list)
    places = case._provenance.places
    for index, row in enumerate(case.scenarios):
        if row.times is None:
            edit = Edit(row.set, row.to, places.get(("scenarios", index, "to"), ""), row.name)
        else:
            place = places.get(("scenarios", index, "times"), "")
            edit = Edit(row.set + TIMES, row.times, place, row.name)
        found[fold(row.name)].append(edit)
    return dict(found)


def set_addresses(case: Case) -> list[str]:
    """The address of each value that has been set since the case was read."""
    texts = [text for word, text in pairwise(case.changes) if word == SET]
    return [address for address, _ in _pairs(texts, Faults())]


def _pairs(values: Changes, faults: Faults) -> Iterable[tuple[str, Any]]:
    if isinstance(values, Mapping):
        yield from ((str(address).strip(), value) for address, value in values.items())
        return
    headings = {heading for table in ("", *_SETTABLE) for heading in columns(table)}
    for text in map(str, values if is_list(values) else [values]):
        # A name may hold "=" too, so prefer the sign that follows a column.
        signs = [sign.start() for sign in re.finditer("=", text[:1000])]
        likely = [
            at for at in signs if keyword(text[:at].rpartition(".")[2].rstrip("* ")) in headings
        ]
        if signs:
            at = (likely or signs)[0]
            yield text[:at].strip(), text[at + 1 :].strip()
        else:
            message = "has no value. Write ADDRESS=VALUE, such as discount_rate=4%."
            faults.add(SET, f"{quoted(text)} {message}")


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
        table = table_name(first)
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
        if not (rows := self._index(table).get(fold_key(key))):
            hint = suggestion(key, [row.key for row in getattr(self.case, table)])
            raise CellError(f"{quoted(key)} matches no row of {table}. {hint}")
        return Target(table, rows, column)

    def _index(self, table: str) -> dict[str, list[int]]:
        if table not in self._indexes:
            index = self._indexes[table] = defaultdict(list)
            for position, row in enumerate(getattr(self.case, table)):
                parts = [getattr(row, each) for each in row.key_attributes]
                keys = {"*", row.key}
                for count in range(2, len(parts) + 1):
                    choices = product(*({part or "*", "*"} for part in parts[:count]))
                    keys |= {">".join(each) for each in choices if "*" in each}
                for key in keys:
                    index[fold_key(key)].append(position)
        return self._indexes[table]

    def parse(self, raw: object, target: Target, style: NumberStyle = NumberStyle.PLAIN) -> Any:
        value = parse_value(raw, target.column, len(self.case.periods), style)
        if target.column.form == "names":
            streams = names.spellings(links.streams(self.case))
            return names.named_streams(value, streams, target.table)
        return value

    def _values(
        self, edit: Edit, updates: Mapping[tuple[str, int], dict[str, Any]]
    ) -> tuple[Target, list[Any]]:
        """The cells that an edit changes, and what each then holds. Raises CellError."""
        table, rows, column = target = self.target(edit.address.removesuffix(TIMES).strip())
        if not edit.address.endswith(TIMES):
            return target, [self.parse(edit.value, target)] * len(rows)
        if column.form not in ("whole", "number", "amount", "series"):
            raise CellError(f"{column.heading} cannot be multiplied. Give its new value instead.")
        times = parse_value(edit.value, _FACTOR, 0)
        values = []
        for index in rows:
            row = getattr(self.case, table)[index] if table else self.case
            held = updates.get((table, index), {}).get(
                column.attribute, getattr(row, column.attribute)
            )
            values.append(multiplied(held, times, column))
        return target, values

    def apply(self, edits: Sequence[Edit], faults: Faults) -> tuple[Case, dict[Spot, str]]:
        """The changed case and the places of its changes. What is wrong goes to `faults`."""
        updates: dict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
        places: dict[Spot, str] = {}
        for edit in edits:
            try:
                target, values = self._values(edit, updates)
            except CellError as error:
                faults.add(edit.place, f"{edit.address}: {error}")
                continue
            for index, value in zip(target.rows, values, strict=True):
                updates[target.table, index][target.column.attribute] = value
                places[target.table, index, target.column.attribute] = edit.place

        settings = updates.pop(("", 0), {})
        tables = {table: list(getattr(self.case, table)) for table in {t for t, _ in updates}}
        findings: list[Finding] = []
        for (table, index), update in updates.items():
            if update.get("km") is not None and self.case.units == "metric":
                update.setdefault("miles", None)  # the first release read a `miles` column as km
            row = tables[table][index] = tables[table][index].model_copy(update=update)
            findings += checks.row_findings(table, index, row)
        case = self.case.model_copy(update=settings | {t: tuple(r) for t, r in tables.items()})
        touched = {attribute for _, _, attribute in places}
        if touched & rules.COLUMNS:
            case, misnamed = rules.respelt(case)
            findings += misnamed
        for table, index in updates:
            findings += conflicts.within_row(table, index, getattr(case, table)[index])
        findings += conflicts.between_rows(case, changed=touched)
        if touched & checks.NETWORK_COLUMNS or (
            case.timing == "exact" and touched & {"lead", "life"}
        ):
            findings += checks.network_findings(case)

        causes = dict.fromkeys(f"scenario {e.scenario}" if e.scenario else e.place for e in edits)
        for finding in findings:
            fault = locate(finding, case, places)
            place = fault.place or edits[-1].place
            cause = "" if [*causes] == [place] else f"With {', '.join(causes)}, "
            faults.add(place, cause + fault.message)
        return case, places
