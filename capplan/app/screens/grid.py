"""Every table of the case as a grid, with each column's help and each edit's mistake."""

from typing import Any

from nicegui import ui
from nicegui.events import GenericEventArguments

from capplan.app import cells
from capplan.app.screens.widgets import Live, box
from capplan.app.workspace import Workspace
from capplan.case.column import Column
from capplan.case.faults import address
from capplan.case.schema import TABLES, Case, columns

_SETTINGS = "settings"
_FORMS = {
    "series": "A number, a range such as 260..340, or one for each period, such as [5, 6, 7].",
    "amount": "A number, or a range such as 260..340.",
}
_FIXED = "It names the row, so change it in the case's file."
_RULES = {
    "edited": "data._edited.includes(colDef.field)",
    "wrong": "colDef.field in data._mistakes",
}


def draw(live: Live, space: Workspace) -> None:
    def chosen() -> str:
        return space.choices.get("table", "facilities")

    def tables() -> None:
        case = space.unedited
        assert case
        names = [_SETTINGS, *(table for table in TABLES if getattr(case, table))]
        table = chosen() if chosen() in names else "facilities"
        picker = ui.toggle(names, value=table, on_change=lambda it: space.choose("table", it.value))
        picker.props("dense no-caps unelevated aria-label=Table").classes("tables")
        live.part(lambda: picker.value, lambda: _Grid(live, space, case, picker.value), "sheet")

    live.part(lambda: (space.version, space.what_if.scenario), tables, "cells")


class _Grid:
    """The settings are turned on their side, with a row for each."""

    def __init__(self, live: Live, space: Workspace, case: Case, name: str) -> None:
        self.space, self.case, self.table = space, case, "" if name == _SETTINGS else name
        self.columns = columns(self.table)
        self.keys = TABLES[name].key_attributes if self.table else ()
        self.focus: tuple[int, str] | None = None
        self.entered = 0
        with box("help", aria_live="polite"):
            live.text(self._help)
            live.text(self._mistake, classes="mistake")
        options = {
            "columnDefs": self._definitions(),
            "rowData": self._rows(),
            "defaultColDef": {"cellDataType": False, "sortable": False, "cellClassRules": _RULES},
            ":getRowId": "(it) => it.data._id",
            ":tabToNextCell": "() => false",  # the arrows move within it, and Tab leaves
            ":tabToNextHeader": "() => false",
            "autoSizeStrategy": {"type": "fitCellContents", "defaultMaxWidth": 340},
            "suppressColumnVirtualisation": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "suppressMovableColumns": True,
            "enableBrowserTooltips": True,
            "animateRows": False,
        }
        grid = ui.aggrid(options, auto_size_columns=False).classes("grid")
        grid.on("cellValueChanged", self._edit, ["rowIndex", "colId", "newValue"])
        grid.on("cellFocused", lambda it: self._look(live, it), ["rowIndex", "colId"])
        live.follow(
            grid,
            lambda: (space.what_if, space.mistakes(), self.entered),
            lambda: grid.run_grid_method("setGridOption", "rowData", self._rows()),
        )

    def _definitions(self) -> list[dict[str, Any]]:
        if not self.table:
            return [
                {"field": "setting", "pinned": "left", "cellClass": "locked"},
                {"field": "value", "editable": True, "minWidth": 200},
                {"field": "help", "cellClass": "locked", "minWidth": 620},
            ]

        # Those that the case uses come first, as there are many more that it may.
        def order(column: Column) -> tuple[bool, bool]:
            values = (getattr(row, column.attribute) for row in getattr(self.case, self.table))
            return column.attribute not in self.keys, all(it == column.default for it in values)

        return [
            {
                "field": column.heading,
                "headerName": cells.heading(self.case, column),
                "headerTooltip": column.help,
                "editable": not self._is_fixed(column),
                "pinned": "left" if column.attribute in self.keys else None,
                "cellClass": "locked" * self._is_fixed(column),
                "minWidth": 90,
            }
            for column in sorted(self.columns.values(), key=order)
        ]

    def _is_fixed(self, column: Column) -> bool:
        return column.attribute in self.keys or self.table == "scenarios"

    def _cell(self, row: int, field: str) -> tuple[str, Column]:
        """The address and the column of a place in the grid."""
        if not self.table:
            column = list(self.columns.values())[row]
            return column.heading, column
        column, key = self.columns[field], getattr(self.case, self.table)[row].key
        return address(self.table, key, column.attribute), column

    def _rows(self) -> list[dict[str, Any]]:
        edits, mistakes = self.space.what_if.of_kind("cell"), self.space.mistakes()
        rows = getattr(self.case, self.table) if self.table else [self.case] * len(self.columns)
        found = []
        for index, row in enumerate(rows):
            data: dict[str, Any] = {"_id": str(index), "_edited": [], "_mistakes": {}}
            for field in self.columns if self.table else ["value"]:
                at, column = self._cell(index, field)
                data[field] = edits.get(at, cells.text_of(getattr(row, column.attribute), column))
                data["_edited"] += [field] * (at in edits)
                data["_mistakes"] |= {field: mistakes[at]} if at in mistakes else {}
            if not self.table:
                data |= {"setting": cells.heading(self.case, column), "help": column.help}
            found.append(data)
        return found

    def _edit(self, event: GenericEventArguments) -> None:
        self.entered += 1
        at, _ = self._cell(int(event.args["rowIndex"]), event.args["colId"])
        self.space.edit((at, str(event.args.get("newValue") or "")))

    def _look(self, live: Live, event: GenericEventArguments) -> None:
        if event.args.get("rowIndex") is not None and event.args.get("colId"):
            self.focus = int(event.args["rowIndex"]), event.args["colId"]
            live.update()

    def _help(self) -> str:
        if self.table == "scenarios":
            return "Pick a scenario on the left. To make one, keep a what-if and save a copy."
        if not self.focus:
            about = TABLES[self.table].__doc__ if self.table else ""
            return f"{about} Choose a cell and type. The case's file is not changed."
        column = self._cell(*self.focus)[1]
        how = _FIXED if self._is_fixed(column) else _FORMS.get(column.form, "")
        return f"{cells.heading(self.case, column)}: {column.help} {how}"

    def _mistake(self) -> str:
        return " ".join(f"{at}: {message}" for at, message in self.space.mistakes().items())
