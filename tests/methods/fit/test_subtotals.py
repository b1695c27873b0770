"""Subtotals, names written once, strays and occasional loads. All records are illustrative."""

import random
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from capplan.methods.fit import fit
from tests.methods.fit.support import days, rates, read, said
from tests.support import command

FAULTS = Path(__file__).parents[2] / "faults" / "records"
FIT = "--weight Tonnes --unit t"
DAYS = [date(2024, 1, 1) + timedelta(day) for day in range(728)]


@pytest.mark.parametrize(
    ("arguments", "key", "right"),
    [
        (f"quarters.csv --date Quarter {FIT}", "generation", {"all": 10}),
        (f"daily-subtotals.csv --date Date {FIT}", "generation", {"all": 10}),
        (f"total-row-no-by.csv --date Month {FIT}", "generation", {"all": 10}),
        (f"undated-subtotals.csv --date Date {FIT}", "tonnes", {"all": 120}),
        (
            f"filldown-name.csv --date Month --by District {FIT}",
            "generation",
            {"North": 6, "South": 4},
        ),
        (f"stray-date.csv --date Date {FIT}", "generation", {"all": 4975 / 70}),
        (f"years.csv --date Year {FIT}", "generation", {"all": 10}),
        (f"years.csv --date Year {FIT}", "trend", {"all": 0}),
        (f"year-month.csv --date Year --date Month {FIT}", "generation", {"all": 10}),
        ("wide.csv --by District --unit t", "generation", {"North": 6, "South": 4}),
        ("year-month.csv", "generation", {"all": 10}),
        ("undated-subtotals.csv", "tonnes", {"all": 120}),
    ],
)
def test_files_that_were_once_misread(arguments, key, right):
    name, *flags = arguments.split()
    sources = command("fit", FAULTS / name, *flags, "--json").json["sources"]
    assert {each["name"]: each[key] for each in sources} == approx(right, abs=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_subtotals_change_nothing_however_they_are_written(seed):
    chance = random.Random(seed)
    label = chance.choice(["Total", "Zwischensumme", "Totaal regio", "合計", "", "Wessex"])
    dated, above, outline, grand = (chance.random() < 0.5 for _ in range(4))
    lines, truth = [], dict.fromkeys(["North", "South", "East"], 0)
    for month in range(1, 7):
        weights = {name: round(chance.uniform(290, 310), 1) for name in truth}
        rows = [[f"2023-{month:02}", name, weight] for name, weight in weights.items()]
        truth = {name: truth[name] + weights[name] for name in truth}
        total = [f"2023-{month:02}" * dated, label, round(sum(weights.values()), 1)]
        rows.insert(0 if above else 3, total)
        for row in rows[1:] if outline and dated else ():
            row[0] = ""
        lines += [",".join(map(str, row)) for row in rows]
    lines += [f",Grand total,{sum(truth.values()):.1f}"] * grand
    options = {"date": "Month", "keep_outliers": True}
    named = read("Month,District,Tonnes", *lines, by="District", **options)
    assert {each.name: each.tonnes for each in named.sources} == approx(truth)
    whole = read("Month,District,Tonnes", *lines, **options)
    assert whole.sources[0].tonnes == approx(sum(truth.values()))
    assert said(whole, "total")
    assert not whole.warnings


@pytest.mark.parametrize("seed", range(20))
def test_no_load_is_taken_for_a_subtotal(seed):
    chance = random.Random(seed)
    haulers = ["Total Waste", "All Clear", "City", "", "Sum Ltd"]
    loads = [
        (day, chance.choice(haulers), chance.randint(1, 9))
        for day in DAYS[:28]
        for _ in range(chance.randint(2, 6))
    ]
    lines = [f"{n},{day},{hauler},{weight}" for n, (day, hauler, weight) in enumerate(loads)]
    [source] = read("Ticket,Date,Hauler,Tonnes", *lines, keep_outliers=True).sources
    assert source.tonnes == sum(weight for *_, weight in loads)


def test_regions_and_their_country_are_found_by_arithmetic():
    chance, lines, truth = random.Random(1), [], 0
    for year in range(2018, 2023):
        a, b, c, d = (chance.randint(900, 1100) for _ in range(4))
        areas = {
            "Land": a + b + c + d,
            "West": a + b,
            "a": a,
            "b": b,
            "East": c + d,
            "c": c,
            "d": d,
        }
        lines += [f"{year},{name},{weight}" for name, weight in areas.items()]
        truth += a + b + c + d
    assert read("Year,Area,Tonnes", *lines).sources[0].tonnes == truth
    assert read("Year,Area,Tonnes", *lines, keep_totals=True).sources[0].tonnes == 3 * truth


def test_totals_across_and_down_are_both_left_out():
    districts, kinds = {"North": 0.6, "South": 0.4, "Total": 1}, {"a": 7, "b": 3, "All": 10}
    lines = [
        f"{year},{district},{kind},{share * rate * 365:g}"
        for year in (2021, 2022)
        for district, share in districts.items()
        for kind, rate in kinds.items()
    ]
    assert rates(read("Year,District,Kind,t", *lines)) == {"all": 10}
    assert rates(read("Year,District,Kind,t", *lines, by="District")) == {"North": 6, "South": 4}


def test_a_dated_row_that_closes_each_month_is_a_subtotal():
    lines = []
    for day in DAYS[:91]:
        lines.append(f"{day},10")
        lines += [f"{day},{10 * day.day}"] * (day.day == days(2024, day.month))
    assert read("Date,t", *lines).generation == approx(10)


def test_totals_are_the_records_where_there_is_nothing_else():
    lines = ["2021,Total,3650", "2022,Paper,650", "2022,Rest,3000", "2022,Total,3650"]
    assert read("Year,Kind,t", *lines).sources[0].tonnes == 7300


def test_fixed_shares_that_happen_to_add_up_are_counted_with_a_warning():
    shares = {"North": 5, "South": 3, "East": 2}
    lines = [f"{day},{name},{rate}" for day in DAYS[:14] for name, rate in shares.items()]
    result = read("Date,District,t", *lines, by="District")
    assert rates(result) == shares
    assert "'North'" in said(result, "doubt")


@pytest.mark.parametrize(
    ("label", "rate", "words"), [("Total Wessex", 10, "Counted"), ("Total", 3, "do not add up")]
)
def test_a_total_that_the_weights_do_not_bear_out_gets_a_warning(label, rate, words):
    kinds = {"Paper": 2, "Glass": 1, label: 7}
    lines = [f"{day},{kind},{rate}" for day in DAYS[:14] for kind, rate in kinds.items()]
    result = read("Date,Kind,t", *lines)
    [warning] = result.warnings
    assert result.generation == approx(rate)
    assert label in warning
    assert words in warning


def test_a_name_that_is_merely_missing_is_not_filled_down():
    lines = [f"{day},{name},{t}" for day in DAYS[:14] for name, t in (("a", 6), ("b", 3), ("", 1))]
    assert rates(read("Date,Site,t", *lines, by="Site")) == {"a": 6, "b": 3, "unnamed": 1}


def test_merged_names_and_dates_speak_for_each_of_their_rows(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "records.xlsx"
    for row in ["Year", "Site", "t"], [2021, "a", 365], [None, None, 730], [None, "b", 365]:
        book.active.append(row)
    book.active.merge_cells("A2:A4")
    book.active.merge_cells("B2:B3")
    book.save(path)
    assert rates(fit(path, by="Site")) == {"a": 3, "b": 1}


@pytest.mark.parametrize(
    "offsets", [(3, 50, 130, 175, 260, 330, 420, 500, 610, 722), range(4, 728, 60)]
)
def test_occasional_loads_are_not_monthly_totals(offsets):
    lines = [f"{day},town,10" for day in DAYS] + [f"{DAYS[at]},farm,5" for at in offsets]
    farm = read("Date,Site,t", *lines, by="Site").sources[0]
    assert farm.every == "day"
    assert farm.generation == approx(5 * len(offsets) / 728, rel=0.01)


@pytest.mark.parametrize("monthly", [False, True])
def test_zero_gaps_starts_at_each_sources_own_first_record(monthly):
    rows = [(day, days(day.year, day.month)) for day in DAYS if day.day == 1] if monthly else []
    rows = rows or [(day, 1) for day in DAYS]
    lines = [f"{day},old,{6 * length}" for day, length in rows]
    lines += [f"{day},new,{4 * length}" for day, length in rows if day >= date(2025, 2, 1)]
    assert rates(read("Date,Site,t", *lines, by="Site", zero_gaps=True)) == {"new": 4, "old": 6}


@pytest.mark.parametrize("strays", [(-6,), (-200, -100), (75,), (33, 38)])
def test_stray_tickets_add_no_empty_days(strays):
    lines = [f"{day},14" for day in DAYS[:28] + DAYS[42:70] if day.weekday() < 5]
    lines += [f"{DAYS[0] + timedelta(day)},1" for day in strays]
    result = read("Date,t", *lines)
    assert result.generation == approx(10)
    assert said(result, "stray")
