"""Records as people and their software save them."""

import json
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from capplan.case import load
from capplan.errors import InputError
from capplan.methods.fit import fit
from capplan.methods.fit.dates import AmbiguousDateError, read_dates
from tests.support import village

DAYS = [date(2024, 1, 1) + timedelta(day) for day in range(28)]


def table(weight="1500", *, header="day,kg", line="{},{}"):
    return "\n".join([header, *(line.format(day, weight) for day in DAYS)]) + "\n"


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        path = tmp_path / "records.csv"
        path.write_bytes(text.encode(encoding))
        return fit(path, **{"date": "day", "weight": "kg", "unit": "kg"} | options)

    return run


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-15", "2024/3/15", "20240315", "20240315T0830", "15032024", "2024年3月15日"),
        *("2024-03-15T23:30:00-05:00", "2024-03-15 08:30:00.123Z", "3/15/2024 8:30 PM"),
        *("15/03/2024", "15.3.24", "03-15-24", "15-Mar-24", "15MAR2024", "Fri 15/03/2024"),
        *("Friday, March 15th, 2024", "15. März 2024", "15 de marzo de 2024", "2024 Mar 15"),
        *("45366", "45366.35", "2024-W11-5"),
    ],
)
def test_spellings_of_a_day(text):
    assert read_dates([text])[text][:3] == (date(2024, 3, 15), date(2024, 3, 15), "day")


@pytest.mark.parametrize(
    "text", ["2024-03", "2024 / 03", "03/2024", "202403", "2024M03", "March 2024", "Mar-24"]
)
def test_spellings_of_a_month(text):
    assert read_dates([text])[text][:3] == (date(2024, 3, 1), date(2024, 3, 31), "month")


@pytest.mark.parametrize("text", ["", "Total", "1234", "2024-02-30", "31/31/2024", "0001-01-01"])
def test_what_is_no_date(text):
    assert not read_dates([text])


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y"])
def test_one_telling_date_settles_the_order_of_all(form):
    days = read_dates(day.strftime(form) for day in DAYS)
    assert [day.first for day in days.values()] == DAYS


@pytest.mark.parametrize(
    ("texts", "remedy"),
    [
        (["01/02/2024", "01/03/2024"], "--date-order dmy .* or mdy"),
        ([day.strftime("%y-%m-%d") for day in DAYS], "or ymd"),
        (["13/01/2024", "01/14/2024"], "one way"),
    ],
)
def test_an_order_that_cannot_be_told_is_refused(texts, remedy):
    with pytest.raises(AmbiguousDateError, match=remedy):
        read_dates(texts)


def test_the_flag_settles_the_order(read):
    text = "day,kg\n" + "".join(f"01/{n:02}/2023,{1000 + n}\n" for n in range(1, 13))
    with pytest.raises(InputError, match=r"line 3: '01/02/2023' could be 1 February"):
        read(text)
    assert read(text, date_order="dmy").sources[0].every == "month"
    assert read(text, date_order="mdy").sources[0].every == "day"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table().replace("\n", "\r\n"), "utf-16"),
        (table("1.500,0", header=" Day ;KG", line="{};{}"), "utf-8-sig"),
        (table('"1,500.0"'), "utf-8"),
        (table("1500 kg"), "utf-8"),
        ("Wiegebrücke\n\n" + table() + "day,kg\n,\nTotal,42000\n", "cp1252"),
    ],
)
def test_a_file_that_only_looks_different_gives_the_same_level(read, text, encoding):
    assert read(text, encoding).generation == approx(1.5)


def test_an_ambiguous_weight_is_refused_until_the_decimal_sign_is_given(read):
    text = table("1,500", header="day;kg", line="{};{}")
    with pytest.raises(InputError, match=r"line 2: '1,500'.*--decimal"):
        read(text)
    assert read(text, decimal="point").generation == approx(1.5)
    assert read(text, decimal="comma").generation == approx(0.0015)


@pytest.mark.parametrize(
    ("unit", "tonnes"), [("t", 2000), ("lb", 0.90718474), ("short-ton", 1814.36948)]
)
def test_weights_are_added_up_and_converted(read, unit, tonnes):
    text = table("1500,500,", header="day,kg,paper,glass")
    result = read(text, weight=["kg", "paper", "glass"], unit=unit)
    assert result.generation == approx(tonnes)
    assert {"unit", "part-blank"} <= {note.kind for note in result.notes}


def test_a_workbook_is_read_from_the_sheet_that_has_the_columns(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "records.xlsx"
    book.active.append(["About these records"])
    options = {"date": "day", "weight": "t", "unit": "t"}
    for name, tonnes in ("north", 1.234), ("south", 2):
        sheet = book.create_sheet(name)
        sheet.append(["Day", "t"])
        for day in DAYS:
            sheet.append([datetime(day.year, day.month, day.day, 8, 30), tonnes])
        book.save(path)
        if name == "north":
            assert fit(path, **options).generation == approx(1.234)
    with pytest.raises(InputError, match="--sheet"):
        fit(path, **options)
    assert fit(path, sheet="South", **options).generation == approx(2)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table(), {"weight": "kgs"}, "Did you mean 'kg'"),
        (table(), {"weight": ["kg", "KG"]}, "named twice"),
        (table(), {"unit": "tons"}, "kg, t, lb or short-ton"),
        (table(), {"since": "01/02/2024"}, "not a clear date"),
        (table(), {"since": "2025"}, "from 2024-01-01 to 2024-01-28"),
        (table(), {"until": "2024-01-03"}, "at least a week"),
        (table(), {"forecast": [5]}, "not a year"),
        (table(), {"date": "kg", "weight": "day"}, "is not a weight"),
        (table("1,500"), {}, "more cells than the header"),
        (table("0"), {}, "no waste"),
        (table(line="day {1},{1}"), {}, "is not a date"),
        ("day,kg\n2022-01-05,5\n2023-03-09,6\n", {}, "months apart"),
        ("day,kg\n", {}, "no records"),
    ],
)
def test_bad_input_names_its_cause(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    step=st.sampled_from([1, 3, 7, 30]),
    weights=st.lists(
        st.sampled_from(["10", "11", "9", "14", "0", "", "-3", "500", "1e-6"]), max_size=120
    ),
    skipped=st.sets(st.integers(0, 120)),
    flags=st.fixed_dictionaries({"zero_gaps": st.booleans(), "keep_outliers": st.booleans()}),
)
@pytest.mark.filterwarnings("error")
def test_any_records_give_rows_that_a_case_accepts_or_an_input_error(
    tmp_path_factory, step, weights, skipped, flags
):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    lines = [
        f"{DAYS[0] + timedelta(step * index)},{weight},{'ab'[index % 5 == 0]}"
        for index, weight in enumerate(weights * 3)
        if index not in skipped
    ]
    path.write_text("\n".join(["day,t,place", *lines]))
    try:
        result = fit(path, date="day", weight="t", unit="t", by=["place"] * (step == 3), **flags)
    except InputError:
        return
    json.dumps(result.to_dict(), allow_nan=False)
    assert len(load(village(sources=result.rows())).sources) == len(result.sources)
