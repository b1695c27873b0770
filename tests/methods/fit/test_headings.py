"""What headings, titles and labels say of the figures. All records are illustrative."""

import openpyxl
import pytest

from capplan.errors import InputError
from capplan.methods.fit import fit
from tests.methods.fit.support import days, rates, read, said

MONTHS = [(f"2023-{month:02}", days(2023, month)) for month in range(1, 13)]
QUARTERS = [10 * days(2023, month, 3) for month in (1, 4, 7, 10)]


def monthly(heading, *rows):
    """Each row is a label and its tonnes a day."""
    lines = (f"{month},{label},{rate * n}" for month, n in MONTHS for label, rate in rows)
    return read(f"Month,Type,{heading}", *lines)


def sheet(tmp_path, rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(tmp_path / "records.xlsx")
    return tmp_path / "records.xlsx"


@pytest.mark.parametrize(
    ("heading", "figure"),
    [
        *((each, 3.65) for each in ("mil toneladas", "tys. t", "k tonnes", "10^3 t", "mln kg")),
        *(("THS_T", 3.65), ("10³ t", 3.65), ("route 103, t", 3650)),
        *(("x 1000 kg", 3650), ("t/yr", 3650), ("Annual tonnes", 3650)),
    ],
)
def test_a_multiple_or_a_rate_in_the_heading_is_read(heading, figure):
    assert rates(read(f'Year,"Waste ({heading})"', f"2021,{figure}", f"2022,{figure}")) == {
        "all": 10
    }


@pytest.mark.parametrize(
    "heading",
    [
        *("M tonnes", "10000 tonnes", "lakh tonnes", "KG_HAB", "Cumulative tonnes", "CO2 tonnes"),
        *("Truck capacity (t)", "Average tonnes", "Tonnes per day", "Annual tonnes"),
        *("Waste (t/d)", "Net kg M1", "Ton miles"),
    ],
)
def test_a_column_that_is_no_plain_weight_is_not_taken_for_one(heading):
    with pytest.raises(InputError, match=r"plain|but a row is for a month"):
        monthly(heading, ("Mixed", 10))


def test_thousands_in_a_title_are_asked_about():
    lines = "Figures in thousands", "Year,Tonnes", "2021,3.65", "2022,3.65"
    with pytest.raises(InputError, match="title says 'thousands'"):
        read(*lines)
    assert rates(read(*lines, unit="kt")) == {"all": 10}


def test_a_running_total_that_is_asked_for_gets_a_warning():
    result = read("Year,Tonnes YTD", "2021,3", "2022,7", weight="Tonnes YTD", unit="t")
    assert "running total" in said(result, "doubt")


@pytest.mark.parametrize(
    ("heading", "dates"),
    [
        ("Year,Q", [f"2023,{n}" for n in "1234"]),
        ("Quarter", [f"2023{n}" for n in "1234"]),
        ("Quarter", [f"{n}/2023" for n in ("I", "II", "III", "IV")]),
    ],
)
def test_a_heading_says_that_bare_numbers_are_quarters(heading, dates):
    lines = (f"{date},{tonnes}" for date, tonnes in zip(dates, QUARTERS, strict=True))
    assert rates(read(f"{heading},Tonnes", *lines)) == {"all": 10}


@pytest.mark.parametrize(("heading", "joint"), [("Year,Term", ","), ("Date", "."), ("Date", "-")])
def test_bare_numbers_are_not_taken_for_months(heading, joint):
    lines = [f"{heading},Tonnes", *(f"2023{joint}{n},{t}" for n, t in enumerate(QUARTERS, 1))]
    with pytest.raises(InputError, match="does not say how long"):
        read(*lines, date=heading.split(","))
    assert rates(read(*lines, date=heading.split(","), every="quarter")) == {"all": 10}


@pytest.mark.parametrize("extra", [("Average", 5), ("of which recycled", 2), ("davon Papier", 1)])
def test_an_average_or_a_part_of_other_rows_is_left_out(extra):
    result = monthly("Tonnes", ("Household", 7), extra, ("Trade", 3))
    assert rates(result) == {"all": 10} and extra[0] in said(result, "total")


def test_a_load_that_is_only_called_average_is_counted():
    assert rates(monthly("Tonnes", ("Heavy", 7), ("Average", 2), ("Light", 1))) == {"all": 10}


def test_statistics_below_the_table_are_left_out():
    lines = [f"{month},{10 * n}" for month, n in MONTHS]
    result = read("Month,Tonnes", *lines, "Average 2023,304", "Monthly max,310", "Min,280")
    assert rates(result) == {"all": 10} and "rows 14, 15 and 16" in said(result, "total")


@pytest.mark.parametrize("labels", [("In", "Out"), ("Mixed", "Population")])
def test_rows_that_may_be_no_intake_get_a_warning(labels):
    assert labels[1] in said(monthly("Tonnes", (labels[0], 10), (labels[1], 9)), "doubt")


def test_a_column_of_totals_is_not_added_to_its_parts():
    lines = (f"{month},{6 * n},{4 * n},{10 * n}" for month, n in MONTHS)
    result = read("Month,A,B,Total", *lines, weight=["A", "B", "Total"], unit="t")
    assert rates(result) == {"all": 10}


def test_the_year_of_the_columns_may_stand_in_the_title():
    row = ",".join(map(str, ["North", *QUARTERS]))
    assert rates(read("Tonnes collected in 2023", "District,Q1,Q2,Q3,Q4", row)) == {"all": 10}


def test_a_year_that_heads_several_columns(tmp_path):
    def under(*names):
        rows = [["Area", 2022, None, 2023], [None, *names * 2], ["North", *[99, 3650] * 2]]
        return fit(sheet(tmp_path, rows, "B1:C1", "D1:E1"), unit="t")

    assert rates(under("Cost", "Tonnes")) == rates(under("Glass", "Total")) == {"all": 10}
    with pytest.raises(InputError, match="'2022' heads 'Glass' and 'Residual'"):
        under("Glass", "Residual")


def test_a_weight_merged_over_periods_is_refused(tmp_path):
    down = [["Year", "Tonnes"], [2021, 7300], [2022], [2023, 3650]]
    across = [["Area", 2021, 2022, 2023], ["North", 7300, None, 3650]]
    for rows, cells in (down, "B2:B3"), (across, "B2:C2"):
        with pytest.raises(InputError, match=f"merged over {cells}"):
            fit(sheet(tmp_path, rows, cells), unit="t")


def test_a_kind_of_waste_with_a_stroke_is_no_rate():
    lines = (f"{month},{10 * n}" for month, n in MONTHS)
    assert rates(read("Month,C/D tonnes", *lines, weight="C/D tonnes", unit="t")) == {"all": 10}
