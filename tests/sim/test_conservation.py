"""No tonne appears or vanishes, and none is counted as worked before it is."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from capplan import load, simulate
from capplan.methods.simulate import stress
from capplan.methods.simulate.evaluate import routed
from capplan.network import Network

CASES = Path(__file__).parents[1] / "faults" / "simulation"
WEEKS = 365 / 7
RESIDUE = {"burner": 0.25, "sorter": 0.1}


def tangled(seed):
    """Gates that fill, break down, close and open again, one behind another."""
    random = np.random.default_rng(seed)

    def facility(name, size, **cells):
        return cells | {
            "name": name,
            "cost": int(random.integers(5, 90)),
            "capacity": random.choice([0, 0.3 * size, size, size], 3).tolist(),
            "storage": int(random.choice([0, 150, 3000])),
            "outage_weeks": int(random.choice([0, 5, 20])),
            "outage_length": float(random.choice([0.5, 4])),
            "emissions": float(random.choice([0, 0.4])),
        }

    links = [(a, b) for a in ("a", "b", "hub") for b in ("sorter", "burner", "tip", "export")]
    links += [("a", "hub"), ("b", "hub"), ("sorter", "burner"), ("sorter", "tip")]
    links += [("burner", "tip"), ("burner", "export")]
    return {
        "rate_unit": "t/week",
        "periods": [
            {"name": name, "years": int(random.integers(1, 3))}
            | {"diversion": float(random.choice([0, 0.4]))}
            for name in "pqr"
        ],
        "sources": [
            {"name": "a", "generation": "40..80", "weekly": "uniform(0.3, 1.7)"},
            {"name": "b", "generation": 40, "season": "monthly(3, 2" + ", 0.7" * 10 + ")"},
        ],
        "composition": [{"stream": "paper", "share": 0.4, "weekly": "uniform(0.5, 1.5)"}],
        "facilities": [
            facility("hub", 50, kind="transfer"),
            facility("sorter", 20, accepts="paper"),
            facility("burner", 40, minimum=int(random.choice([0, 10]))),
            facility("tip", 60, kind="landfill", total_capacity=int(random.choice([4e3, 1e6]))),
            facility("export", 60, kind="landfill"),
        ],
        "outputs": [
            {"facility": "burner", "stream": "ash", "share": RESIDUE["burner"]},
            {"facility": "sorter", "stream": "rejects", "share": RESIDUE["sorter"]},
        ],
        "options": [{"facility": "burner", "name": "line", "size": 20, "capital": 1, "life": 1}],
        "routes": [
            {"from": a, "to": b, "cost": int(random.integers(1, 9))}
            | ({"capacity": 25} if random.random() < 0.2 else {})
            for a, b in links
        ],
    }


def by_week(simulation):
    """A function that gives a measure's tonnes, [run, week]."""
    weekly = simulation.weekly
    shape = weekly["run"].max(), weekly["week"].max()

    def tonnes(measure, *names, column="value"):
        rows = weekly[(weekly["measure"] == measure) & (weekly["name"].isin(names) | (not names))]
        total = np.zeros(shape)
        np.add.at(total, (rows["run"] - 1, rows["week"] - 1), rows[column])
        return total

    return tonnes


@pytest.mark.parametrize("policy", ["adaptive", "fixed"])
@pytest.mark.parametrize("seed", range(8))
def test_every_tonne_is_worked_unserved_or_still_waiting_in_every_week(seed, policy):
    network = Network.of(load(tangled(seed)))
    weights = np.random.default_rng(seed).random((len(network.layout.arc_to), 3)) ** 3
    ordered = np.array([[True, False, False]])
    weights *= network.capacity_with(ordered)[network.layout.arc_to] > 0
    found = stress([routed(network, ordered, weights)], runs=3, seed=seed, policy=policy, workers=1)
    tonnes = by_week(found)

    buried = tonnes("intake", "tip", "export")
    recovered = sum((1 - share) * tonnes("intake", name) for name, share in RESIDUE.items())
    gone = np.cumsum(buried + recovered + tonnes("unserved"), axis=1)
    generated = np.cumsum(tonnes("generation"), axis=1)
    assert np.abs(gone + tonnes("waiting") - generated).max() < 1e-6
    assert found.weekly.query("measure != 'cost'")["value"].min() > -1e-7

    (result,) = found.to_dict()["results"]
    assert result["waiting"] == pytest.approx(tonnes("waiting")[:, -1].mean(), abs=1e-3)
    periods = found.weekly.groupby("week")["period"].first().to_numpy()
    for row in result["periods"]:
        weeks = periods == row["period"]
        share = recovered[:, weeks].sum(axis=1) / tonnes("generation")[:, weeks].sum(axis=1)
        assert row["diversion"] == pytest.approx(np.minimum(share, 1).mean(), abs=1e-7)
    for row in found.case.facilities:
        assert tonnes("waiting", row.name).max() <= row.storage + 1e-6
        if policy == "adaptive":
            most = tonnes("intake", row.name, column="capacity")
            assert (tonnes("intake", row.name) <= most + 1e-6).all()


@pytest.mark.parametrize("policy", ["adaptive", "fixed"])
def test_waste_at_a_gate_that_closes_goes_to_the_tip(policy):
    found = simulate(load(CASES / "gate-closes.yaml"), runs=1000, policy=policy, workers=1)
    assert found.costs.mean() == pytest.approx(663_600, rel=0.005)
    tonnes = by_week(found)
    assert tonnes("intake").sum(axis=1) == pytest.approx(200 * WEEKS)
    paid = 10 * tonnes("intake", "plant") + 100 * tonnes("intake", "tip")
    assert found.costs[0, :3] == pytest.approx(paid.sum(axis=1))


def test_stock_is_worked_when_the_limit_on_a_plant_is_lifted():
    case = yaml.safe_load((CASES / "gate-closes.yaml").read_text())
    case["facilities"][1] = {"name": "plant", "capacity": ["50..110", "unlimited"], "storage": 3000}
    tonnes = by_week(simulate(load(case), runs=3, workers=1))
    assert tonnes("waiting").any() and not tonnes("waiting")[:, -1].any()
    assert tonnes("intake").sum(axis=1) == pytest.approx(200 * WEEKS)


@pytest.mark.parametrize("policy", ["adaptive", "fixed"])
def test_stock_that_is_never_worked_is_not_diverted(policy):
    found = simulate(load(CASES / "backlog.yaml"), runs=2000, policy=policy, workers=1)
    (result,) = found.to_dict()["results"]
    (period,) = result["periods"]
    # The capacity is below the 500 t sent in half the runs, and then by 200 t on average.
    assert period["diversion_missed"] == result["waiting_runs"] == pytest.approx(0.5, abs=0.03)
    assert period["waiting"] == result["waiting"] == pytest.approx(100, rel=0.08)
    assert period["diversion"] == pytest.approx(0.5 - result["waiting"] / 1000)
    assert found.costs == pytest.approx(500 * 50 + 500 * 80)


def test_stock_left_at_a_transfer_station_is_charged_for_its_disposal():
    case = {
        "rate_unit": "t/yr",
        "periods": [{"name": "p", "years": 1}],
        "sources": [{"name": "town", "generation": 1000}],
        "facilities": [
            {"name": "hub", "kind": "transfer", "cost": 2, "outage_weeks": 20, "storage": 1000},
            {"name": "tip", "kind": "landfill", "cost": 50, "emissions": 1},
        ],
        "routes": [{"from": "town", "to": "hub"}, {"from": "hub", "to": "tip", "cost": 3}],
    }
    found = simulate(load(case), runs=20, workers=1)
    (result,) = found.to_dict()["results"]
    assert result["waiting"] > 0 and found.costs == pytest.approx(55_000)
    assert result["periods"][0]["emissions"] == pytest.approx(1000 - result["waiting"])


def test_a_season_adds_up_to_each_years_own_tonnes():
    annual = simulate(load(CASES / "season.yaml"), runs=1).tables()["annual"]
    assert annual["mean"].tolist() == pytest.approx([50_000] * 3)


def test_opposite_seasons_at_different_prices_add_up_and_are_discounted_by_year():
    case = {
        "rate_unit": "t/yr",
        "discount_rate": 0.1,
        "periods": [{"name": "p", "years": 8}],
        "sources": [
            {"name": "ski", "generation": 1000, "season": "monthly(12" + ", 0" * 11 + ")"},
            {"name": "fair", "generation": 300, "season": "monthly(" + "0.5, " * 11 + "6.5)"},
        ],
        "facilities": [{"name": "tip", "kind": "landfill", "cost": 50}],
        "routes": [{"from": "ski", "to": "tip"}, {"from": "fair", "to": "tip", "cost": 50}],
    }
    found = simulate(load(case), runs=1)
    assert found.tables()["annual"]["mean"].tolist() == pytest.approx([80_000] * 8)
    assert found.costs[0, 0] == pytest.approx(found.plans[0].cost)


@pytest.mark.parametrize("seed", [6, 7, 11])
def test_rounding_makes_no_queue_and_no_intake(seed):
    network, random = Network.of(load(tangled(seed))), np.random.default_rng(seed)
    shape = len(network.layout.arc_to), 3
    weights = random.random(shape) ** 3 * (random.random(shape) < 0.7)
    nudged = weights * (1 + 1e-15 * random.random(shape))
    plans = [routed(network, np.zeros((1, 3), bool), each) for each in (weights, nudged)]
    found = stress(plans, runs=12, workers=1)
    assert found.costs[0] == pytest.approx(found.costs[1], rel=1e-9)
    assert (found.tables()["facilities"].query("capacity == 0")["mean"] > 1e-6).all()
