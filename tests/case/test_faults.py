"""Inputs that once gave a wrong number in silence, each with its right value."""

from pathlib import Path

import openpyxl
import pytest

from capplan import solve
from capplan.case import cases, check, init, load
from capplan.case.checks import timing
from capplan.support.words import did_you_mean
from tests.case.samples import faults, folder, only_fault, tiny, with_cell, workbook

FAULTS = Path(__file__).parents[1] / "faults" / "cases"
TIP = {"name": "tip", "kind": "landfill", "cost": 50}
SITES = [
    ["name", "kind", "capacity", "cost"],
    ["East", "landfill", 70, 10],
    ["West", "landfill", 80, 10],
]


def warnings(source, **options):
    return "\n".join(map(str, check(load(source, **options))))


def in_each_format(tmp_path, table, rows):
    """A workbook, a CSV folder and a dict, each of a small case with this table."""
    (csv := tmp_path / "csv").mkdir()
    text = "\n".join(",".join("" if c is None else str(c) for c in row) for row in rows)
    plain = {
        "periods": [{"name": 2030, "years": 5}, {"name": 2035, "years": 5}],
        "sources": [{"name": "town", "generation": 100}],
        "facilities": [TIP],
        table: [
            {key: cell for key, cell in zip(rows[0], row, strict=False) if cell is not None}
            for row in rows[1:]
        ],
    }
    return workbook(tmp_path, **{table: rows}), folder(csv, **{table: text}), plain


@pytest.mark.parametrize(
    ("name", "row", "words"),
    [("total-facilities", 4, "Total capacity"), ("section-heading", 2, "Existing sites")],
)
def test_a_row_that_is_no_facility_is_refused(tmp_path, name, row, words):
    assert f"row {row}: facilities.{words}:" in only_fault(FAULTS / f"{name}.xlsx")
    book = openpyxl.load_workbook(FAULTS / f"{name}.xlsx")
    book["facilities"].delete_rows(row)
    book.save(tmp_path / "mended.xlsx")
    assert solve(load(tmp_path / "mended.xlsx")).cost == pytest.approx(36_500)


@pytest.mark.parametrize(("name", "cost"), [("renamed-settings", 100), ("unit-headings", 36_500)])
def test_settings_and_units_are_read(name, cost):
    assert solve(load(FAULTS / f"{name}.xlsx")).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("name", "words"),
    [("merged-tonnage.xlsx", "merged over B2:B3"), ("rupiah.yaml", "'Rp 120.000' is ambiguous")],
)
def test_what_could_mean_two_things_is_refused(name, words):
    assert words in only_fault(FAULTS / name)


@pytest.mark.parametrize(
    ("name", "fact", "remedy"),
    [
        ("life-overrun", "serves 25 years on a life of 6 years", "shorter periods"),
        ("full-cell", "gets 75% of its capital back", "life blank"),
    ],
)
def test_check_warns_of_what_makes_a_build_look_cheap(name, fact, remedy):
    (warning,) = check(FAULTS / f"{name}.yaml")
    assert fact in warning.message and remedy in warning.message


def test_a_cell_with_room_left_earns_its_salvage():
    case = load(FAULTS / "full-cell.yaml")
    assert timing.cell_salvage(case, case.options[0], 0, filled=0.25) == ""
    assert "when 50% full" in timing.cell_salvage(case, case.options[0], 0, filled=0.5)


def test_a_long_wait_for_a_period_is_pointed_out():
    assert "after 5 years on a lead of 1 year," in warnings(with_cell("options", "lead", 1))
    assert warnings(with_cell("options", "lead", 5)) == ""


def test_no_shipped_case_has_a_warning(tmp_path):
    for source in (*cases(), *init(tmp_path / "start.yaml")):
        assert check(source) == (), source


SOURCES = [["name", "generation"], ["a", 6], ["b", 4]]


@pytest.mark.parametrize(
    ("table", "rows", "label"),
    [
        ("sources", [*SOURCES, ["All districts", 10]], "All districts"),
        ("sources", [SOURCES[0], ["Summe", 10], *SOURCES[1:]], "Summe"),
        ("sources", [*SOURCES, ["North total", 10], ["c", 7]], "North total"),
        ("periods", [["name", "years"], [2030, 5], [2035, 5], ["Totaal", 10]], "Totaal"),
        ("composition", [["stream", "share"], ["a", 0.2], ["b", 0.1], ["Total", 0.3]], "Total"),
        ("facilities", [*SITES, ["Total capacity", None, 170, None]], "Total capacity"),
        ("facilities", [*SITES, ["合計", None, 150, 20]], "合計"),
        ("facilities", [SITES[0], ["Old sites", None, 150, None], *SITES[1:]], "Old sites"),
        ("facilities", [*SITES, ["Proposed sites", None, None, None]], "Proposed sites"),
        (
            "options",
            [
                ["facility", "name", "size", "capital"],
                ["tip", "a", 10, 1e6],
                ["tip", "b", 30, 2e6],
                ["tip", "Subtotal", 40, 3e6],
            ],
            "Subtotal",
        ),
    ],
)
def test_totals_and_headings_are_refused_in_every_format(tmp_path, table, rows, label):
    for source in in_each_format(tmp_path, table, rows):
        assert f"{label}: " in only_fault(source)


def test_a_heading_in_any_words_is_known_by_its_empty_row(tmp_path):
    rows = [SITES[0], ["Pohjoinen alue", None, None, None], *SITES[1:]]
    *sheets, plain = in_each_format(tmp_path, "facilities", rows)
    assert all("like a heading" in only_fault(source) for source in sheets)
    assert "any amount for free" in warnings(plain)


@pytest.mark.parametrize(
    ("table", "rows", "words"),
    [
        ("sources", [*SOURCES, ["Eastshire", 10]], "sum of the rows above"),
        (
            "sources",
            [SOURCES[0], ["N", 10], *SOURCES[1:], ["S", 7], ["c", 2], ["d", 5]],
            "rows below",
        ),
        ("facilities", [*SITES, ["Average", None, 75, 10]], "If it sums the others"),
        ("facilities", [*SITES, ["Region", None, 150, None]], "sum of the rows beside it"),
        ("sources", [*SOURCES, ["Citywide", 3]], "If it sums the others"),
        ("sources", [SOURCES[0], ["Total", 10]], ""),
        ("sources", [*SOURCES, ["Allendale", 11]], ""),
        ("periods", [["name", "years"], [2030, 5], [2035, 5], [2040, 10]], ""),
        ("facilities", [*SITES, ["Totalgaz plant", "landfill", 150, 12]], ""),
        ("facilities", [SITES[0], ["Reuse shop", None, None, None], *SITES[1:]], "for free"),
        ("facilities", [*SITES, ["Scouts", None, None, None]], "for free"),
    ],
)
def test_rows_that_may_be_real_keep_opening(tmp_path, table, rows, words):
    for source in in_each_format(tmp_path, table, rows):
        assert len(getattr(load(source), table)) == len(rows) - 1
        assert words in warnings(source) if words else not warnings(source)


def test_a_price_may_be_merged_down_but_not_across_columns(tmp_path):
    def merged(cells):
        return workbook(tmp_path, lambda b: b["facilities"].merge_cells(cells), facilities=SITES)

    assert [row.cost for row in load(merged("D2:D3")).facilities] == [10, 10]
    assert "C2:C3" in only_fault(merged("C2:C3"))
    assert "different columns" in only_fault(merged("C2:D2"))


def test_settings_are_found_under_any_name(tmp_path):
    given = [["Our inputs"], ["Discount rate (%)", 4], ["Rate unit", "t/yr"]]
    case = load(workbook(tmp_path, Inputs=given))
    assert (case.discount_rate, case.rate_unit) == (0.04, "t/yr")
    both = workbook(tmp_path, Inputs=given, settings=[["discount_rate", 0.04]])
    assert "'Inputs' gives rate_unit" in only_fault(both)
    assert "read as the settings" in faults(workbook(tmp_path, Inputs=[*given, ["tax", 1]]))[0]
    assert "was not read" in warnings(workbook(tmp_path, Sums=[["currency", "rate"], ["EUR", 1]]))
    case = load(folder(tmp_path, parameters="rate_unit,discount_rate\nt/week,3%"))
    assert (case.discount_rate, case.rate_unit) == (0.03, "t/week")
    assert tmp_path / "parameters.csv" in case.files


def test_a_unit_beside_a_setting_is_converted(tmp_path):
    rows = [["setting", "value", "unit"], ["haul_cost", 1.609344, "$/t-mile"]]
    assert load(workbook(tmp_path, settings=rows)).haul_cost == 1


def test_a_listed_route_is_said_to_remove_the_others():
    only = "Listing 1 route has removed the default ones"
    case = tiny(routes=[{"from": "town", "to": "tip"}], outputs=[])
    assert only in warnings(case)
    case["sources"].append({"name": "village", "generation": 5})
    assert only in faults(case)[0]


@pytest.mark.parametrize(
    "key", ["inflation", "location", "duration", "interest_rate", "population", "capital"]
)
def test_no_unrelated_name_is_suggested(key):
    known = ["correlation", "generation", "discount_rate", "capacity", "description"]
    assert did_you_mean(key, known).startswith("Choose from")


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("sources", "name,population,per_person\nNorth,6000,1\nSouth,4100,1\nAnytown,10100,1"),
        ("periods", "name,years\n2030,5\n2035,5\n2030-2039,10"),
    ],
)
def test_a_sum_of_people_or_of_periods_gets_a_warning(tmp_path, table, rows):
    assert "equals the sum of the rows above" in warnings(folder(tmp_path, **{table: rows}))


def test_a_total_of_programmes_is_refused(tmp_path):
    rows = "name,streams,capture,fixed_cost\na,food,0.2,700\nb,food,0.2,300\nTotal,food,0.4,1000"
    path = folder(tmp_path, programmes=rows, composition="stream,share,captured\nfood,0.3,0")
    assert "Its fixed_cost is the sum of the other rows" in only_fault(path)


def test_a_name_merged_across_the_table_is_a_heading(tmp_path):
    rows = [SITES[0], ["Existing landfill"], *SITES[1:]]
    path = workbook(tmp_path, lambda book: book["facilities"].merge_cells("A2:D2"), facilities=rows)
    assert "merged across the table" in only_fault(path)


def test_thousands_in_a_title_get_a_warning(tmp_path):
    path = workbook(tmp_path, facilities=[["All money in $'000"], *SITES])
    assert "figures are read in full" in warnings(path)


@pytest.mark.parametrize(
    ("heading", "figure"), [("Mg/a", 36_500), ("ton/hari", 100), ("tpm", 36_500 / 12)]
)
def test_rates_as_other_countries_head_them(tmp_path, heading, figure):
    path = workbook(tmp_path, sources=[["name", f"generation ({heading})"], ["town", figure]])
    assert load(path).sources[0].generation == pytest.approx(100)


@pytest.mark.parametrize("heading", ["2024 $k", "x1000", "$k, 2024 prices"])
def test_money_with_the_year_of_its_prices(tmp_path, heading):
    rows = [["name", "kind", "cost", f"fixed cost ({heading})"], ["tip", "landfill", 50, 6]]
    assert load(workbook(tmp_path, facilities=rows)).facilities[0].fixed_cost == 6000


def test_a_source_named_on_the_first_row_of_its_group_alone(tmp_path):
    def warnings(*rows):
        sources = [["name", "generation"], ["north", 70], ["south", 40]]
        composition = [["source", "stream", "share"], *rows]
        return check(workbook(tmp_path, sources=sources, composition=composition))

    north, blank, south = ["north", "food", 0.3], [None, "paper", 0.2], ["south", "food", 0.4]
    (warning,) = warnings(north, blank, south)
    assert warning.place.endswith("cell A3")
    assert "every source, not 'north' as above" in warning.message
    assert warnings(blank, north, south) == warnings(north, south, blank) == ()
