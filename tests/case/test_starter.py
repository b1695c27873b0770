"""Starter cases: their figures against hand arithmetic, and that they plan whatever is asked."""

import json

import pytest

import capplan
from capplan.case.schema import TABLES, columns
from capplan.case.starter import greenhouse, starter_case
from capplan.case.starter.countries import countries, find_country
from capplan.case.starter.place import Place
from capplan.case.typical import typical_cells
from capplan.case.values import ends, mean
from capplan.plan.typical import worth_replacing
from tests.support import command

SHORT_TON = 0.90718474


def start(country="Kenya", population=20_000, **more):
    return starter_case(country, population, **{"start_year": 2027, **more})


def named(rows):
    return {row.key: row for row in rows}


@pytest.fixture(scope="module")
def surabaya():
    return start("Indonesia", 900_000)


@pytest.fixture(scope="module")
def town():
    return capplan.solve(start("Indonesia", 8000, years=8))


def test_a_country_gives_its_published_figures(surabaya):
    (source,) = surabaya.sources
    # The World Bank's tonnes and people for 2022 and 2050.
    then, later = 53_546_427 / 277_634_568 / 0.365, 95_755_530 / 320_462_393 / 0.365
    assert mean(source.per_person) == pytest.approx(then * (later / then) ** (5 / 28), rel=0.003)
    assert mean(source.growth) == pytest.approx((95_755_530 / 53_546_427) ** (1 / 28) - 1, abs=5e-4)
    assert mean(source.coverage) == pytest.approx(0.625)
    assert source.households == pytest.approx(900_000 / 3.86, rel=0.003)
    assert mean(named(surabaya.composition)["organics"].share) == pytest.approx(0.538, abs=0.002)


def test_every_country_has_figures_that_add_up():
    assert len(countries()) == 217
    for country in countries():
        assert find_country(country.name) == find_country(country.code.lower()) == country
        place = Place(country, 100_000, 2027, 20)
        assert 0.1 < country.per_person(2027).mean < 4 and 0 < country.coverage().low <= 1
        assert 0.96 < sum(place.treatment.values()) < 1 + 1e-9
        apart = sum(place.feed([stream]) for stream in place.materials)
        assert apart + place.feed(["other"]) == pytest.approx(1)


def test_an_implausible_figure_is_replaced_and_the_case_says_so():
    case = start("Burkina Faso")  # reported at 0.06 kg a day
    low, high = ends(case.sources[0].per_person)
    assert low > 0.15 and high == pytest.approx(3 * low, rel=0.01)
    assert "stand in for waste per person" in case.description
    assert "low-income group" in case._provenance.notes["sources", 0, ""]


def test_every_figure_has_a_source(surabaya):
    marked = {cell.address for cell in typical_cells(surabaya)}
    given = {
        f"{table}.{row.key}.{heading}"
        for table in set(TABLES) - {"periods", "rules", "scenarios"}
        for row in getattr(surabaya, table)
        for heading, column in columns(table).items()
        if column.form in ("number", "amount", "series")
        and getattr(row, column.attribute) != column.default
    }
    assert given - marked == {"sources.municipality.population"}


def test_greenhouse_factors_match_hand_arithmetic(surabaya):
    # A tonne of food: 150 kg of carbon, half decays, half of that as methane: 50 kg, times 27.
    assert greenhouse.buried({"food": 1}, "uncategorised") == pytest.approx(1.35 * 0.6)
    assert greenhouse.buried({"food": 2, "glass": 2}, "sanitary") == pytest.approx(0.675 * 0.45)
    assert greenhouse.fossil_carbon_dioxide({"plastic": 1, "food": 4}) == pytest.approx(0.55)
    plants = named(surabaya.facilities)
    assert mean(plants["composting"].emissions) == pytest.approx(0.108 + 0.0655, abs=1e-3)
    # 0.8 kg of methane, less 0.25 MWh of a grid at 0.68.
    assert mean(plants["digestion"].emissions) == pytest.approx(0.0216 - 0.17, abs=1e-3)
    assert plants["incinerator"].revenue is None  # its published cost is net of sales


def test_the_catalogue_fits_the_place(surabaya, town):
    assert {row.facility for row in surabaya.options} >= {"incinerator", "digestion", "transfer"}
    assert {row.facility for row in town.case.options} <= {"sorting", "composting"}
    cells = [row for row in surabaya.options if row.facility == "new-landfill"]
    prices = [mean(row.capital) / row.total for row in cells]
    assert len(prices) == 3 and prices == sorted(set(prices), reverse=True)
    assert "dump" not in named(start("Japan").facilities)
    assert town.builds.query("option == 'close'").facility.tolist() == ["dump"]


@pytest.mark.parametrize(
    ("country", "facility", "share"), [("Japan", "incinerator", 0.77), ("IDN", "dump", 0.19)]
)
def test_a_plan_starts_near_todays_split(country, facility, share):
    first = capplan.solve(start(country, 8000, years=8))
    intake = first.utilisation.query(f"facility == '{facility}'").intake.iloc[0]
    assert intake / first.network.collected[0, 0] == pytest.approx(share, abs=0.06)


def test_units_and_currency_change_nothing_real(town):
    other = start("Indonesia", 8000, years=8, units="us", currency="IDR", exchange_rate=14200)
    plan = capplan.solve(other)
    assert plan.cost == pytest.approx(town.cost * 14200, rel=1e-5)
    assert plan.tonnes * SHORT_TON == pytest.approx(town.tonnes, rel=1e-5)
    assert plan.emissions == pytest.approx(town.emissions, rel=1e-4)
    assert plan.cost_by_kind["haul"].sum() == pytest.approx(
        town.cost_by_kind["haul"].sum() * 14200, rel=1e-4
    )


@pytest.mark.parametrize(
    ("country", "population", "more"),
    [
        ("Malawi", 5000, {"years": 50}),
        ("India", 150_000, {"years": 5, "currency": "₹", "exchange_rate": 68}),
        ("Bahamas", 20_000_000, {"years": 7, "units": "us"}),
    ],
)
def test_it_plans_without_a_warning_even_at_the_unfavourable_ends(country, population, more):
    case = start(country, population, **more)
    assert capplan.check(case) == ()
    plan = capplan.solve(case)
    assert (plan.status, plan.caveats) == ("optimal", ())
    worst = {
        each.address: ends(each.cells[0][1])[not each.more_is_favourable]
        for each in plan.network.estimates
    }
    assert capplan.solve(case.with_values(worst), gap=0.05).cost > 0


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        *(("cote d'ivoire", "CIV"), ("Turkey", "TUR"), ("U.S.A.", "USA"), ("NA", "NAM")),
        *(("Saint Lucia", "LCA"), ("South Korea", "KOR"), ("the Gambia", "GMB"), ("uk", "GBR")),
        *(("Niger", "NER"), ("Vietnam", "VNM"), ("Trinidad & Tobago", "TTO"), ("Bosnia", "BIH")),
    ],
)
def test_a_country_is_found_as_people_write_it(typed, code):
    assert find_country(typed).code == code


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"country": "Indonsia"}, r"Did you mean Indonesia \(IDN\)"),
        ({"country": "Congo"}, r"more than one.*COD.*COG"),
        ({"country": None}, "needs a country"),
        ({"population": None}, "needs the number of people"),
        *(
            ({"population": people}, "--population: .* is not plausible")
            for people in (0, -5000, "900.000", 2e9, "many", float("nan"), True, 5000.5)
        ),
        ({"years": 2}, "from 5 to 50"),
        ({"start_year": 27}, "from 2000 to 2100"),
        ({"units": "imperial"}, "metric, us"),
        ({"currency": "EUR"}, "what one dollar buys of 'EUR'"),
        ({"exchange_rate": 3}, "name the currency"),
        ({"currency": "EUR", "exchange_rate": 0}, "--exchange-rate"),
        ({"population": 2e7, "currency": "IRR", "exchange_rate": 5e6}, "thousands of the currency"),
    ],
)
def test_a_bad_argument_is_named_with_its_remedy(arguments, words):
    with pytest.raises(capplan.InputError, match=words):
        start(**arguments)


def test_a_swing_is_what_the_range_does_to_the_cost(town):
    swings = {each.name: each.swing for each in worth_replacing(town)}
    assert len(swings) == 5 and [*swings.values()] == sorted(swings.values(), reverse=True)
    # Collection costs 50..100, and is paid at 75.
    collection = town.cost_by_kind["collection"].sum()
    assert swings["collection cost"] == pytest.approx(collection * 50 / 75)
    # Waste per person is known to 25% each way, and these costs are in proportion to it.
    by_tonne = sum(town.cost_by_kind[kind].sum() for kind in ("collection", "haul", "operating"))
    assert swings["waste per person"] == pytest.approx(by_tonne / 2, rel=0.005)


def test_results_name_what_to_replace_until_it_is_replaced():
    wrote = command("init", "a.yaml", "--country", "id", "--population", "6,000")
    assert "6,000 people in Indonesia" in wrote.out
    said = " ".join(command("solve", "a.yaml", "--out", "a.json").out.split())
    assert "rests on typical figures" in said and "collection cost ($" in said
    local = ("--set", "sources.*.collection_cost=31", "--plan", "a.json", "--json")
    typical = json.loads(command("solve", "a.yaml", *local).out)["typical_figures"]
    assert len(typical["inputs"]) == 5 and "collection cost" not in typical["note"]
    assert command("init", "b.yaml", "--years", "10").code == 2


@pytest.mark.parametrize("name", ["case.xlsx", "case.yaml", "folder"])
def test_the_marks_survive_a_file_and_lapse_with_the_figure(town, name, tmp_path):
    address = "sources.municipality.collection_cost"
    capplan.convert(town.case.with_values({address: "60..90"}), tmp_path / name)
    before, after = (
        {cell.address for cell in typical_cells(case)}
        for case in (town.case, capplan.load(tmp_path / name))
    )
    assert before - after == {address} and len(after) > 30


@pytest.mark.parametrize("name", ["case.xlsx", "case.yaml", "folder"])
def test_converted_prices_open_without_a_warning(name, tmp_path):
    # 2.08 dollars are 1.768 euros, whose point could be taken for a thousands separator.
    more = {"currency": "EUR", "exchange_rate": 0.85}
    capplan.init(tmp_path / name, country="IDN", population=900_000, **more)
    case = capplan.load(tmp_path / name)
    assert ends(named(case.facilities)["transfer"].cost) == (1.768, 5.304)
    assert capplan.check(case) == ()
