"""Programmes, handling, closings, rules and US units: their names, mistakes and warnings."""

import pytest

from capplan import solve
from capplan.case import check, convert, format_value, links, load
from capplan.case.checks import reach
from capplan.network.network import Network
from tests.case.samples import faults, folder, only_fault, tiny, with_cell, workbook, write
from tests.support import command


def county(**changes):
    case = tiny(
        sources=[{"name": "town", "generation": 100, "households": 30000}],
        composition=[{"stream": "paper", "share": 0.25, "captured": 0.4}],
        programmes=[{"name": "carts", "streams": "paper", "capture": 0.3, "household_cost": 1}],
        handling=[{"facility": "mill", "stream": "paper", "recycled": 0.8}],
        rules=[{"name": "soon", "of": "mill>small, carts", "at_least": 1, "strategy": "green"}],
    )
    return case | changes


def said(case, **options):
    return " ".join(map(str, check(load(case, **options))))


def test_names_are_found_in_any_letter_case():
    rule = {"name": "soon", "of": "MILL > Small, Carts", "at_least": 1, "strategy": "green"}
    loud = county(
        programs=[{"name": "carts", "streams": "PAPER", "capture": 0.3, "household_cost": 1}],
        handling=[{"facility": "Mill", "stream": "Paper", "recycled": 0.8}],
        rules=[rule | {"by": "none"}],
        strategy="GREEN",
    )
    del loud["programmes"]
    assert load(loud) == load(county(), strategy="green")
    case = load(county(), set=["rules.SOON.if=Town>CARTS", "programs.Carts.streams=Paper"])
    assert (case.rules[0].condition, case.programmes[0].streams) == ("town>carts", ("paper",))


def test_a_strategy_is_recorded_once_and_least_cost_is_none():
    case = load(county(), strategy="Green")
    assert case.changes == ("--strategy", "green")
    assert case.with_strategy(None).changes == ("--strategy", "least-cost")
    assert load(county(strategy="green"), strategy="least-cost").strategy is None
    assert "Did you mean 'green'?" in only_fault(county(), strategy="gren")
    assert command("check", "riverbend", "--strategy", "exprot").code == 2


@pytest.mark.parametrize(
    ("key", "changed"),
    [
        ("mrf>rejects", [1]),
        ("mrf>rejects>Containers", [2]),
        ("mrf>*", [1, 2]),
        ("*>*>containers", [2]),
    ],
)
def test_an_output_is_addressed_with_or_without_its_input(key, changed):
    case = load("riverbend", set={f"outputs.{key}.share": 0.01})
    assert [at for at, row in enumerate(case.outputs) if row.share == 0.01] == changed


@pytest.mark.parametrize(
    ("held", "expected"),
    [
        (100, "110"),
        (["10..20", "unlimited"], "[11..22, unlimited]"),
        ([None, "normal(50, 2)"], "[none, normal(55, 2.2)]"),
        (None, "none"),
    ],
)
def test_times_multiplies_what_a_cell_holds(held, expected):
    case = with_cell("facilities", "capacity", held)
    case["scenarios"] = [{"name": "more", "set": "facilities.*.capacity", "times": "110%"}]
    changed = load(case, set=["facilities.mill.capacity *= 1.1"])
    assert format_value(changed.facilities[0].capacity) == expected
    assert load(case, scenario="more") == changed == load(case, set=changed.changes[1:])


def test_times_builds_on_earlier_changes_and_excludes_to():
    assert load(tiny(), set=["growth=1%", "growth*=2", "growth*=2"]).growth == 0.04
    both = [{"name": "x", "set": "growth", "to": 0.01, "times": 2}]
    assert "Both to and times" in only_fault(tiny(scenarios=both))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("composition.paper.share*=5", "0.25 times 5 does not fit"),
        ("facilities.mill.kind*=2", "cannot be multiplied"),
        ("rules.soon.of=mill>smal", "Did you mean 'mill>small'?"),
        ("rules.soon.of=tip", "It has no options"),
        ("rules.soon.of=tip>close", "give it a closing_cost"),
        ("rules.soon.of=", "needs a value"),
        ("rules.soon.if=mill, carts", "Give one decision"),
        ("rules.soon.by=2031", "is not a period"),
        ("rules.soon.at_least=", "asks for nothing"),
        ("rules.soon.at_most=0", "above at_most"),
        ("rules.soon.by=2030 & rules.soon.if=mill", "Clear by"),
        ("rules.soon.strategy=Least-Cost", "no rules of its own"),
        ("programmes.carts.streams=rejects", "No source that it is for has 'rejects'"),
        ("programmes.carts.streams=other", "mixed waste itself"),
        ("programmes.carts.streams=glass", "is not a stream"),
        ("programmes.carts.capture=[0.3, 0.7]", "in period 2035, and this comes on top"),
        ("composition.paper.captured=", "collected apart today, or 0"),
        ("sources.town.households=", "no households are given for town"),
        ("sources.town.per_person=1", "Both this and generation"),
        ("sources.town.per_person=1 & sources.town.generation=", "per_person needs it"),
        ("sources.town.growth=1% & sources.town.generation=[1, 2]", "a forecast already"),
        ("growth=1 & periods.2035.years=30", "write 1%"),
        ("facilities.tip.recycled=5%", "A landfill recycles nothing"),
        ("handling.mill>paper.recycled=95%", "for 'paper' add up to 105%"),
        ("facilities.mill.accepts=other", "mill does not accept 'paper'"),
        ("facilities.mill.closing_cost=0", "no capacity in the first period"),
        ("facilities.tip.closing_cost=0 & facilities.tip.total_capacity=0", "no space in"),
        ("facilities.tip.aftercare=5", "needs a closing_cost"),
        ("facilities.tip.shortfall_cost=5", "as minimum"),
        ("facilities.tip.density=0.7", "space has no limit"),
    ],
)
def test_a_mistake_is_found_in_a_file_a_scenario_or_a_change(changes, words):
    pairs = [each.split("=") for each in changes.split(" & ")]
    assert words in only_fault(county(), set=dict(pairs))
    rows = [
        {"name": "x", "set": at.rstrip("*"), "times" if "*" in at else "to": to} for at, to in pairs
    ]
    assert words in only_fault(county(scenarios=rows))
    if "*" not in changes:
        case = county()
        for address, value in pairs:
            *row, column = address.split(".")
            (case[row[0]][-1 if row[1] in ("tip", "2035") else 0] if row else case)[column] = value
        assert words in (fault := only_fault(case)) and fault.startswith(("the case", *case))


def programmes(count, capture):
    return [{"name": f"p{at}", "streams": "paper", "capture": capture} for at in range(count)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"programmes": programmes(9, 0.01), "rules": []}, "the limit is 8"),
        (
            {"programmes": [programmes(1, 0.1)[0] | {"name": "TIP"}], "rules": []},
            "name of a facility",
        ),
        ({"outputs": tiny()["outputs"] * 2, "handling": []}, "is repeated"),
        ({"outputs": [tiny()["outputs"][0] | {"input": "other"}]}, "does not accept 'other'"),
        (
            {
                "routes": [{"from": "town", "to": "tip", "km": 1, "miles": 1}],
                "default_routes": True,
            },
            "both in km",
        ),
        ({"sources": [{"name": "town", "generation": 1, "households": "many"}]}, "not a number"),
        ({"sources": [{"name": "town", "generaton": 1, "households": 1}]}, "mean 'generation'"),
    ],
)
def test_a_mistake_in_rows_is_reported_once(changes, words):
    assert words in only_fault(county(**changes))


def test_close_is_reserved_only_where_a_facility_can_close():
    case = tiny(options=[{"facility": "tip", "name": "Close", "size": 1, "capital": 0}])
    case["facilities"][1]["capacity"] = 500
    assert "Rename the option" in only_fault(case, set=["facilities.tip.closing_cost=1"])


def test_programmes_may_pass_all_of_a_stream_together():
    assert said(county(programmes=programmes(2, 0.5), rules=[])) == ""


def test_only_what_is_captured_needs_an_outlet():
    case = tiny(
        composition=[{"stream": "paper", "share": 1, "captured": 0}], outputs=[], options=[]
    )
    case["facilities"] = [{"name": "tip", "kind": "landfill", "accepts": "other", "cost": 1}]
    assert solve(load(case)).cost == pytest.approx(210 * 365 * 5)
    assert "accepts the stream 'paper'" in only_fault(case | {"programmes": programmes(1, 0.5)})
    assert "accepts the stream 'other'" in only_fault(case, set=["facilities.tip.accepts=paper"])


def test_listed_routes_may_add_to_the_default_ones():
    case = tiny(routes=[{"from": "town", "to": "tip", "cost": 3}])
    assert said(case | {"default_routes": "TRUE"}) == ""
    assert links.route_count(load(case | {"default_routes": "yes"})) == 3
    assert "No route leads" in faults(case | {"default_routes": False})[0]
    back = {"routes": [{"from": "tip", "to": "mill"}], "default_routes": "yes"}
    assert "cycle" in only_fault(case | back)


def test_a_programme_that_only_fills_the_landfill_is_pointed_out():
    case = county(handling=[])
    assert "no outlet but landfill" in said(case, set=["facilities.mill.accepts=other"])


def test_a_target_out_of_reach_is_pointed_out():
    # 70% of the paper can be captured, of which 80% is recycled and 10% is buried.
    case = load(county())
    assert reach.most_reached(case, "recycling") == pytest.approx(0.25 * 0.7 * 0.8)
    assert reach.most_reached(case, "diversion") == pytest.approx(0.25 * 0.7 * 0.9)
    assert "the most is 14%" in said(county(), set=["periods.2035.recycling=15%"])
    reached = case.with_values({"periods.*.recycling": 0.14})
    assert check(reached) == () and solve(reached).status == "optimal"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("rules.refit.at_least=2", "names 1 decision"),
        ("sources.*.generation*=1.1", "Multiply per_person too"),
        ("sources.Millbrook.per_person=1700", "for a year?"),
        ("start_year=2030", "is named 2027"),
    ],
)
def test_what_is_legal_but_unlikely_is_pointed_out(change, words):
    assert words in said("riverbend", set=[change])


def test_check_and_the_model_agree_on_the_waste_and_the_periods():
    case = load("riverbend")
    waste = [links.waste(source, case) for source in case.sources]
    assert Network.of(case).generation.tolist() == [pytest.approx(each) for each in waste]
    exact = case.with_values(["timing=exact"])
    assert links.part_count(exact) == len(Network.of(exact).layout.periods)
    assert said(with_cell("options", "life", 6), set=["timing=exact"]) == ""


@pytest.mark.parametrize(
    ("units", "table", "heading", "value", "expected"),
    [
        ("us", "facilities", "capacity (tons/day)", 10, 10),
        ("us", "facilities", "capacity (tpy)", 3650, 10),
        ("us", "facilities", "capacity (tonnes/day)", 0.90718474, 1),
        ("us", "facilities", "capacity (per week)", 70, 10),
        ("us", "facilities", "revenue ($/ton)", 10, 10),
        ("us", "facilities", "revenue ($)", 10, 10),
        ("us", "facilities", "revenue ($/tonne)", 10, 9.0718474),
        ("us", "facilities", "emissions (t CO2e/ton)", 2, 2),
        ("us", "facilities", "haul_cost ($/ton-mile)", 2, 2),
        ("us", "facilities", "haul_cost ($/ton/km)", 1, 1.609344),
        ("us", "facilities", "energy (kWh/ton)", 550, 0.55),
        ("us", "periods", "carbon_price ($/t CO2e)", 50, 50),
        ("us", "periods", "max_emissions (t CO2e/yr)", 50, 50),
        ("us", "sources", "per_person (lb/person/day)", 4.4, 4.4),
        ("us", "sources", "per_person (kg/day)", 0.45359237, 1),
        ("metric", "sources", "per_person (kg/capita/yr)", 365, 1),
        ("metric", "sources", "population ('000)", 12, 12000),
        ("metric", "sources", "growth (% per year)", 2, 0.02),
        ("metric", "programmes", "household_cost ($/household/month)", 2, 24),
        ("metric", "programmes", "household_cost ($/household)", 2, 2),
    ],
)
def test_headings_are_converted_to_the_case_s_units(units, table, heading, value, expected):
    case, attribute = county(units=units), heading.split()[0]
    if attribute == "per_person":
        case["sources"][0] |= {"generation": None, "population": 1e5}
    case[table][0].pop(attribute, None)
    case[table][0][heading] = value
    assert getattr(getattr(load(case), table)[0], attribute) == pytest.approx(expected)


def test_space_is_a_volume_just_where_there_is_a_density():
    case = tiny(units="us")
    case["facilities"][1] |= {"total_capacity (yd³)": 9e6, "density (lb/cu yd)": 1300}
    tip = load(case).facilities[1]
    assert (tip.total_capacity, tip.density) == (9e6, 0.65)
    assert "has no density" in only_fault(with_cell("facilities", "total_capacity (m3)", 5))
    case["facilities"][1]["total_capacity (tons)"] = case["facilities"][1].pop(
        "total_capacity (yd³)"
    )
    assert "is a mass" in only_fault(case)
    assert "read as metric" in said(with_cell("facilities", "capacity (t/d)", 5) | {"units": "us"})


def test_a_decision_whose_name_holds_a_comma_survives(tmp_path):
    case = tiny(rules=[{"name": "r", "of": ["mill>a, b", "mill"], "at_most": 1}])
    case["options"][0]["name"] = "a, b"
    convert(case, tmp_path)
    assert load(tmp_path).rules[0].of == ("mill>a, b", "mill")
    changed = load(case, set={"rules.r.of": ["mill>a, b"]})
    assert load(case, set=changed.changes[1:]) == changed
    assert '["mill>a, b"]' in only_fault(case, set=["rules.r.of=mill>a, b"])


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Rules", [["name", "text"], ["permit", "no burning"]]),
        ("programs", [["What we run today"]]),
        ("Handling costs", [["facility", "stream", "cost"], ["tip", "ash", 4]]),
        ("Assumptions", [["growth", 0.02], ["inflation", 0.03]]),
        ("Census", [["name", "population", "households"], ["town", 9, 4]]),
    ],
)
def test_a_sheet_of_the_planner_s_own_is_still_passed_over(tmp_path, name, rows):
    text = "\n".join(",".join(map(str, row)) for row in rows)
    for case in map(load, (workbook(tmp_path, **{name: rows}), folder(tmp_path, **{name: text}))):
        (warning,) = check(case)
        assert "was not read" in warning.message and case.growth == 0


def test_new_words_do_not_spoil_old_files(tmp_path):
    settings = [["setting", "value", "units"], ["discount_rate", 0.04, "a year"]]
    assert load(workbook(tmp_path, settings=settings)).discount_rate == 0.04
    text = """
periods: [{name: 1, years: 1}]
sources: [{name: a, generation: 1}]
composition: [{stream: energy, share: 0.5}]
facilities: [{name: b, accepts: other, energy, cost: 1}]
"""
    assert load(write(tmp_path / "old.yaml", text)).facilities[0].accepts == ("other", "energy")


def test_several_stretched_builds_make_one_caveat():
    options = [
        {"facility": "mill", "name": name, "size": 15, "capital": 1e3, "lead": 1} for name in "ab"
    ]
    (caveat,) = solve(load(tiny(options=options))).caveats
    assert "2 builds open later" in caveat and "timing: exact" in caveat
    assert solve(load(tiny(options=options, timing="exact"))).caveats == ()


@pytest.mark.parametrize(("units", "words"), [("us", "lb/yd³, write 0.6"), ("metric", "write 1.2")])
def test_a_density_in_pounds_or_kilograms_is_warned_of(units, words):
    space = "facilities.tip.total_capacity=1e6"
    assert words in said(county(units=units), set=[space, "facilities.tip.density=1200"])
    assert "dense" not in said(county(units=units), set=[space, "facilities.tip.density=1.2"])


@pytest.mark.parametrize(("year", "period"), [(2034, 2030), (2036, 2035)])
def test_a_deadline_between_periods_is_offered_the_earlier(year, period):
    assert f"in time write {period}," in only_fault(county(), set=[f"rules.soon.by={year}"])
