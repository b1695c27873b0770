"""Regrets, against arithmetic and against the cost of every schedule."""

import copy
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import pytest

import capplan
from capplan.methods.strategies import search
from tests.county import every_schedule, random_county
from tests.report.support import Page
from tests.support import command, village

# Burying all costs 912,500. The heap costs 100,000, and saves 32,850 a year while the tip is at 50.
# So least-cost builds it early, for 848,250. With the tip at 30, burying all costs 547,500, and
# the heap 45,250 more.
CHEAP = {"name": "cheap", "set": "facilities.tip.cost", "to": 30}
NEVER = {"name": "no-heap", "strategy": "bury", "of": "compost", "at_most": 0}
TARGET = {"name": "target", "set": "periods.late.diversion", "to": 0.2}


def strategies(*scenarios, rules=(NEVER,), tables=None, **arguments):
    case = capplan.load(village(scenarios=[*scenarios], rules=[*rules]) | (tables or {}))
    return capplan.strategies(case, **{"workers": 1} | arguments)


def regrets(found):
    return {
        each["name"]: [it["regret"] and round(it["regret"]) for it in each["outcomes"]]
        for each in found.to_dict()["strategies"]
    }


def test_it_agrees_with_enumeration_under_exact_timing():
    tables = random_county(1) | {"timing": "exact", "strategy": None}
    tables["rules"] = [{"name": "r", "of": "town>bins", "at_least": 1, "strategy": "green"}]
    dear = copy.deepcopy(tables)
    dear["facilities"][1]["cost"] = 200
    costs = [every_schedule(each) for each in (tables, dear)]
    tables["scenarios"] = [{"name": "dear", "set": "facilities.tip.cost", "to": 200}]

    def early(builds):
        return {each for each in builds if each[2] == "early"}

    def green(builds):
        return any(each[:2] == ("town", "bins") for each in builds)

    def anything(_):
        return True

    expected = {}
    for name, allowed, at in (
        ("least-cost", anything, 0),
        ("green", green, 0),
        ("dear", anything, 1),
    ):
        first = early(min(filter(allowed, costs[at]), key=costs[at].get))
        expected[name] = [
            round(
                min(cost for it, cost in each.items() if allowed(it) and early(it) == first)
                - min(each.values())
            )
            for each in costs
        ]
    found = capplan.strategies(capplan.load(tables), workers=1)
    assert len(found.plan.network.layout.periods) > len(tables["periods"]) == 2
    assert regrets(found) == expected


def test_what_is_held_decides_the_regret():
    # Built late, the heap would cost 1,450 more than it saves.
    found = strategies(CHEAP, TARGET)
    assert regrets(found) == {
        "least-cost": [0, 45_250, 0],
        "bury": [64_250, 0, None],
        "cheap": [64_250, 0, 65_700],
    }
    assert [each.worst_regret for each in found.strategies][:2] == [pytest.approx(45_250), None]
    text = Page(found).text
    assert "least-cost has the least worst regret: $45,250, in cheap" in text["opening"]
    assert "bury, in target: Under its rules, no plan" in text["strategies"]
    assert "diversion target" in text["strategies"]
    assert regrets(strategies(CHEAP, TARGET, commit=2))["cheap"] == [64_250, 0, None]


def test_it_says_what_can_wait():
    found = strategies(CHEAP | {"to": 20}, TARGET, rules=())
    assert found.recommended.name == "cheap"
    text = Page(found).text["opening"]
    assert "commit now to this: do nothing new" in text
    assert (
        "can wait until late or later: building compost (heap). What is done then depends" in text
    )


@pytest.mark.parametrize(("tip", "ties"), [(26.5, ["cheap"]), (26, []), (27.5, [])])
def test_a_small_difference_is_a_tie(tip, ties):
    # At 26.5, building regrets 64,412.50 and waiting 64,250.
    found = strategies(CHEAP | {"to": tip}, rules=())
    assert len(found.leaders) == 1 + len(ties)
    assert ("tie for" in Page(found).text["opening"]) == bool(ties)


def test_without_scenarios_or_strategies_it_says_what_to_add():
    one = {"periods": [{"name": "all", "years": 5}]}
    found = strategies(rules=(), tables=one)
    assert regrets(found) == {"least-cost": [0]}
    assert "no scenarios" in (text := Page(found).text["opening"])
    assert "strategy column" in text


def test_a_scenario_in_which_nothing_works_is_left_out_of_the_ranking():
    found = strategies(CHEAP, TARGET | {"name": "hopeless", "to": 0.9})
    assert (found.recommended.name, found.recommended.worst_regret) == ("least-cost", None)
    assert found.complete
    text = Page(found).text
    assert "No strategy has a plan in hopeless" in text["opening"]
    assert text["strategies"].count("in hopeless:") == 1


def test_a_strategy_or_a_base_case_may_have_no_plan():
    periods = [{"name": "early", "years": 2}, {"name": "late", "years": 3, "diversion": 0.2}]
    found = strategies(CHEAP, tables={"periods": periods})
    assert regrets(found)["bury"] == [None]
    assert "bury, in base: Under its rules" in Page(found).text["strategies"]

    periods[1]["diversion"] = 0.9
    found = strategies(TARGET, tables={"periods": periods})
    assert regrets(found) == {"least-cost": [None], "bury": [None], "target": [None, 0]}
    assert (found.recommended.name, found.plan) == ("target", None)
    assert "not known" not in Page(found).text["strategies"]
    with pytest.raises(capplan.InfeasibleError):
        strategies(CHEAP, tables={"periods": periods})


def test_a_scenario_may_change_options_periods_and_rules():
    found = strategies(
        {"name": "withdrawn", "set": "options.*.capital", "to": [None, 100_000]},
        {"name": "longer", "set": "periods.late.years", "to": 10},
        {"name": "allowed", "set": "rules.no-heap.at_most", "to": 1},
    )
    assert regrets(found)["least-cost"] == [0, None, 0, 0]
    assert regrets(found)["bury"] == [64_250, 0, 12 * 32_850 - 100_000, 64_250]
    assert "compost>heap in early, which this" in found.strategies[0].outcomes[1].reason


def test_a_strategy_that_was_already_chosen_changes_nothing_and_says_so():
    found = strategies(CHEAP, tables={"strategy": "bury"})
    assert regrets(found) == regrets(strategies(CHEAP))
    assert "every strategy is tried" in found.notes[0]


def test_the_command_takes_a_scenario_as_its_base(tmp_path):
    capplan.convert(village(scenarios=[CHEAP, TARGET]), file := tmp_path / "village.yaml")
    found = command("strategies", file, "--scenario", "cheap", "--workers", 1, "--json").json
    assert found["strategies"][0]["cost"] == pytest.approx(547_500)
    assert "on top of" in found["notes"][0]
    assert command("strategies", file, "--commit", 3).code == 2


def test_workers_do_not_change_it():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        spread = strategies(CHEAP, TARGET, workers=None, executor=pool)
    assert spread.to_dict() == strategies(CHEAP, TARGET).to_dict()


@pytest.mark.parametrize("solved", [1, 3, 4])
def test_ctrl_c_keeps_what_was_solved_and_calls_nothing_a_failure(solved, monkeypatch):
    answer, calls = search._answer, []

    def until(*arguments):
        calls.append(1)
        if len(calls) > solved:
            raise KeyboardInterrupt
        return answer(*arguments)

    monkeypatch.setattr(search, "_answer", until)
    found = strategies(CHEAP)
    assert len(calls) == solved + 1
    assert not found.complete
    assert found.strategies[0].plan.cost == pytest.approx(848_250)
    text = Page(found).text
    assert "stopped early" in text["opening"]
    assert "not reached" in text["strategies"]
    assert "fails" not in text["strategies"]


def test_the_cheapest_plan_gets_the_time_that_is_left(monkeypatch):
    answer = search._answer

    def slow(case, settings, question, clock):
        if clock.seconds < 500:
            return capplan.TimeLimitError("Too little time.")
        return answer(case, settings, question, clock)

    monkeypatch.setattr(search, "_answer", slow)
    found = strategies(CHEAP, time_limit=600)
    assert found.strategies[0].plan.cost == pytest.approx(848_250)
    assert not found.complete


def test_regret_against_an_optimum_that_is_not_proved_is_marked(monkeypatch):
    answer = search._answer

    def unsure(case, settings, question, clock):
        plan = answer(case, settings, question, clock)
        return (
            replace(plan, status="feasible", bound=1e5)
            if question == ("cheap", None, None)
            else plan
        )

    monkeypatch.setattr(search, "_answer", unsure)
    found = strategies(CHEAP)
    assert [each.proved for each in found.strategies[0].outcomes] == [True, False]
    assert "so far" in Page(found).text["opening"]
    assert "45,250 costs 592,750, not proved" in Page(found).text["strategies"]


def test_the_search_for_large_cases_cannot_put_off_a_commitment(monkeypatch):
    monkeypatch.setattr("capplan.model.search.FEW_DECISIONS", -1)
    dear_now = {"name": "dear-now", "set": "options.*.capital", "to": [200_000, 50_000]}
    # Built early, the heap then costs 35,750 more than it saves. Built late, it saves 48,550.
    assert regrets(strategies(dear_now, rules=()))["least-cost"] == [0, 35_750 + 48_550]


def test_a_scenario_that_chooses_a_strategy_is_said_to_be_set_aside():
    rules = [{"name": "heap", "of": "compost", "at_least": 1, "strategy": "green"}]
    scenarios = [{"name": "policy", "set": "strategy", "to": "green"}]
    found = capplan.strategies(capplan.load(village(rules=rules, scenarios=scenarios)), workers=1)
    assert "The choice of strategy in policy is set aside." in found.notes
