"""What every result can do: be a JSON document, a set of tables, a file or a notebook cell."""

import math
import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

Record = dict[str, Any]


class Result(ABC):
    @abstractmethod
    def to_dict(self) -> Record:
        """The document that `--json` prints: plain types, with None where there is no number."""

    @abstractmethod
    def tables(self) -> "dict[str, DataFrame]":
        """Tidy tables by name, with one observation a row."""

    @property
    @abstractmethod
    def inputs(self) -> tuple[Path, ...]:
        """The files that it was made from, which saving must not replace."""

    def save(self, out: str | os.PathLike[str], *, force: bool = False) -> tuple[Path, ...]:
        """Write a `.json`, `.html` or `.xlsx` file or, given a folder, all three."""
        from capplan.report.saving import save

        return save(self, Path(out), force=force)

    def _repr_html_(self) -> str:
        from capplan.report.notebook import cell

        return cell(self)


def frame(records: list[Record], *columns: str) -> "DataFrame":
    """A table of records. `columns` keeps the headers of an empty one."""
    import pandas as pd  # slow to import, and the terminal does without it

    return pd.DataFrame(records, columns=list(columns) or None)


def finite(value: float) -> float | None:
    """JSON has no word for unlimited."""
    return float(value) if math.isfinite(value) else None
