import json
import shlex
from types import SimpleNamespace

import numpy as np
import pytest

import capplan
from capplan.methods.alternatives import directions
from capplan.methods.alternatives.names import plan_names
from capplan.methods.simulate.findings import Mean
from capplan.methods.study import stages
from capplan.methods.study.advice import pick
from tests.county import every_schedule, random_county
from tests.support import builds_of, command, village


def test_on_the_1997_case_the_second_best_plan_is_recommended(tmp_path):
    ran = command("study", "huang1997", "--out", tmp_path, "--json")
    study = ran.json
    assert ran.code == 0
    assert study["plan"]["cost"] == pytest.approx(165_628_437.5)
    assert "composting (small) in period 2" in study["recommendation"]
    assert "runner-up" in study["candidates"][study["recommended"] - 1]["roles"]
    assert (study["recommended"], study["ties"]) == (2, [1])
    assert study["recommendation"].startswith(
        "Choose plan 2, “with composting (small)”: it costs the same as plan 1, and is steadier."
    )
    costs = [each["cost"] for each in study["candidates"]]
    assert costs == sorted(costs)
    assert {path.name for path in tmp_path.iterdir()} == {
        "report.html",
        "results.xlsx",
        "results.json",
    }
    saved = capplan.solve(capplan.load("huang1997"), plan=tmp_path / "results.json")
    assert saved.cost == pytest.approx(165_628_437.5)


def test_the_stated_command_gives_the_same_study(tmp_path):
    capplan.convert(capplan.load(village()), file := tmp_path / "my village.yaml")
    case = capplan.load(file, set=["sources.village.weekly=uniform(0.5, 1.5)"])
    study = capplan.study(case, within=0.2, runs=50, seed=0, time_limit=None)
    again = command(*shlex.split(study.command)[1:], "--out", tmp_path / "x.json", "--json").json
    assert again["simulation"] == study.to_dict()["simulation"]


def test_a_case_in_which_nothing_varies_keeps_the_optimum_and_says_why():
    study = capplan.study(capplan.load(village()), within=0.2, runs=10)
    assert builds_of(study.plan) == {("compost", "heap", "early")}
    assert any("Nothing in the case varies" in sentence for sentence in study.recommendation)


def test_an_interrupted_study_keeps_what_it_has_found(monkeypatch):
    calls = iter(range(2))

    def announce(*_):
        if next(calls, None) is None:
            raise KeyboardInterrupt

    monkeypatch.setattr(stages, "_LISTING_WORK", -1)
    monkeypatch.setattr(directions, "announce", announce)
    study = capplan.study(capplan.load("huang1997"))
    assert study.interrupted and study.simulation is None
    assert study.alternatives.method == "hsj" and len(study.plans) >= 3
    assert study.plan.cost == pytest.approx(164_905_000)
    assert any("interrupted" in sentence for sentence in study.recommendation)


def test_numpy_numbers_serve_as_arguments(tmp_path):
    whole = dict.fromkeys(("runs", "seed", "count", "time_limit"), np.int64(20))
    study = capplan.study(capplan.load(village()), within=np.float32(0.25), **whole)
    study.save(path := tmp_path / "study.json")
    assert json.loads(path.read_text(encoding="utf-8"))["plan"]["cost"] == study.plan.cost


def filling(*more):
    """300 t a year. The tip has room for 1,000 t, and the dearer burner takes 100 t a year."""
    return {
        "rate_unit": "t/yr",
        "start_year": 2030,
        "periods": [{"name": "soon", "years": 3}, {"name": "later", "years": 5, "diversion": 0.4}],
        "sources": [{"name": "town", "generation": 300}],
        "facilities": [
            {"name": "tip", "kind": "landfill", "cost": 10, "total_capacity": 1000},
            {"name": "burner", "cost": 50, "capacity": 100},
            *more,
        ],
        "options": [{"facility": "burner", "name": "line", "size": 200, "capital": 1e4}],
    }


def test_the_need_names_the_year_in_which_even_careful_use_of_space_fails():
    study = capplan.study(capplan.load(filling() | {"discount_rate": 0.05}), runs=1)
    need = study.to_dict()["need"]
    # 200 t a year must be buried, so the tip lasts five years.
    assert (need["space_runs_out"], need["outlets_run_out"]) == ({"tip": 2034}, 2035)
    assert (need["targets_missed"], need["cost"]) == ({"diversion": 2033}, None)
    assert [year["unserved"] for year in need["years"]] == pytest.approx([0] * 5 + [200] * 3)
    assert "some waste has nowhere to go from 2035" in " ".join(study.briefing["The need"])
    assert [(each.decision, each.status) for each in study.worth] == [("burner>line", "infeasible")]
    assert study.decide_now == [] and "Nothing has to be ordered now." in study.recommendation


def test_with_an_outlet_to_fall_back_on_cheap_space_is_used_up_first():
    study = capplan.study(capplan.load(filling({"name": "export", "cost": 90})), runs=1)
    # The tip takes 900 t in three years, and the last 100 t in the fourth.
    assert (study.need.space_runs_out, study.need.outlets_run_out) == ({"tip": 2033}, None)
    assert study.need.cost == pytest.approx(1000 * 10 + 800 * 50 + 600 * 90)
    assert "By 2037, 66.7% of the waste depends on export." in study.recommendation


def test_the_need_saves_no_space_for_later_minimums_and_names_what_is_not_collected():
    case = filling({"name": "export", "cost": 90})
    case["facilities"][0] |= {"minimum": 50, "total_capacity": 1400}
    case["sources"][0] |= {"generation": 400, "coverage": 0.75}
    study = capplan.study(capplan.load(case), runs=1)
    assert study.need.received[0] == pytest.approx([300] * 4 + [200, 0, 0, 0], abs=0.1)
    assert "Another 100 t/yr are not collected in 2030." in study.recommendation


@pytest.mark.parametrize("seed", range(8))
def test_worth_musts_and_strategies_agree_with_enumeration(seed, monkeypatch):
    monkeypatch.setattr(stages, "_LISTING_WORK", -1)  # as in a case too large to list
    tables = random_county(seed) | {"strategy": None}
    costs = every_schedule(tables)
    if not costs:
        return
    shut = {"name": "shut", "strategy": "shut", "of": "tip>close", "at_least": 1}
    tables["rules"] = [*tables.get("rules", []), shut]
    study = capplan.study(capplan.load(tables), gap=0, runs=1, workers=1)
    best = min(costs.values())

    def least(place, name, made):
        fit = [
            cost
            for builds, cost in costs.items()
            if made == any(each[:2] == (place, name) for each in builds)
        ]
        return min(fit, default=None)

    assert len(study.worth) == len(study.plans[0].schedule)
    for worth in study.worth:
        other = least(*worth.decision.split(">"), False)
        assert worth.extra_cost == (other and pytest.approx(other - best, abs=1e-3))
    limit = study.alternatives.limit
    for each in (each for each in study.alternatives.standings if each.option):
        within = [(least(each.facility, each.option, made) or np.inf) <= limit for made in (1, 0)]
        verdict = "choice" if all(within) else "must" if within[0] else "ruled out"
        assert (each.verdict, each.proved) == (verdict, True)
    at, closed = study.strategies["shut"], least("tip", "close", True)
    assert study.plans[at].cost == pytest.approx(closed) if closed else at == "infeasible"
    assert len(set(study.names)) == len(study.plans)
    assert study.need.cost == pytest.approx(costs.get(frozenset()))


def test_a_trifling_saving_does_not_change_the_plan():
    def findings(mean, sd):
        saving = Mean(mean - 1000, mean - 1000.1, mean - 999.9)
        return SimpleNamespace(cost={"mean": mean, "sd": sd}, difference=saving)

    first = findings(1000, 50)
    assert pick([first, findings(998.5, 49)]) == 0
    assert pick([first, findings(998.5, 40)]) == 1
    assert pick([first, findings(998.5, 40), findings(990, 60)]) == 2


def test_plans_are_named_by_how_they_differ():
    case = capplan.load("huang1997")

    def plan(*builds):
        keys = ("facility", "option", "period")
        rows = [dict(zip(keys, each.split(), strict=True)) for each in builds]
        return capplan.solve(case, plan={"builds": rows})

    compost, sort = "composting large 1", "recycling large 1"
    plans = [
        plan(compost, sort),
        plan(sort),
        plan(compost, "recycling small 1"),
        plan("composting large 2", sort),
    ]
    assert plan_names(plans) == [
        "the cheapest",
        "without composting",
        "recycling (small) instead",
        "composting later",
    ]
