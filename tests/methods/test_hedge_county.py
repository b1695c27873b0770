"""Hedging with growth, programmes, closings, contracts and rules."""

import pytest

import capplan
from capplan.methods.hedge.extensive import _ExtensiveForm
from capplan.methods.hedge.samples import draw_sample
from capplan.model.formulation import formulate
from capplan.model.solver import Settings, solve_program
from capplan.support.clock import Clock
from tests.county import every_schedule, random_county
from tests.sim.test_county import TIP, town
from tests.support import builds_of


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr("capplan.methods.hedge.genetic._PATIENCE", 1)


def sampled_cost(plan):
    model = formulate(plan.network)
    program = _ExtensiveForm(model, draw_sample(plan, 16, "mean", 1), "mean").program
    return solve_program(program.fixed(model.orders, plan.ordered), Settings(), Clock()).objective


@pytest.mark.parametrize("method", ["milp", "ga"])
@pytest.mark.parametrize("allowed", [True, False])
def test_a_programme_is_started_for_the_heavy_years_if_the_rules_allow(method, allowed):
    # The mean of 1,250 t fits the tip. The second year's 1,500 t do not, unless food goes apart.
    case = town(
        years=2,
        growth=0.5,
        unserved_cost=500,
        composition=[{"stream": "food", "share": 0.4, "captured": 0}],
        programmes=[{"name": "bins", "streams": "food", "capture": 0.5, "fixed_cost": 1000}],
        facilities=[TIP | {"capacity": 1300}, {"name": "heap", "accepts": "food", "cost": 50}],
        rules=[{"name": "no-bins", "of": "bins", "at_most": int(allowed)}],
    )
    found = capplan.hedge(case, method=method, runs=5, workers=1)
    assert not found.baseline.schedule
    assert builds_of(found.plan) == ({("town", "bins", "2030")} if allowed else set())
    assert found.cost["mean"] == pytest.approx(127_000 if allowed else 215_000, rel=2e-3)


@pytest.mark.parametrize("method", ["milp", "ga"])
def test_a_plant_is_closed_to_escape_a_contract_that_light_years_would_miss(method):
    plant = {"name": "plant", "cost": 45, "minimum": 1250, "shortfall_cost": 100, "closing_cost": 0}
    case = town(years=2, growth=0.5, facilities=[TIP, plant])
    found = capplan.hedge(case, method=method, runs=5, workers=1)
    assert builds_of(found.plan) == {("plant", "close", "2030")}
    assert found.saving.value == pytest.approx(250 * 100 - 2500 * 5)
    assert "tied" not in " ".join(found.verdict)


def test_a_saving_too_small_to_matter_is_called_a_tie():
    plant = {"name": "plant", "cost": 45, "minimum": 1250, "shortfall_cost": 100, "closing_cost": 0}
    case = town(years=2, growth=0.5, facilities=[TIP | {"fixed_cost": 1e7}, plant])
    found = capplan.hedge(case, runs=5, workers=1, gap=0)
    assert found.chosen and "as good as tied" in found.verdict[-1]


def test_the_sample_settles_put_or_pay_on_years_and_not_on_weeks():
    plant = {"name": "plant", "cost": 10, "minimum": 1100, "shortfall_cost": 40}
    case = town(source={"weekly": "uniform(0.5, 1.5)"}, facilities=[TIP, plant])
    assert sampled_cost(capplan.solve(case)) == pytest.approx(5 * (10_000 + 100 * 40))


@pytest.mark.parametrize("seed", [2, 3])
def test_a_sample_in_which_nothing_varies_costs_what_enumeration_finds(seed):
    tables = random_county(seed, growth=False)
    plan = capplan.solve(capplan.load(tables), gap=0)
    assert sampled_cost(plan) == pytest.approx(min(every_schedule(tables).values()))
