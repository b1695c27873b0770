"""Units in headings, and thousands and millions in cells."""

import pytest

from capplan.case import check, format_value, load, units
from capplan.case.schema import TABLES, columns
from tests.case.samples import faults, folder, only_fault, tiny, with_cell, workbook


def headed(table, attribute, heading, value, **settings):
    case = tiny(**settings)
    if table == "routes":
        pairs = (("town", "tip"), ("town", "mill"), ("mill", "tip"))
        case["routes"] = [{"from": origin, "to": end} for origin, end in pairs]
    case[table][0].pop(attribute, None)
    case[table][0][heading] = value
    return case


@pytest.mark.parametrize(
    ("address", "heading", "value", "expected"),
    [
        ("sources.generation", "Generation (t/yr)", 3650, 10),
        ("sources.generation", "generation_tpa", "3.65k", 10),
        ("sources.generation", "Generation [kt/a]", "[3.65, 7.3]", (10, 20)),
        ("sources.generation", "Annual generation", 365, 1),
        ("sources.generation", "generation, tonnes per week", 70, 10),
        ("sources.generation", "generation (kg/day)", 500, 0.5),
        ("sources.generation", "generation ('000 tonnes p.a.)", 73, 200),
        ("sources.generation", "generation (Mt/yr)", 0.365, 1000),
        ("facilities.capacity", "Capacity (tpd)", 12, 12),
        ("facilities.capacity", "Capacity (ktpa)", 36.5, 100),
        ("facilities.capacity", "Capacity (t/month)", 365, 12),
        ("facilities.capacity", "capacity (short tons/day)", 100, 90.718474),
        ("facilities.total_capacity", "Total capacity (kt)", 1.1, 1100),
        ("facilities.total_capacity", "Total capacity (1,000 t)", 2, 2000),
        ("facilities.cost", "Cost ($/t)", 20, 20),
        ("facilities.cost", "Cost per tonne", 20, 20),
        ("facilities.cost", "cost (USD/kg)", 0.02, 20),
        ("facilities.fixed_cost", "Fixed cost ($'000/yr)", 45, 45_000),
        ("facilities.fixed_cost", "Fixed cost ($/month)", 10, 120),
        ("facilities.emissions", "Emissions (kg CO2e/t)", -350, -0.35),
        ("facilities.outage_length", "Outage length (days)", 14, 2),
        ("facilities.outage_weeks", "Outage weeks (weeks/yr)", 3, 3),
        ("options.capital", "Capital ($m)", 6.1, 6_100_000),
        ("options.capital", "capital (k€)", 450, 450_000),
        ("options.capital", "capital (MEUR)", 2, 2e6),
        ("options.capital", "Capital ($000s)", 450, 450_000),
        ("options.capital", "Capital (in millions of USD)", 2, 2e6),
        ("options.life", "Life (years)", 20, 20),
        ("options.lead", "Lead (months)", 18, 1.5),
        ("periods.max_emissions", "Max emissions (kt CO2e)", 3, 3000),
        ("periods.diversion", "Diversion (%)", 35, 0.35),
        ("composition.share", "share %", "25%", 0.25),
        ("routes.km", "Distance (miles)", 10, 16.09344),
        ("routes.miles", "miles", 10, 10),
        ("routes.km", "distance_km", 10, 10),
    ],
)
def test_a_unit_in_a_heading_is_converted(address, heading, value, expected):
    table, attribute = address.split(".")
    case = load(headed(table, attribute, heading, value))
    assert getattr(getattr(case, table)[0], attribute) == expected


@pytest.mark.parametrize(
    ("address", "heading", "value", "words"),
    [
        ("sources.generation", "generation (t)", 5, "does not fit generation"),
        ("sources.generation", "generation (m3/d)", 5, "does not fit generation"),
        ("sources.generation", "generation (kg/person/day)", 5, "does not fit generation"),
        ("sources.generation", "generation (MT/yr)", 5, "metric tonnes or millions"),
        ("sources.generation", "generaton (t/yr)", 5, "Did you mean 'generation (t/yr)'?"),
        ("facilities.capacity", "capacity (t/h)", 5, "not a unit"),
        ("facilities.cost", "cost ($/yr)", 5, "does not fit cost"),
        ("facilities.cost", "cost ($m)", 5, "does not fit cost"),
        ("options.capital", "capital ($/t)", 5, "does not fit capital"),
        ("options.capital", "capital ($m)", "6M", "already in thousands or millions"),
        ("options.capital", "capital (€m)", 6, "no exchange rate"),
        ("options.capital", "capital ($m 2024)", 6, "or else 'capital (2024 $m)'"),
        ("options.capital", "capital (USD 2030)", 6e6, "'capital 2030 (USD)' for a period"),
        ("composition.share", "share (%)", 0.25, "may be 0.25% or 25%"),
        ("routes.km", "km (m)", 5, "metres or miles"),
        ("routes.km", "km", "500m", "not a number"),
        ("options.capital", "capital", "5..7M", "5M..7M"),
        ("options.capital", "capital", [5, "7 million"], "5M..7M"),
        ("options.capital", "capital", "1,200 million", "ambiguous"),
        ("facilities.cost", "cost", "€1.500", "ambiguous"),
    ],
)
def test_a_unit_that_does_not_fit_or_is_in_doubt_is_refused(address, heading, value, words):
    assert words in faults(headed(*address.split("."), heading, value, currency="$"))[0]


def test_every_column_of_amounts_has_a_unit():
    forms = ("whole", "number", "amount", "series")
    named = {c.attribute for t in ("", *TABLES) for c in columns(t).values() if c.form in forms}
    assert named - {"max_builds", "at_least", "at_most", "start_year"} == set(units.KIND)


def test_units_go_with_periods_estimates_and_the_rate_unit(tmp_path):
    sources = "name,Generation 2030 (t/d),generation (kt/yr) 2035\ntown,10..20,4"
    case = load(folder(tmp_path, sources=sources, settings="rate_unit,t/yr"))
    assert format_value(case.sources[0].generation) == "[3650..7300, 4000]"
    assert check(case) == ()


def test_a_percent_format_is_not_divided_again(tmp_path):
    def edit(book):
        book["composition"]["B3"].number_format = "0%"

    rows = [["stream", "Share (%)"], ["food", 30], ["paper", 0.25], ["cells", 0.5]]
    case = load(workbook(tmp_path, edit, composition=rows))
    assert [row.share for row in case.composition] == [0.3, 0.25, 0.005]


def test_headings_give_the_currency_when_the_settings_do_not():
    assert load(headed("options", "capital", "capital (£m)", 2)).currency == "£"
    assert load(headed("options", "capital", "capital ($m)", 2, currency="CAD")).currency == "CAD"


def test_a_change_to_a_converted_column_says_its_unit():
    case = headed("facilities", "capacity", "capacity (t/yr)", 3650, rate_unit="t/d")
    assert check(case) == ()
    (warning,) = check(load(case, set={"facilities.mill.capacity": 7300}))
    assert "read in t/d, not in the unit of 'capacity (t/yr)'" in warning.message
    (warning,) = check(case | {"scenarios": [{"name": "x", "set": "rate_unit", "to": "t/yr"}]})
    assert "changes the meaning" in warning.message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("$6M", "6000000"),
        ("1.2 million", "1200000"),
        ("1.1m", "1100000"),
        ("450k", "450000"),
        ("2bn", "2000000000"),
        ("1,5 Mio. €", "1500000"),
        ("Rs 12 crore", "120000000"),
        ("Rp 1.200.000", "1200000"),
        ("500..1.2k", "500..1200"),
        ("triangular($5M, $6M, $8.5M)", "triangular(5000000, 6000000, 8500000)"),
    ],
)
def test_thousands_and_millions_in_a_cell(text, expected):
    assert format_value(load(with_cell("options", "capital", text)).options[0].capital) == expected


def test_a_point_that_may_mark_thousands_is_never_passed_in_silence():
    assert "write 120000" in check(with_cell("facilities", "cost", "120.000"))[0].message
    pointed = {"discount_rate": "0.04"}
    assert "ambiguous" in only_fault(with_cell("facilities", "cost", "Rp 120.500") | pointed)
    assert check(with_cell("facilities", "cost", "12.125") | pointed) == ()
    in_rupiah = with_cell("facilities", "cost", "12.125") | pointed | {"currency": "Rp"}
    assert "write 12125" in check(in_rupiah)[0].message
    assert "ambiguous" in only_fault(with_cell("facilities", "cost", "12.500") | {"currency": "Rp"})


def test_a_unit_in_a_title_is_pointed_out(tmp_path):
    rows = [["Waste in tonnes per year"], ["name", "generation"], ["town", 3650]]
    (warning,) = check(workbook(tmp_path, sources=rows))
    assert "says 'tonnes per year', but rates are read as t/d" in warning.message
    assert check(workbook(tmp_path, sources=rows, settings=[["rate_unit", "t/yr"]])) == ()
