import datetime
import io
import re

import openpyxl
import pytest

import capplan
from capplan.report import workbook as writer
from tests.report.support import TIP
from tests.support import village

# Numbers that count something, or number it.
COUNTS = {"Plan", "Run", "Year", "Week", "Days", "Month"}


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(writer.workbook(result)))


def records(sheet):
    headers, *rows = sheet.values
    return [dict(zip(headers, row, strict=True)) for row in rows]


def test_every_sheet_is_described_and_tidy_with_units_and_no_formula(result):
    book = opened(result)
    about, *sheets = book.worksheets
    described = dict(about.values)
    assert sheets
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    for sheet in sheets:
        assert described[sheet.title]
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
        assert len({cell.value for cell in sheet[1]}) == sheet.max_column
        for header, *values in sheet.iter_cols(values_only=True):
            if any(type(each) in (int, float) for each in values):
                assert header in COUNTS or re.search(r" \(.+\)$", header), (sheet.title, header)


def test_a_name_that_looks_like_a_formula_is_kept_as_typed(results):
    assert TIP in {row["To"] for row in records(opened(results["solve"])["flows"])}


def test_the_figures_are_numbers_in_the_units_of_the_case():
    case = capplan.load(village(currency="CHF", rate_unit="t/yr", discount_rate=0.1, options=[]))
    book = opened(capplan.solve(case))
    cost = sum(row["Cost (CHF, present value)"] for row in records(book["costs"]))
    assert cost == pytest.approx((4 * 20 + 6 * 50) * sum(1.1**-year for year in range(5)))
    assert [row["Intake (t/yr)"] for row in records(book["utilisation"])] == [4, 4, 6, 6]
    assert records(book["periods"])[0]["Kept out of landfills (%)"] == pytest.approx(0.4)
    assert book["periods"]["C2"].number_format == "0.0%"
    assert "builds" not in book.sheetnames


def test_the_dates_of_records_are_dates(results):
    assert isinstance(records(opened(results["fit"])["series"])[0]["Date"], datetime.datetime)


def test_a_study_holds_its_command_and_the_weeks_of_its_recommended_plan(results):
    study = results["study"]
    book = opened(study)
    assert dict(book["about"].values)["To run it again"] == study.command
    weeks = records(book["simulated weekly"])
    assert {row["Plan"] for row in weeks} == {study.recommended + 1}


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(results, monkeypatch):
    whole = records(opened(results["solve"])["costs"])
    monkeypatch.setattr(writer, "MOST_ROWS", 5)
    book = opened(results["solve"])
    assert [row for name in ("costs", "costs 2", "costs 3") for row in records(book[name])] == whole
