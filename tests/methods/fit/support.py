"""What the tests of reading records share."""

import calendar
import tempfile
from pathlib import Path

from capplan.methods.fit import fit


def read(*lines, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.csv")
        path.write_text("\n".join(lines), encoding="utf-8")
        return fit(path, **options)


def days(year, month, months=1):
    """The days in some months, counted by the calendar module."""
    steps = range(month - 1, month - 1 + months)
    return sum(calendar.monthrange(year + step // 12, step % 12 + 1)[1] for step in steps)


def rates(result):
    return {source.name: round(source.generation, 9) for source in result.sources}


def said(result, kind):
    return " ".join(note.message for note in result.notes if note.kind == kind)
