"""What a release offered keeps working, and what it saved keeps opening. Additions are free."""

import json
from pathlib import Path

import pytest

import capplan
from tests.release import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def saved(kind):
    return [
        pytest.param(release, name, expected, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, expected in read(release / "expected.json")[kind].items()
    ]


def as_released(value, released):
    """`value` without the fields that came later."""
    if isinstance(released, dict) and isinstance(value, dict):
        return {key: as_released(value[key], released[key]) for key in released if key in value}
    if isinstance(released, list) and isinstance(value, list) and len(value) == len(released):
        return list(map(as_released, value, released))
    return value


def test_the_public_surface_is_kept():
    present = surface.describe()
    assert RELEASES
    for release in RELEASES:
        found = surface.breaks(read(release / "surface.json"), present)
        assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("function", "is_break"),
    [
        (lambda case, out, *, seed=1, new=0: 0, False),
        (lambda case, out=None, seed=1: 0, False),
        (lambda case, out: 0, True),
        (lambda out, case, *, seed=1: 0, True),
        (lambda case, *, out, seed=1: 0, True),
        (lambda case, out, /, *, seed=1: 0, True),
        (lambda case, out, *, seed=2: 0, True),
        (lambda case, out, *, new, seed=1: 0, True),
    ],
)
def test_a_change_is_a_break_and_an_addition_is_not(function, is_break):
    released = {"f": list(surface.arguments(lambda case, out, *, seed=1: 0))}
    assert bool(surface.breaks(released, {"f": surface.arguments(function)})) == is_break


@pytest.mark.parametrize(("release", "name", "expected"), saved("cases"))
def test_a_saved_case_opens_whole_in_each_format(release, name, expected, tmp_path):
    for file in expected["files"]:
        case = capplan.load(release / file)
        assert as_released(surface.cells(case), expected["cells"]) == expected["cells"], file
        assert surface.notes(case, tmp_path) == expected["notes"], file
        assert capplan.solve(case, gap=1e-7).cost == pytest.approx(expected["cost"], rel=1e-6), file
    for scenario, cost in expected["scenario costs"].items():
        plan = capplan.solve(case.with_scenario(scenario), gap=1e-7)
        assert plan.cost == pytest.approx(cost, rel=1e-6), scenario


@pytest.mark.parametrize(("release", "name", "expected"), saved("plans"))
def test_a_saved_plan_opens_whole(release, name, expected):
    case = capplan.load(release / expected["case"])
    plans = capplan.simulate(case, release / name, runs=2, workers=1).plans
    pairs = list(zip(plans, expected["plans"], strict=True))
    if len(plans) == 1:
        pairs.append((capplan.solve(case, plan=release / name), expected["plans"][0]))
    for plan, released in pairs:
        present = as_released(plan.to_dict(), released)
        assert present["cost"] == pytest.approx(released["cost"], rel=1e-6)
        assert present["builds"] == released["builds"]
        assert present["flows"] == [
            {**flow, "rate": pytest.approx(flow["rate"], rel=1e-6)} for flow in released["flows"]
        ]
