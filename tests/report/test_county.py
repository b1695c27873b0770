"""Programmes, closings, contracts, accounts and a case's own units, as a reader meets them."""

import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import capplan
from capplan.plan.prose import differences
from capplan.report.terminal import show
from capplan.report.workbook import workbook
from tests.report.support import Page, strings
from tests.support import village

CASES = Path(__file__).parents[1] / "cases"
METRIC = re.compile(r"(?i).{0,40}(?<![\w'’-])(?:t(?! CO2e)|tonnes?|km|kg|m³)(?![\w'’]).{0,20}")


def solved(name, **more):
    return capplan.solve(capplan.load(CASES / f"{name}.yaml"), **more)


def county(**changes):
    """Small enough to put through every method, with something of everything."""
    tables = {
        "units": "us",
        "rate_unit": "t/yr",
        "start_year": 2030,
        "discount_rate": 0.03,
        "inflation": 0.02,
        "haul_cost": 0.1,
        "periods": [
            {"name": "1", "years": 1, "landfill_tax": 2, "budget": 1e6},
            {"name": "2", "years": 2, "recycling": 0.1, "carbon_price": 5},
        ],
        "sources": [
            {"name": name, "population": 1000, "households": 400, "per_person": 4}
            | {"coverage": 0.9, "collection_cost": 5, "lat": 42, "lon": lon}
            for name, lon in (("Eastfield", -75), ("Westfield", -75.1))
        ],
        "composition": [{"stream": "food", "share": 0.3, "captured": 0}],
        "programmes": [{"name": "bins", "streams": "food", "capture": 0.5, "household_cost": 30}],
        "facilities": [
            {"name": "old", "kind": "landfill", "cost": 20, "total_capacity": 1500, "density": 0.7}
            | {"fixed_cost": 9000, "closing_cost": 2000, "aftercare": 100, "lat": 42.1, "lon": -75},
            {"name": "far", "kind": "landfill", "cost": 60, "minimum": 1250, "shortfall_cost": 10}
            | {"emissions": 0.5, "capacity": 1400, "lat": 44, "lon": -75},
            {"name": "compost", "accepts": "food", "cost": 30, "recycled": 1, "energy": 0.1},
        ],
        "options": [{"facility": "compost", "name": "heap", "size": 300, "capital": 10_000}],
        "rules": [{"name": "permit", "of": "old>close", "at_least": 1}],
        "scenarios": [
            {"name": "dear", "set": "facilities.far.cost", "times": 1.5},
            {"name": "crowded", "set": "sources.*.population", "to": 3000},
        ],
    }
    return capplan.load(tables).with_values(changes)


VARYING = {"facilities.far.cost": "50..70", "sources.*.weekly": "uniform(0.5, 1.5)"}
METHODS = {
    "solve": {},
    "alternatives": {"within": 0.2, "ranges": True, "count": 2, "workers": 1},
    "compare": {"workers": 1},
    "sensitivity": {"workers": 1},
    "bounds": {},
    "simulate": {"runs": 20, "workers": 1, "thresholds": {"far": 20}},
}


@pytest.mark.parametrize("method", METHODS)
def test_a_us_case_is_never_reported_in_metric_words(method, capsys):
    result = getattr(capplan, method)(county(**VARYING), **METHODS[method])
    page, book = Page(result), openpyxl.load_workbook(io.BytesIO(workbook(result)))
    show(result, details=True)
    cells = (cell for sheet in book for row in sheet.values for cell in row)
    texts = [capsys.readouterr().out, *page.text.values(), *strings(page.charts)]
    texts += [cell for cell in cells if isinstance(cell, str)]
    said = " ".join(" | ".join(texts).replace("<br>", " ").split())
    assert "tons/yr" in said
    assert METRIC.findall(said) == []
    assert not re.findall(r"\b[Bb]uilds? (?:build|start|close|\w+ \((?:bins|close)\))", said)


@pytest.mark.parametrize(
    "changes",
    [
        {"facilities.far.capacity": 100},
        {"facilities.far.minimum": 1390, "facilities.far.shortfall_cost": ""},
        {"periods.2.max_emissions": 1},
        {"facilities.far.total_capacity": 10},
    ],
)
def test_nor_is_the_reason_why_it_has_no_plan(changes):
    with pytest.raises(capplan.InfeasibleError) as caught:
        capplan.solve(county(**changes))
    assert METRIC.findall(str(caught.value)) == []


def test_the_county_reads_as_its_worked_figures(riverbend):
    text = Page(riverbend).text
    assert "$126.71 to $266.48 from 2027 to 2046" in text["opening"]
    assert "builds and 1 programme," in text["opening"]
    assert (
        "Start food-bins everywhere 2035 2035 food – Close wte 2035 2035 – $6.00"
        in text["schedule"]
    )
    for row in ("Total 16,142,950", "county-landfill 52.07", "Millbrook 7,882,947"):
        assert row in text["accounts"]
    assert "2035 27,701,353 4,819,449" in text["accounts"]
    assert "Rules that a plan must keep" in text["basis"]


def test_the_yearly_chart_adds_up_to_the_worked_totals(riverbend):
    charts = Page(riverbend).charts
    bars = [each["y"] for each in charts["Cost by year"][0]["data"] if each.get("type") == "bar"]
    assert np.sum(bars, axis=0)[[0, 8, 19]] == pytest.approx([16.14295, 27.701353, 40.503379])
    shares = [each["y"] for each in charts["What becomes of the waste"][0]["data"]]
    assert np.sum(shares, axis=0) == pytest.approx([100] * 4)


def test_programmes_are_started_and_facilities_closed():
    case = county()
    plan = capplan.solve(case)
    assert plan.describe() == (
        "build compost (heap), start bins everywhere, and close old, in period 2 (2031)"
    )
    builds = [{"facility": "Eastfield", "option": "bins", "period": "1"}]
    other = capplan.solve(
        case.with_values({"periods.2.recycling": 0, "rules.permit.at_least": 0}),
        plan={"builds": builds},
    )
    assert differences(other, plan) == [
        "drops compost (heap)",
        "does not start bins in Westfield",
        "keeps old open",
        "moves the start of bins in Eastfield from period 2 (2031) to period 1 (2030)",
    ]


def test_the_verdicts_say_what_is_started_and_closed():
    (must,) = capplan.alternatives(county(), within=0.01, workers=1).verdicts()
    assert re.fullmatch(
        r"Every plan in the band builds compost \(heap\).*; and starts bins everywhere in period 2;"
        r" and closes old.*",
        must,
    )


def test_a_cell_serves_only_until_its_landfill_closes():
    tables = village(
        facilities=[
            {"name": "tip", "kind": "landfill", "total_capacity": 1, "closing_cost": 1},
            {"name": "far", "kind": "landfill", "cost": 90},
        ],
        options=[{"facility": "tip", "name": "cell", "total": 1e5, "capital": 1}],
        rules=[{"name": "permit", "of": "tip>close", "at_least": 1}],
    )
    page = Page(capplan.solve(capplan.load(tables)))
    bars = page.charts["Timeline"][0]["data"][1]
    assert (bars["base"], bars["x"]) == ([0, 2], [2, 3])
    assert "closed" in page.text["capacity"] and "closed" in page.text["environment"]


def test_shares_are_of_all_the_waste_and_prices_of_what_is_collected():
    text = Page(solved("coverage")).text
    assert "Kept out of landfills 20%" in text["opening"]
    assert "Not collected 30%" in text["opening"]
    assert re.search(r"Total .* \$54\.29", text["costs"])
    assert "give households for each source" in text["accounts"]


def test_a_peak_in_the_cost_a_household_is_named():
    case = capplan.load(CASES / "timing.yaml").with_values({"sources.*.households": 100_000})
    said = "$40.50 to $124.50 from 2027 to 2037, the peak; then $94.50 by 2046"
    assert said in Page(capplan.solve(case)).text["opening"]


def test_a_shortfall_is_shown_with_its_payment():
    assert "200 $8,000 a year" in Page(solved("put-or-pay")).text["capacity"]


def test_a_scenario_may_divide_the_periods_and_add_a_decision():
    tables = village(
        options=[{"facility": "compost", "name": "heap", "size": 3, "capital": 1, "lead": 1}],
        scenarios=[
            {"name": "exact", "set": "timing", "to": "exact"},
            {"name": "exact", "set": "facilities.tip.closing_cost", "to": 5},
        ],
    )
    page = Page(capplan.compare(capplan.load(tables), workers=1))
    coarse, fine = (
        each["layout"]["xaxis"]["tickvals"] for each in page.charts["Capacity by period"]
    )
    assert (len(coarse), len(fine)) == (2, 4)
    assert "compost (heap) early early" in page.text["scenarios"]


def test_with_nothing_varying_a_household_pays_what_the_accounts_say():
    plan = capplan.solve(county(**{"sources.*.coverage": [0.8, 0.9]}))
    rows = capplan.simulate(plan.case, plan, runs=2, workers=1).tables()["per_household"]
    assert rows["year"].tolist() == [2030, 2031, 2032]
    for column in ("planned", "mean", "p5", "p95"):
        assert rows[column].tolist() == pytest.approx(plan.accounts["per_household"].tolist())


def test_each_future_has_its_own_loan_and_households():
    tables = village(
        rate_unit="t/yr",
        loan_rate=0,
        loan_years=1,
        periods=[{"name": "2030", "years": 2}],
        sources=[{"name": "village", "generation": 10, "households": 10}],
        facilities=[{"name": "plant"}],
        options=[{"facility": "plant", "name": "new", "size": 99, "capital": 1000}],
    )

    def second_year(changes):
        found = capplan.simulate(capplan.load(tables).with_values(changes), runs=1000, workers=1)
        return found.tables()["per_household"].loc[1, ["p5", "p95"]].tolist()

    assert second_year({"options.*.capital": "1000..2000"}) == pytest.approx([105, 195], abs=2)
    assert second_year({"growth": "0%..10%"}) == pytest.approx([100 / 1.095, 100 / 1.005], abs=0.2)


def test_the_assumptions_read_as_a_planner_writes_them(riverbend):
    text = Page(riverbend).text["basis"]
    assert "capture 35%..55%" in text and "0.4%..1.8%" in text
    assert "Money per ton and mile." in text


def test_a_plan_that_sells_no_energy_does_not_list_it():
    case = capplan.load(village()).with_values({"facilities.*.energy": 0.5})
    assert "Energy" in Page(capplan.solve(case)).text["environment"]
    idle = case.with_values({"facilities.*.energy": None, "facilities.compost.energy": 0.5})
    assert "Energy" not in Page(capplan.solve(idle, forbid="compost")).text["environment"]
