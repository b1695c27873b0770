"""Only a path that could take waste sets the default price of unserved waste."""

from pathlib import Path

import pytest
import yaml

import capplan

FILE = Path(__file__).parents[1] / "faults" / "simulation" / "closed-plant.yaml"
LAB = {"name": "lab", "cost": 900}
BENCH = {"facility": "lab", "name": "bench", "size": 5, "capital": 1e6}
TO_TIP, TO_LAB = {"from": "town", "to": "tip"}, {"from": "town", "to": "lab"}


def case_with(lab, options=(), **tables):
    case = yaml.safe_load(FILE.read_text()) | tables
    case["facilities"][1] = LAB | lab
    case["options"] += options
    return capplan.load(case)


def price(case, **choices):
    return capplan.simulate(case, capplan.solve(case, **choices), runs=1).unserved_cost


def test_study_and_hedge_build_nothing_for_fear_of_a_closed_plant():
    case = capplan.load(FILE)
    study = capplan.study(case, workers=1)
    assert not study.plan.schedule and not capplan.hedge(case, workers=1).plan.schedule
    assert study.simulation.costs[0].mean() == pytest.approx(950 * 50 + 50 * 100, rel=0.015)


@pytest.mark.parametrize(
    ("lab", "tables"),
    [
        ({"capacity": 0}, {}),
        ({"kind": "landfill", "total_capacity": 0}, {}),
        ({"max_builds": 0}, {"options": [BENCH]}),
        ({}, {"options": [BENCH | {"lead": 5}]}),
        ({}, {"options": [BENCH], "periods": [{"name": "p", "years": 1, "budget": 5e4}]}),
        ({}, {"routes": [TO_TIP, TO_LAB | {"capacity": 0}]}),
        ({"accepts": "glass"}, {"composition": [{"stream": "glass", "share": 0}]}),
        (
            {"kind": "transfer"},
            {"routes": [TO_TIP, TO_LAB, {"from": "lab", "to": "tip", "capacity": 0}]},
        ),
        (
            {"capacity": [0, 5], "cost": [900, 40]},
            {"periods": [{"name": name, "years": 1} for name in "pq"]},
        ),
    ],
)
def test_a_path_that_can_take_nothing_sets_no_price(lab, tables):
    assert price(case_with(lab, **tables)) == 100


def test_a_plant_that_could_be_built_sets_the_price_unless_it_is_forbidden():
    case = case_with({}, [BENCH])
    assert price(case) == 1800
    assert price(case, forbid="lab") == price(case, forbid="lab>bench") == 100
