"""The frontier, against arithmetic and against an LP for every schedule."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import capplan
from capplan.methods.frontier import search
from tests.county import every_program, random_county
from tests.report.support import Page
from tests.support import command, village

# 18,250 t in all. The heap takes 3 t/d for 100,000, and each tonne saves 10 and 1 t CO2e.
FACILITIES = [
    {"name": "compost", "accepts": "food", "cost": 40, "emissions": -0.5, "recycled": 1},
    {"name": "tip", "kind": "landfill", "cost": 50, "emissions": 0.5},
]
CASE = village(facilities=FACILITIES)


def frontier(tables=CASE, **arguments):
    return capplan.frontier(capplan.load(tables), **{"workers": 1} | arguments)


def enumerated(tables, of, count):
    """[(cost, value)], with the measure signed so that less is better while it is worked out."""
    sign = 1 if of == "emissions" else -1
    programs = [each for each in every_program(tables).values() if each.cost() is not None]

    def measure(flows):
        return [sign * part for part in flows.measures[of]]

    def point(goal):
        costs = [it.cost((measure(it)[1], goal - measure(it)[0] + 1e-9)) for it in programs]
        cost = min(each for each in costs if each is not None)
        tied = [it for it, own in zip(programs, costs, strict=True) if own and own < cost + 1e-3]
        values = (it.least(*measure(it), (it.price, cost + 1e-3 - it.fixed)) for it in tied)
        return cost, min(values)

    points = [point(1e9)]
    best = min(each.least(*measure(each)) for each in programs)
    for cost, value in map(point, np.linspace(points[0][1], best, count)[1:]):
        points += [(cost, value)] * int(cost > points[-1][0] + 1)
    return [(cost, sign * value) for cost, value in points]


@pytest.mark.parametrize(("seed", "of"), [(11, "emissions"), (14, "recycling"), (49, "diversion")])
def test_it_agrees_with_enumeration(seed, of):
    tables = random_county(seed)
    found, expected = frontier(tables, of=of, points=4), enumerated(tables, of, 4)
    assert found.complete
    assert len(found.points) == len(expected) > 1
    got = [(each.plan.cost, each.value) for each in found.points]
    assert np.array(got) == pytest.approx(np.array(expected), rel=1e-5)


@pytest.mark.parametrize(
    ("of", "values", "step", "said"),
    [
        ("emissions", [9125, 3650], 45_250 / 5475, "$8.26 (per t CO2e)"),
        ("recycling", [0, 0.3], 45_250 / 0.3, "$1,508 (per percentage point)"),
    ],
)
def test_a_step_is_priced_per_unit_in_json_and_per_point_in_words(of, values, step, said, tmp_path):
    capplan.convert(CASE, file := tmp_path / "village.yaml")
    words = ("frontier", file, "--of", of, "--points", 2, "--workers", 1)
    points = command(*words, "--json").json["points"]
    assert [each["value"] for each in points] == pytest.approx(values)
    assert [each["cost"] for each in points] == pytest.approx([912_500, 957_750])
    assert [each["step_cost"] for each in points] == [None, pytest.approx(step)]
    assert said in " ".join(command(*words).out.split())


def test_of_equally_cheap_plans_it_takes_the_greenest_and_drops_repeats():
    tips = [FACILITIES[1], FACILITIES[1] | {"name": "flared", "emissions": 0.1}]
    for order in (tips, tips[::-1]):
        found = frontier(village(facilities=order, options=[]))
        assert [each.value for each in found.points] == [pytest.approx(1825)]
        assert "No plan does better on emissions" in Page(found).text["opening"]


def test_with_cost_curves_it_starts_at_the_reference_optimum():
    found = capplan.frontier(capplan.load("jin2017"), of="diversion", points=2, gap=1e-4, workers=1)
    assert found.complete
    assert found.plan.cost == pytest.approx(341_459_285, rel=1e-4)


@pytest.mark.parametrize(
    ("of", "costs", "best"),
    [
        ("recycling", [365_551_191, 382_626_583, 439_428_519], 0.356388),
        ("diversion", [365_551_191, 380_599_162, 429_645_989], 0.688001),
    ],
)
def test_the_large_search_takes_a_share_though_a_tonne_adds_so_little(of, costs, best):
    """The figures are SCIP's."""
    found = capplan.frontier(capplan.load("riverbend"), of=of, points=3, workers=1)
    assert found.complete
    assert [plan.cost for plan in found.plans] == pytest.approx(costs, rel=1e-6)
    assert found.points[-1].value == pytest.approx(best, abs=1e-6)


def test_workers_do_not_change_it():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert frontier(workers=None, executor=pool).to_dict() == frontier().to_dict()


def test_ctrl_c_keeps_what_was_found(monkeypatch):
    solve, calls = search._solve, []

    def once(*arguments):
        if calls:
            raise KeyboardInterrupt
        calls.append(1)
        return solve(*arguments)

    monkeypatch.setattr(search, "_solve", once)
    found = frontier()
    assert [each.value for each in found.points] == pytest.approx([9125, 3650])
    assert not found.complete
    assert "3 targets not solved" in Page(found).text["opening"]


def test_a_plan_that_is_not_proved_is_marked_and_so_is_its_step(monkeypatch):
    solve = search.solve_model
    monkeypatch.setattr(search, "solve_model", lambda *it: replace(solve(*it), bound=9e5))
    found = frontier(points=2)
    assert [each["proved"] for each in found.to_dict()["points"]] == [True, False]
    text = Page(found).text
    assert text["frontier"].count("not proved") == 2
    assert "more (not proved)" in text["opening"]
    assert "is proved" not in text["opening"]


@pytest.mark.parametrize(
    ("tables", "arguments", "words"),
    [
        (village(), {}, "Fill in the emissions column"),
        (CASE, {"of": "recyling"}, "Did you mean 'recycling'"),
        (CASE, {"points": 1}, "points"),
    ],
)
def test_bad_input_says_what_to_do(tables, arguments, words):
    with pytest.raises(capplan.InputError, match=words):
        frontier(tables, **arguments)
