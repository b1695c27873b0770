"""What every result can do: be a JSON document, a set of tables, a file or a notebook cell."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from capplan.support.files import check_writable, user_path, write_files

if TYPE_CHECKING:
    from pandas import DataFrame

Record = dict[str, Any]


class Result(ABC):
    """What the planning functions return. In a notebook, it shows as its report.

    Results use these names for the same things, as far as each makes sense.

    Attributes:
        case: The case that was asked about.
        plan: The main plan.
        plans: All of its plans.
        summary: The main table, as a DataFrame.
        notes: Sentences that the reader should know.
        complete: Whether the work was finished, and not cut short by the time limit or Ctrl-C.
    """

    @abstractmethod
    def to_dict(self) -> Record:
        """The command's JSON document: plain types, with None where there is no number."""

    @abstractmethod
    def tables(self) -> "dict[str, DataFrame]":
        """Tidy tables by name, with one observation a row."""

    @property
    @abstractmethod
    def inputs(self) -> tuple[Path, ...]:
        """The files that it was made from, which saving must not replace."""

    def save(self, out: str | os.PathLike[str], *, force: bool = False) -> tuple[Path, ...]:
        """Write a `.json`, `.html` or `.xlsx` file or, given a folder as `out`, all three.

        A `.geojson` file has the places and flows of the result's `plan`, for a GIS.
        Returns the files. Raises InputError if one is in the way that is not an earlier result.
        """
        from capplan.report.saving import contents

        out = user_path(out)
        files = contents(self, out, force=force)
        if out not in files:
            for name, text in self._extra_files().items():
                check_writable(out / name, force=force, inputs=self.inputs)
                files[out / name] = text
        return write_files(files, force=force, own=True)

    def _extra_files(self) -> dict[str, str]:
        """What a folder of results holds beside the usual three, by name."""
        return {}

    def _repr_html_(self) -> str:
        from capplan.report.notebook import cell

        return cell(self)


def frame(records: list[Record], *columns: str) -> "DataFrame":
    """A table of records. `columns` keeps the headers of an empty one."""
    import pandas as pd  # slow to import, and the terminal does without it

    return pd.DataFrame(records, columns=list(columns) or None)


def joined_tables(column: str, results: Mapping[Any, Result]) -> "dict[str, DataFrame]":
    """The tables of several results of one kind, with each one's key in a first column."""
    import pandas as pd

    tables, by_key = {}, {key: result.tables() for key, result in results.items()}
    for table in next(iter(by_key.values()), {}):
        parts = {key: own[table] for key, own in by_key.items()}
        filled = {key: part for key, part in parts.items() if len(part)} or parts
        tables[table] = pd.concat(filled, names=[column]).reset_index(column).reset_index(drop=True)
    return tables


def finite(value: float) -> float | None:
    """JSON has no word for unlimited."""
    return float(value) if math.isfinite(value) else None
