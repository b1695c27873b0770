"""What a sheet holds besides its values, which calamine does not pass on."""

from dataclasses import dataclass, field

from capplan.case.text import quoted

UNSAVED = (
    "This formula has no saved value. Open the workbook in a spreadsheet program, let it "
    "calculate, and save it again; or type the value."
)


@dataclass
class Marks:
    """Rows and columns are counted from 0, except in `merged`, which is as in a Grid."""

    height: int = 0
    width: int = 0
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    percents: set[tuple[int, int]] = field(default_factory=set)
    # The error that a cell shows, or blank for a formula with no saved value.
    errors: dict[tuple[int, int], str] = field(default_factory=dict)

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def error_problem(shown: str) -> str:
    return f"This cell shows the error {quoted(shown)}. Mend its formula."
