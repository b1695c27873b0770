"""Totals of years, quarters and weeks, laid out as in public statistics. All are illustrative."""

import calendar
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from pytest import approx

from capplan.errors import InputError
from capplan.methods.fit import fit
from capplan.methods.fit.dates import read_dates
from tests.methods.fit.support import days, rates, read, said

SPELLINGS = {
    ("2023-04-01", "2023-06-30", "quarter"): "Q2 2023|2023Q2|2023-Q2|2Q23|Q2'23|23Q2|2023 T2|"
    "2nd quarter 2023|2. Quartal 2023|II trimestre 2023|2e kwartaal 2023|2023K2|Qtr 2, 2023|"
    "Apr 2023 - Jun 2023|Apr 23 - Jun 23|Apr-Jun 2023|2023 Apr–Jun|April to June 2023|"
    "01/04/2023 - 30/06/2023|2023-04-01/2023-06-30|Q2 2023 (Apr-Jun)|Quarter ending June 2023|"
    "2023/24 Q1|Q1 FY24|2023年第2季度",
    ("2023-07-01", "2023-12-31", "half-year"): "2023 H2|H2 2023|2023-S2|2. Halbjahr 2023|2H23",
    ("2023-01-01", "2023-12-31", "year"): "2023|2023.0|CY2023|Year 2023|2023年|Jan-Dec 2023",
    ("2023-04-01", "2024-03-31", "year"): "2023/24|2023-24|2023–2024|FY2024|FY24|FY 2023/24|23/24|"
    "202324|April 2023 to March 2024|Year ending March 2024|2023年度",
    ("2024-01-29", "2024-02-04", "week"): "2024-W05|2024W5|KW 05/2024|Week 5 2024|Wk5 24|"
    "Semaine 5 2024|2024-S05|29 Jan - 4 Feb 2024|29.01.-04.02.2024",
    ("2023-11-01", "2024-01-31", "quarter"): "Nov-Jan 2024|Nov 23 - Jan 24",
    ("2024-10-01", "2024-10-31", "month"): "Okt 2024|octubre de 2024|out/24|październik 2024|"
    "Октябрь 2024|Ekim 2024|2024年10月",
    ("2024-03-05", "2024-03-05", "day"): "mar 5 mar 2024|Di, 5. März 2024|w/c 5 March 2024|"
    "5 March 2024 at 08:30 GMT|2024-03-05 08:30:00+0100|March 5th, 2024",
}


@pytest.mark.parametrize(("period", "texts"), SPELLINGS.items())
def test_spellings_of_a_period(period, texts):
    for text in texts.split("|"):
        found = read_dates([text])
        assert tuple(map(str, found.get(text, ())[:3])) == period, text


@pytest.mark.parametrize(
    ("label", "start", "months"),
    [
        (lambda year, _: f"{year}", 1, 12),
        (lambda year, _: f"{year}-{year - 1999}", 4, 12),
        (lambda year, _: f"FY{year + 1}", 7, 12),
        (lambda year, part: f"{year} H{part}", 1, 6),
        (lambda year, part: f"Q{part} {year}", 1, 3),
        (lambda year, part: f"{year}/{year - 1999} Q{part}", 4, 3),
        (lambda year, part: f"{year} P{part:02}", 1, 1),
        (lambda year, part: date(year, 3 * part - 2, 1), 1, 3),
        (lambda year, part: date(year, 3 * part, days(year, 3 * part)), 1, 3),
        (lambda year, _: date(year + 1, 6, 30), 7, 12),
    ],
)
def test_totals_are_rates_over_their_own_days_and_a_missing_one_is_a_gap(label, start, months):
    lines = [
        f"{label(year, part + 1)},{10 * days(year, start + part * months, months)}"
        for year in range(2010, 2015)
        for part in range(12 // months)
    ]
    del lines[2]
    result = read("Period,Tonnes", *lines)
    [source] = result.sources
    assert (source.generation, source.trend) == approx((10, 0), abs=1e-9)
    assert source.days == days(2010, start, 60) - days(2010, start + 2 * months, months)
    assert said(result, "gap")


def test_yearly_totals_give_their_trend_and_forecast():
    lines = [f"{year},{(year - 1920) * days(year, 1, 12)}" for year in range(2018, 2023)]
    [source] = read("Year,Tonnes", *lines, forecast=2030).sources
    assert (source.trend, *source.forecast) == approx((0.01, 110), rel=1e-3)
    assert (source.every, source.season, source.last) == ("year", None, date(2022, 12, 31))


def test_financial_quarters_give_a_season_once_the_first_month_is_known():
    lines = [
        f"{year}/{year - 1999} Q{part + 1},{rate * days(year, 7 + 3 * part, 3)}"
        for year in (2020, 2021)
        for part, rate in enumerate([12, 10, 8, 10])
    ]
    unknown = read("Quarter,Tonnes", *lines)
    assert unknown.sources[0].season is None
    assert "--year-start" in said(unknown, "financial")
    [source] = read("Quarter,Tonnes", *lines, year_start="July").sources
    assert source.multipliers == approx([0.8] * 3 + [1] * 3 + [1.2] * 3 + [1] * 3)


@pytest.mark.parametrize(
    ("header", "form", "count", "tonnes"),
    [
        ("Date", "KW {:02}/2024", 3, 70),
        ("Date", "2024-W{:02}", 52, 70),
        ("Week", "2024-{:02}", 10, 70),
        ("Year,Week", "2024,{}", 10, 70),
        ("Date", "2024 P{:02}", 13, 280),
        ("Date", "2024 P{:02}", 4, 280),
        ("Year,Period", "2024,{}", 13, 280),
        ("Tag,Monat,Jahr", "{},2,24", 10, 10),
        ("Year,Month,Day", "2024,Feb,{}", 10, 10),
    ],
)
def test_numbered_weeks_periods_and_days(header, form, count, tonnes):
    lines = [f"{form.format(number + 1)},{tonnes}" for number in range(count)]
    for options in {}, {"date": header.split(",")}:
        [source] = read(f"{header},Tonnes", *lines, **options).sources
        assert (source.generation, source.days) == approx((10, count * tonnes / 10))


@pytest.mark.parametrize(
    "table",
    [
        "Year,Quarter,Tonnes|2023,1,900|2023,2,910",
        "Jahr,Quartal,Tonnen|2023,IV,920|2024,I,910|,II,910",
        "Year,Quarter,Month,Tonnes|2023,Q1,3,310|,Q2,4,300|,,5,310",
        "Financial year,Period,Tonnes|2023-24,Apr 23 - Jun 23,910|2023-24,Jul 23 - Sep 23,920",
        "Waste collected|Ticket,Month,Gross kg,Tare kg,Net kg|1,2023-01,410000,100000,310000",
        "Table 1: waste (tonnes)|District,2023|North,2190|South,1460|Wessex,3650",
        "Month,Tonnes|2023-01,310|2023-02,280|2023-03,310|2023-03,900",
        "Year,Value,Unit|2021,3.65,thousand tonnes|2022,3.65,thousand tonnes",
        "Year,Jan,Feb,Mar,Total,Unit|2023,310,280,310,900,t|2024,310,290,,600,t",
        "Month,2023 (t),2024 (t)|January,310,310|February,280,290|Total,590,600",
        "District,Tonnes 2021,Tonnes 2022|North,2190,2190|South,1460,1460|,3650,3650",
    ],
)
def test_a_plain_table_needs_no_flags(table):
    result = read(*table.split("|"))
    assert result.generation == approx(10)
    assert said(result, "columns").startswith("Used the")


@pytest.mark.parametrize(
    "table",
    [
        "District,2021,2022,Total|North,2190,2190,4380|South,1460,1460,2920|Summe,3650,3650,7300",
        "District,Jan 2023,Feb 2023,Mar 2023,Q1 2023|North,186,168,186,540|South,124,112,124,360",
        "District,2023 T1,2023 T2,Gesamt 2023|North,540,546,1086|South,360,364,724",
        ",2023,,2024|District,H1,H2,H1|North,1086,1104,1092|South,724,736,728",
        "District,2023,,2024|,H1,H2,H1|North,1086,1104,1092|South,724,736,728",
        "District,Kind,2021,2022|North,a,1825,1825|,b,365,365|South,a,365,365|,b,1095,1095",
    ],
)
def test_periods_as_columns(table):
    assert rates(read(*table.split("|"), by="District", unit="t")) == {"North": 6, "South": 4}


def test_the_months_of_a_financial_year_tell_when_it_starts():
    months = [*range(7, 13), *range(1, 7)]
    lines = [f"2023/24,{calendar.month_abbr[m]},{10 * days(2023 + (m < 7), m)}" for m in months]
    [source] = read("Year,Month,Tonnes", *lines).sources
    assert (source.generation, source.first) == (approx(10), date(2023, 7, 1))


def test_a_range_in_two_columns_counts_the_weekend_after_it():
    mondays = [date(2024, 1, 1) + timedelta(weeks=week) for week in (0, 1, 2, 4, 5)]
    lines = [f"{day},{day + timedelta(4)},70" for day in mondays]
    [source] = read("From,To,Tonnes", *lines, date=["From", "To"]).sources
    assert (source.every, source.generation, source.days) == ("week", approx(10), 35)


@pytest.mark.parametrize(
    ("table", "message", "remedy"),
    [
        ("Year,Period,t|2024,1,280|2024,2,280", "how long a period", {"every": "four-weeks"}),
        ("Date,t|2022-4,920|2023-1,900|2023-2,910", "how long a period", {"every": "quarter"}),
        ("Date,t|Mar 2023,900|Jun 2023,910", "months apart", {"every": "quarter"}),
        ("Year,Month,t|2023/24,Feb,290|2023/24,Mar,310", "--year-start", {"year_start": 4}),
        (
            "Date,t|2022,3650|2023-01,310|2023-02,280",
            "by the month .* by the year",
            {"until": 2022},
        ),
        ("Date,Tons|2023,3650", "unit .* not plain.* 'Date' and 'Tons'", {"unit": "t"}),
        ("Date,kg per head|2023,3650", "holds the weights", {"weight": "kg per head", "unit": "t"}),
        ("Date,Paper t,All t|2023,5,3650", "Add --weight", {"weight": "All t"}),
        ("In,Out,t|2023-01,2023-02,310", "'In' and 'Out' all hold dates", {"date": "In"}),
        ("Site,2022 t,2023 est|a,3650,9", "'est' is not understood", {"weight": "2022 t"}),
    ],
)
def test_what_is_ambiguous_is_refused_and_the_remedy_works(table, message, remedy):
    with pytest.raises(InputError, match=message):
        read(*table.split("|"))
    assert read(*table.split("|"), **remedy).generation == approx(10)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("Date,t|2024-01,310|2024-02,290|Dekade 3 2024,100", {}, "line 4.*'dekade' is not under"),
        ("Year,t|2021,3650|2022,3650|2023 YTQ,900", {}, "'ytq' is not understood"),
        ("Site,2021,2022,2023p|a,1,2,3", {"unit": "t"}, "'2023p' is not a period"),
        ("Year,Month,t|2023,1,310|2023,2,280", {"date": "Year"}, "Add --date 'Month'"),
        ("Month,t|January,310|February,280", {"date": "Month"}, "year is in another column"),
        ("Year,Month,t|2023,Jan,310|2023,Feb,280|2023,,310", {}, "by the year .row 4"),
        ("Date,t|Jan-Mar 2023,900|Feb-Apr 2023,890", {}, "overlap"),
        ("Year,Value,Unit|2021,3650,t|2021,400,kg", {}, "all in one unit"),
        ("Year,t|2021,3650", {"every": "month"}, "Leave --every out"),
        ("Year,t|2021,3650", {"year_start": 13}, "not a month"),
    ],
)
def test_what_cannot_be_read_is_refused(table, options, message):
    with pytest.raises(InputError, match=message):
        read(*table.split("|"), **options)


def test_yearly_totals_dated_like_the_months_after_them_are_refused():
    lines = [f"{year}-01-01,3650" for year in range(2017, 2020)]
    lines += [f"2020-{month:02}-01,{10 * days(2020, month)}" for month in range(1, 13)]
    with pytest.raises(InputError, match="yearly totals"):
        read("Date,t", *lines)
    assert read("Date,t", *lines, until=2019).generation == approx(10)


def test_serial_dates_in_a_1904_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "records.xlsx"
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["Date", "Tonnes"])
    for day in range(14):
        book.active.append([(date(2024, 1, 1) - date(1904, 1, 1)).days + day, 10])
    book.save(path)
    assert fit(path).sources[0].first == date(2024, 1, 1)


@pytest.mark.parametrize(("start", "year"), [("1899-12-30", 2020), ("1904-01-01", 2024)])
def test_serial_dates_in_an_ods_workbook(tmp_path, start, year):
    first = (date(year, 1, 1) - date.fromisoformat(start)).days
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = [text.format("Date") + text.format("Tonnes")]
    rows += [number.format(first + day) + number.format(10) for day in range(14)]
    with zipfile.ZipFile(path := tmp_path / "records.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            "<office:document-content><office:body><office:spreadsheet>"
            f'<table:null-date table:date-value="{start}"/><table:table table:name="loads">'
            + "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
            + "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    [source] = fit(path).sources
    assert (source.first, source.generation) == (date(year, 1, 1), approx(10))
