"""A measure, a cost or a yield that is only declared is simulated too."""

from dataclasses import replace

import numpy as np
import pytest

import capplan
from capplan.methods.simulate import inputs, stress
from capplan.methods.simulate.evaluate import routed
from capplan.network import Network, costs
from capplan.network.measures import Measure
from capplan.plan import Plan

WEEKS = 365 / 7


def network(**tables):
    """100 t a week for two years."""
    case = {
        "rate_unit": "t/week",
        "periods": [{"name": "all", "years": 2}],
        "sources": [{"name": "city", "generation": 100}],
    }
    return Network.of(capplan.load(case | tables))


def sending(network, *facilities):
    layout = network.layout
    weights = np.isin(np.array(layout.facilities)[layout.arc_to], facilities)[:, None]
    return routed(network, np.zeros((0, 1), bool), 1.0 * weights)


@pytest.mark.parametrize(("policy", "sorted_", "missed"), [("fixed", 0, 1), ("adaptive", 50, 0)])
def test_a_new_measure_is_steered_for_and_reported(monkeypatch, policy, sorted_, missed):
    recycling = Measure("recycling", {"intake": lambda _: np.array([[0], [0.8]])}, "diversion")
    energy = Measure("energy", {"intake": lambda _: np.array([[0.5], [0]])}, unit="MWh")
    monkeypatch.setattr(inputs, "MEASURES", (*inputs.MEASURES, recycling, energy))
    # Both plants divert all that they take, so only recycling can move waste to the dearer.
    town = network(
        periods=[{"name": "all", "years": 2, "diversion": 0.4}],
        facilities=[{"name": "burner", "cost": 1}, {"name": "sorter", "cost": 3}],
    )
    found = stress([sending(town, "burner")], runs=2, policy=policy, workers=1)
    (row,) = found.to_dict()["results"][0]["periods"]
    assert row["recycling"] == pytest.approx(0.8 * sorted_ / 100)
    assert (row["recycling_target"], row["recycling_missed"]) == (0.4, missed)
    assert row["energy"] == pytest.approx(0.5 * (100 - sorted_) * WEEKS)
    assert row["diversion"] == 1 and "energy_missed" not in row
    assert found.costs == pytest.approx((100 + 2 * sorted_) * 2 * WEEKS)


def test_a_new_cost_is_paid_in_each_row_s_own_years_even_past_the_horizon(monkeypatch):
    town = network(facilities=[{"name": "a"}, {"name": "b"}])
    town.layout.discount = 0.5 ** np.arange(5.0)
    town.layout.period_of_year = np.array([0, 0, -1, -1, -1])
    years = np.array([[[0, 1, 0, 0, 0]], [[0, 0, 0, 1, 1]]], float)
    care = costs.Cost("care", "", "is_open", lambda _: np.array([[10], [160]]), lambda _: years)
    monkeypatch.setattr(costs, "COSTS", (*costs.COSTS, care))
    paid = inputs.payments(town, np.zeros((0, 1), bool))
    assert paid.running[:, 0].tolist() == [0, 10, 0, 160, 160]
    monkeypatch.setattr(Plan, "cost", 0.0)  # only the simulated cost is at stake
    (found,) = stress([sending(town, "a")], runs=2, workers=1).findings
    assert found.costs == pytest.approx(10 / 2 + 160 / 8 + 160 / 16)
    assert [row["mean"] for row in found.annual()] == [0, 10]


@pytest.mark.parametrize("policy", ["fixed", "adaptive"])
def test_a_residue_s_yield_may_differ_by_input_stream(policy):
    town = network(
        composition=[{"stream": "food", "share": 0.3}],
        facilities=[
            {"name": "plant", "accepts": ["food", "other"]},
            {"name": "tip", "kind": "landfill", "cost": 1, "accepts": ["ash"]},
        ],
        outputs=[{"facility": "plant", "stream": "ash", "share": 0.2}],
    )
    layout = town.layout
    layout.feed_output = 1 * (layout.arc_stream[layout.feed_arc] == layout.streams.index("food"))
    plan = sending(replace(town, output_share=np.array([[0.2], [0.5]])), "plant", "tip")
    found, ash = stress([plan], runs=1, policy=policy, workers=1), 70 * 0.2 + 30 * 0.5
    assert found.costs == pytest.approx(ash * 2 * WEEKS)
    assert found.weekly.query("name == 'ash' and days == 7")["value"].values == pytest.approx(ash)


def test_results_share_their_names_and_note_what_the_cost_leaves_out():
    town = network(
        periods=[{"name": "all", "years": 1, "diversion": 0.4}],
        facilities=[{"name": "plant", "cost": 3}, {"name": "tip", "kind": "landfill", "cost": 1}],
    )
    found = stress([sending(town, "plant"), sending(town, "tip")], runs=2, policy="fixed")
    assert found.plan is found.plans[1]
    (note,) = found.notes
    assert note.startswith("Plan 2: The diversion target is missed in 100% of runs")
    for result in (capplan.study(town.case, runs=2), capplan.hedge(town.case, runs=2)):
        assert result.case == town.case and result.plan in result.plans and result.complete
        assert len(result.summary) == len(result.plans) and result.notes
        assert not replace(result, simulation=replace(result.simulation, runs=1)).complete
