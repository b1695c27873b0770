import functools

import pytest
from pytest import approx

from capplan.case import load
from capplan.methods.solve import solve


@functools.cache
def plan(*scenario):
    """What is checked of a scenario holds for any plan within its limits, so its gap is wide."""
    return solve(load("nyc", scenario=scenario), gap=0.05 if scenario else 0.001).to_dict()


def incinerators(plan):
    return [build for build in plan["builds"] if "waste-to-energy" in build["facility"]]


def intake(plan, kind, period):
    flows = (flow for flow in plan["flows"] if flow["period"] == period)
    return sum(flow["rate"] for flow in flows if kind in flow["to"])


def test_the_districts_add_up_to_the_citys_records():
    sources = load("nyc").sources
    assert len(sources) == 59
    # All eight streams, 2022 to 2024: 10,826,235 short tons in 1,096 days.
    assert sum(each.generation for each in sources) == approx(10_826_235 * 0.90718474 / 1096, abs=1)
    assert all(40.5 < each.lat < 40.92 and -74.26 < each.lon < -73.7 for each in sources)
    assert all(each.season[1] < each.season[5] for each in sources)  # February is light


def test_it_says_that_it_is_a_demonstration():
    assert "demonstration, not advice" in load("nyc").description


def test_the_base_plan_builds_a_mix_of_plants():
    built = {build["facility"].split()[-1] for build in plan()["builds"]}
    assert built == {"recycling", "composting", "digestion", "waste-to-energy"}


def test_diversion_takes_a_second_incinerator():
    assert len(incinerators(plan())) == 1 < len(incinerators(plan("diversion")))
    waste = sum(source.generation for source in load("nyc").sources)
    assert intake(plan("diversion"), "landfill", "2045") <= 0.35 * waste + 1e-3


@pytest.mark.parametrize("period", ["2035", "2040", "2045"])
def test_no_incineration_burns_nothing_after_the_first_period(period):
    assert intake(plan("no-incineration"), "waste-to-energy", period) == approx(0, abs=1e-6)
    assert plan("no-incineration")["cost"] > plan()["cost"]
