"""Repeated, blank and negative rows, which mean one thing among totals and another among loads."""

from collections.abc import Iterator

import numpy as np

from capplan.methods.fit.records import Records
from capplan.methods.fit.result import Note
from capplan.methods.fit.series import FEW_DATES, MONTHS_IN
from capplan.support.arrays import Flags
from capplan.support.words import counted, percent


def without_copies(name: str, rows: Records) -> tuple[Records, list[Note]]:
    """Among totals, a row that repeats another is a slip. Among loads, two may weigh the same."""
    if not (copies := rows.copies & (rows.tonnes > 0)).any():
        return rows, []
    found = f"{_count(copies)} the same as an earlier one ({rows.places(copies)})"
    share = percent(rows.tonnes[copies].sum() / np.nansum(np.abs(rows.tonnes)))
    if _are_totals(rows):
        return rows.only(~copies), [Note(name, "copy", f"Left out {found}: {share} of the weight.")]
    remedy = f"If they are copies, delete them: they are {share} of the weight."
    return rows, [Note(name, "copy", f"Counted {found}, as loads may weigh the same. {remedy}")]


def row_notes(name: str, rows: Records, every: str) -> Iterator[Note]:
    weighed = ~np.isnan(rows.tonnes)
    repeats = weighed.copy()
    repeats[np.flatnonzero(weighed)[np.unique(rows.dates[weighed], return_index=True)[1]]] = False
    if repeats.any() and (_are_totals(rows) or every in MONTHS_IN):
        message = f"Added up {_count(repeats)} with a repeated date ({rows.places(repeats)})."
        yield Note(name, "repeat", message)
    if (lost := ~weighed & np.isin(rows.dates, rows.dates[weighed])).any():
        more = percent(lost.sum() / weighed.sum())
        yield Note(
            name,
            "unweighed",
            f"Left out {_count(lost)} with no weight ({rows.places(lost)}). "
            f"If they were of the usual weight, the average is {more} higher.",
        )
    if (negative := rows.tonnes < 0).any() and not _are_totals(rows):
        message = f"Took {_count(negative)} below zero as corrections ({rows.places(negative)})."
        yield Note(name, "correction", message)
    if every == "day" and (days := len(np.unique(rows.dates))) < FEW_DATES:
        message = f"Only {counted(days, 'day')} of records, spread over all the file's dates."
        yield Note(name, "few", message)


def _are_totals(rows: Records) -> bool:
    return len(rows.dates) <= 1.25 * len(np.unique(rows.dates))


def _count(rows: Flags) -> str:
    return counted(int(rows.sum()), "row")
