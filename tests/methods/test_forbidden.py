"""What was forbidden stays forbidden wherever the plan goes."""

import json
from pathlib import Path

import pytest

import capplan
from capplan.errors import InputError

CASES = Path(__file__).parents[1] / "faults" / "simulation"
WITHOUT_BURNER = 950 * 50 + 50 * 200


@pytest.fixture
def case():
    return capplan.load(CASES / "forbidden.yaml")


def burnt(simulation, plan=1):
    flows = simulation.flows
    return flows[(flows["to"] == "burner") & (flows["plan"] == plan)]["rate"].sum()


@pytest.mark.parametrize("form", ["object", "document", "file", "priced again", "by hand"])
def test_a_simulation_keeps_a_forbidden_plant_shut(case, tmp_path, form):
    plan = capplan.solve(case, forbid="Burner")
    plan.save(tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_text())["forbid"] == ["burner"]
    given = {
        "object": plan,
        "document": plan.to_dict(),
        "file": tmp_path / "p.json",
        "priced again": capplan.solve(case, plan=tmp_path / "p.json"),
        "by hand": {"builds": [], "forbid": "BURNER"},
    }[form]
    simulation = capplan.simulate(case, given, runs=2000, workers=1)
    assert burnt(simulation) == 0
    assert simulation.costs.mean() == pytest.approx(WITHOUT_BURNER, rel=0.01)


@pytest.mark.parametrize("policy", ["adaptive", "fixed"])
def test_a_forbidden_plant_has_no_minimum(tmp_path, policy):
    case, file = capplan.load(CASES / "forbidden-minimum.yaml"), tmp_path / "p.json"
    capplan.solve(case, forbid="burner").save(file)
    assert capplan.solve(case, plan=file).cost == pytest.approx(50_000)
    simulation = capplan.simulate(case, file, runs=3, policy=policy, workers=1)
    assert simulation.costs == pytest.approx(50_000)
    assert simulation.tables()["breaches"].empty


@pytest.mark.parametrize("name", ["forbidden", "forbidden-minimum"])
def test_each_plan_of_a_simulation_keeps_its_own_bans(name):
    case = capplan.load(CASES / f"{name}.yaml")
    plans = [capplan.solve(case, forbid="burner"), capplan.solve(case)]
    alone = [capplan.simulate(case, plan, runs=50, workers=1).costs[0] for plan in plans]
    for order in (1, -1):
        together = capplan.simulate(case, plans[::order], runs=50, workers=1).costs[::order]
        assert together[0] == pytest.approx(alone[0])
        assert together[1] == pytest.approx(alone[1])


def test_the_ban_holds_in_a_case_that_the_plan_does_not_fit(case, tmp_path):
    text = (CASES / "forbidden.yaml").read_text()
    (tmp_path / "more.yaml").write_text(text.replace("800..1200", "1500"))
    plan = capplan.solve(case, forbid="burner")
    simulation = capplan.simulate(capplan.load(tmp_path / "more.yaml"), plan, runs=2, workers=1)
    assert simulation.costs == pytest.approx(1000 * 50 + 500 * 200)
    lines = [line for line in text.splitlines() if "name: burner" not in line]
    (tmp_path / "gone.yaml").write_text("\n".join(lines))
    assert capplan.solve(capplan.load(tmp_path / "gone.yaml"), plan=plan).cost == 50_000


@pytest.mark.parametrize("method", ["hsj", "population"])
def test_alternatives_carry_the_ban(case, tmp_path, method):
    found = capplan.alternatives(
        case, forbid="burner", method=method, count=2, within=0.2, workers=1
    )
    if method == "population":
        assert found.judgements[0].value == pytest.approx(WITHOUT_BURNER, rel=0.02)
    found.save(tmp_path / "a.json")
    simulation = capplan.simulate(case, tmp_path / "a.json", runs=50, workers=1)
    assert "burner" not in set(simulation.flows["to"])


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"builds": [], "forbid": ["labb"]}, "Did you mean 'lab'"),
        (
            {"builds": [{"facility": "tip", "option": "extra", "period": 2030}]}
            | {"forbid": ["tip>extra"]},
            "forbids 'tip>extra'",
        ),
        (
            {"flows": [{"from": "town", "to": "tip", "period": 2030, "rate": 5}], "forbid": "tip"},
            "forbids 'tip'",
        ),
    ],
)
def test_a_plan_that_contradicts_or_misspells_its_ban_is_refused(plan, words):
    with pytest.raises(InputError, match=words):
        capplan.solve(capplan.load(CASES / "closed-plant.yaml"), plan=plan)
