from concurrent.futures import ThreadPoolExecutor

import pytest

from capplan.case import load
from capplan.errors import InputError, TimeLimitError
from capplan.methods import compare as module
from capplan.methods.compare import compare
from tests.support import command, village

SCENARIOS = [
    {"name": "full", "set": "facilities.tip.capacity", "to": 5},
    {"name": "[red]dear", "set": "options.compost>heap.capital", "to": 200_000},
    {"name": "small", "set": "sources.village.generation", "to": 5},
]
BURIED = 10 * 1825 * 50
BASE = BURIED - 3 * 1825 * 30 + 100_000


@pytest.fixture(scope="module")
def case():
    return load(village(scenarios=SCENARIOS))


def test_costs_and_builds_are_those_worked_out_by_hand(case):
    found = compare(case)
    summary = found.summary.set_index("scenario")
    assert list(summary.index) == ["base", "full", "[red]dear", "small"]
    assert list(summary.cost.dropna()) == pytest.approx([BASE, BURIED, 5 * 1825 * 50 - 9_500])
    assert summary.extra_cost["[red]dear"] == pytest.approx(BURIED - BASE)
    assert found.to_dict()["scenarios"][2]["differences"] == ["drops compost (heap)"]
    tables = found.tables()
    assert list(tables["builds"].scenario) == ["base", "small"]
    assert tables["costs"].groupby("scenario").cost.sum()["base"] == pytest.approx(BASE)


def test_an_infeasible_scenario_is_a_row_with_its_reason(case):
    found = compare(case)
    row = found.to_dict()["scenarios"][1]
    assert (row["status"], row["cost"]) == ("infeasible", None)
    assert row["shortfalls"][0]["amount"] == 2
    assert "tip needs 2 t/d more capacity" in found.summary.reason[1]
    assert set(found.tables()["shortfalls"].scenario) == {"full"}


def test_an_infeasible_base_does_not_hide_the_scenarios_that_mend_it(case):
    found = compare(case.with_values({"facilities.tip.capacity": 4}))
    assert list(found.plans) == ["small"]
    assert found.summary.extra_cost.isna().all()


def test_a_scenario_called_base_keeps_its_own_row():
    case = load(village(scenarios=[SCENARIOS[2] | {"name": "Base"}]))
    assert list(compare(case).plans) == ["(base)", "Base"]


def test_results_are_the_same_wherever_they_are_solved(case):
    alone = compare(case, workers=1).to_dict()
    assert compare(case, workers=2).to_dict() == alone
    with ThreadPoolExecutor(1) as executor:
        assert compare(case, executor=executor).to_dict() == alone


def test_ctrl_c_keeps_what_is_done(case, monkeypatch):
    solve = module._solve

    def impatient(case, settings, scenario, clock):
        if scenario == "[red]dear":
            raise KeyboardInterrupt
        return solve(case, settings, scenario, clock)

    monkeypatch.setattr(module, "_solve", impatient)
    statuses = list(compare(case, workers=1).summary.status)
    assert statuses == ["optimal", "infeasible", "time-limit", "time-limit"]


def test_no_time_is_neither_success_nor_infeasibility(case):
    with pytest.raises(TimeLimitError):
        compare(case, time_limit=1e-9)
    with pytest.raises(InputError):
        compare(case, workers=0)


def test_the_command_prints_saves_and_keeps_names_as_text(tmp_path):
    import yaml

    file, out = tmp_path / "case.yaml", tmp_path / "out.json"
    file.write_text(yaml.safe_dump(village(scenarios=SCENARIOS)))
    ran = command("compare", file, "--out", out)
    assert ran.code == 0
    assert all(text in ran.out for text in ("[red]dear", "+$64,250", "full: no plan"))
    assert out.exists()
    assert len(command("compare", file, "--json").json["scenarios"]) == 4
    assert "no scenarios" in command("compare", "town", "--gap", "5%").out
