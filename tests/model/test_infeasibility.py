import itertools
from dataclasses import replace

import numpy as np
import pytest

from capplan.case import load
from capplan.errors import InfeasibleError
from capplan.methods.solve import solve
from capplan.model.formulation import formulate
from capplan.model.infeasibility import explain
from capplan.model.infeasibility.cells import GENERATION, cells_of
from capplan.model.infeasibility.diving import solve_by_diving
from capplan.model.solver import Settings, solve_program
from capplan.network import Network
from capplan.network.limits import LIMITS
from capplan.support.clock import Clock
from tests.support import command, random_case, random_tables, village


def why(case, **options):
    with pytest.raises(InfeasibleError) as caught:
        solve(case, **options)
    return caught.value


def amounts(error):
    return {each.address: each.amount for each in error.shortfalls}


def feasible(network):
    program = formulate(network).program
    program.clear_objective()
    return solve_program(program, Settings(), Clock()).values is not None


def moved(network, changes):
    """Each cell eased by an amount in every period, as a user would do it."""
    for address, amount in changes.items():
        table, key, column = address.split(".")
        limit = LIMITS.get(f"{table}.{column}", GENERATION)
        field, way = limit.field, limit.easier
        values = getattr(network, field).copy()
        row = [row.key for row in getattr(network.case, table)].index(key)
        values[row] = np.maximum(values[row] + way * amount, 0)
        network = replace(network, **{field: values})
    return network


def tip(**cells):
    tables = village()
    tables["facilities"][1] |= cells
    return tables


def test_the_published_case_lacks_landfill_space_or_incinerator_capacity():
    ran = command("solve", "jin2017", "--scenario", "as-published", "--json")
    assert (ran.code, ran.json["status"]) == (3, "infeasible")
    space, capacity = ran.json["shortfalls"]
    assert (space["address"], space["amount"]) == ("facilities.landfill.total_capacity", 599_000)
    assert "landfill needs 599,000 t more space" in space["message"]
    # Each tonne burnt saves 0.7 t of space.
    assert capacity["amount"] == pytest.approx(599_000 / 0.7 / (15 * 365))
    assert "156.3 t/d more capacity" in capacity["message"]
    assert "the space at landfill; the capacity of wte" in ran.json["message"]
    for each in (space, capacity):
        change = f"{each['address']}={each['to']}"
        assert command("solve", "jin2017", "--scenario", "as-published", "--set", change).code == 0


def test_at_the_unfavourable_end_the_amount_is_measured_from_that_end():
    case = load("jin2017", scenario="as-published")
    error = explain(Network.of(case).at_end(favourable=False), Settings(), Clock())
    assert amounts(error)["facilities.landfill.total_capacity"] == 1_572_625
    for each in error.shortfalls:
        mended = case.with_values({each.address: each.to})
        assert feasible(Network.of(mended).at_end(favourable=False))


@pytest.mark.parametrize("end", [None, False, True])
@pytest.mark.parametrize(
    "cell", ["{}..{}", "triangular({0}, {0}, {1})", "normal({1}, 1)", "lognormal({1}, 2)"]
)
def test_a_changed_estimate_is_legal_and_has_just_the_value_needed(cell, end):
    def network(case):
        return Network.of(case) if end is None else Network.of(case).at_end(favourable=end)

    for column, numbers, needed in (("capacity", (2, 3), 7), ("minimum", (11, 60), 10)):
        tables = tip(**{column: cell.format(*numbers)})
        if column == "capacity" and end and "log" in cell:
            tables = tip(capacity="lognormal(3, 1)")
        case, address = load(tables), f"facilities.tip.{column}"
        error = explain(network(case), Settings(), Clock())
        (to,) = [each.to for each in error.shortfalls if each.address == address]
        value = getattr(network(case.with_values({address: to})), column)[1]
        assert value == pytest.approx([needed] * 2)


def test_only_the_end_at_fault_moves_so_that_the_other_step_is_undisturbed():
    network = Network.of(load(tip(capacity="5..9"))).at_end(favourable=False)
    found = {each.address: each.to for each in explain(network, Settings(), Clock()).shortfalls}
    assert found["facilities.tip.capacity"] == "7..9"


def harder(seed):
    """Tight cases seldom fail on every kind of limit, so some are squeezed further."""
    tables = random_tables(seed, tight=True)
    hub, sorter, burner, _, export = tables["facilities"]
    if seed % 3 == 2:
        for period in tables["periods"]:
            period |= {"diversion": 0.85, "max_emissions": 1500}
    elif seed % 2:
        sorter["max_builds"], burner["minimum"] = seed % 4 // 2, 25
        export["capacity"] = 8
    else:
        hub["capacity"], export["capacity"] = 5, 15
        tables["routes"][4]["min_share"] = 0.6
        tables["routes"][3]["capacity"] = 4
    return load(tables)


def unkept_policies():
    """A recycling target, and a rule of each kind, that the sorter cannot serve."""
    for recycling, rule in (
        (0.9, {"at_most": 1}),
        (0.2, {"at_most": 0}),
        (0, {"at_least": 2}),
    ):
        yield load(
            {
                "periods": [{"name": 2030, "years": 1, "recycling": recycling}],
                "sources": [{"name": "town", "generation": 10}],
                "facilities": [
                    {"name": "tip", "kind": "landfill", "cost": 10},
                    {"name": "sorter", "cost": 50, "recycled": 0.8},
                ],
                "options": [{"facility": "sorter", "name": "line", "size": 5, "capital": 100}],
                "rules": [{"name": "sort", "of": "sorter"} | rule],
            }
        )


def test_every_suggestion_works_and_slightly_less_does_not():
    cases = [random_case(seed, tight=True) for seed in range(30)]
    kinds, sets = set(), 0
    for case in [*cases, *map(harder, range(14)), *unkept_policies()]:
        if feasible(network := Network.of(case)):
            continue
        found = explain(network, Settings(), Clock()).shortfalls
        assert found
        sets += not found[0].alone
        for group in [[each] for each in found] if found[0].alone else [found]:
            assert feasible(Network.of(case.with_values({each.address: each.to for each in group})))
            exact = {each.address: each.amount for each in group}
            assert feasible(moved(network, exact))
            for address, amount in exact.items():
                is_count = address.endswith(("max_builds", "at_least", "at_most"))
                less = amount - 1 if is_count else amount * 0.99
                assert not feasible(moved(network, exact | {address: less}))
                kinds.add(".".join(address.split(".")[::2]))
    assert kinds == set(LIMITS) - {"routes.capacity"}
    assert sets >= 3


def test_no_single_change_is_missed_and_no_smaller_set_exists():
    checked = 0
    for seed in range(12):
        if feasible(network := Network.of(random_case(seed, tight=True))):
            continue
        error = explain(network, Settings(), Clock())
        addresses = [limit.address for limit in cells_of(formulate(network))]
        if not error.shortfalls[0].alone:
            fewer = itertools.combinations(addresses, len(error.shortfalls) - 1)
            tries = list(itertools.islice(fewer, 60))
        elif "other limits" not in error.reason:
            tries = [[each] for each in addresses if each not in amounts(error)]
        else:
            continue
        for lifted in tries:
            assert not feasible(moved(network, dict.fromkeys(lifted, 1e9))), (seed, lifted)
        checked += 1
    assert checked >= 4


def test_a_change_is_made_only_in_the_periods_that_need_it():
    tables = tip(capacity=8) | {"sources": [{"name": "village", "generation": [10, 12]}]}
    error = why(load(tables))
    first = error.shortfalls[0]
    assert (first.amount, first.period) == (1, "late")
    assert {each.address: each.to for each in error.shortfalls} == {
        "facilities.tip.capacity": "[8, 9]",
        "facilities.compost.capacity": "[none, 1]",
    }
    assert "conflict in late" in error.reason and "Other periods" not in error.reason


def test_a_conflict_named_in_one_period_says_that_it_is_not_alone():
    tables = tip(capacity=8, minimum=9)
    assert "Other periods are affected too" in why(load(tables)).reason


def test_a_route_that_is_too_narrow_is_named():
    routes = [{"from": "village", "to": "compost"}, {"from": "village", "to": "tip", "capacity": 5}]
    (only,) = why(load(village(routes=routes))).shortfalls
    assert (only.address, only.amount, only.to) == ("routes.village>tip.capacity", 2, "7")


def test_a_second_build_is_offered_at_a_plant_with_a_minimum():
    tables = tip(capacity=6)
    tables["facilities"][0] |= {"max_builds": 1, "minimum": 1}
    tables["options"].append(tables["options"][0] | {"name": "another"})
    assert amounts(why(load(tables)))["facilities.compost.max_builds"] == 1


def test_giving_a_closed_plant_capacity_switches_its_minimum_on():
    tables = tip(capacity=9) | {"options": []}
    tables["facilities"][0] |= {"capacity": 0, "minimum": 2.5}
    assert amounts(why(load(tables)))["facilities.compost.capacity"] == 2.5
    tables["facilities"][0]["minimum"] = 5  # more than all the food waste
    assert amounts(why(load(tables))) == {"facilities.tip.capacity": 1}


def test_a_plant_is_opened_only_in_periods_that_can_feed_it():
    tables = tip(capacity=9) | {"sources": [{"name": "village", "generation": [2, 10]}]}
    tables["facilities"][0] |= {"capacity": 0, "minimum": 2.5}
    case = load(tables | {"options": []})
    found = {each.address: each.to for each in why(case).shortfalls}
    assert found["facilities.compost.capacity"] == "[0, 2.5]"


def test_a_budget_must_rise_to_the_whole_price_of_an_option():
    tables = tip(capacity=9.9)
    tables["periods"][0]["budget"] = 60_000
    error = why(load(tables))
    assert amounts(error)["periods.early.budget"] == 40_000
    assert "the budget of early" in error.reason
    assert "late" not in error.reason


def test_messages_round_towards_what_is_enough():
    tables = village()
    tables["sources"][0]["generation"] = 9
    tables["periods"][1]["diversion"] = 0.5
    (only,) = why(load(tables)).shortfalls
    assert only.amount == pytest.approx(1 / 6)
    assert "16.67 percentage points lower, at 33.33%" in only.message


def test_separate_troubles_need_a_set_of_changes():
    case = load("huang1997", set=["periods.*.diversion=90%"])
    error = why(case)
    assert "That is not all. No single change is enough" in error.reason
    assert [each.alone for each in error.shortfalls] == [False] * 3
    assert solve(case.with_values({each.address: each.to for each in error.shortfalls})).cost > 0


def test_the_reason_names_the_restriction_when_the_case_itself_has_plans():
    case = load(tip(capacity=8))
    error = why(case, forbid="compost")
    assert "without compost" in error.reason
    assert "The case itself has plans" in error.reason
    assert amounts(error) == {"facilities.tip.capacity": 2}
    assert "The case itself" not in why(load(tip(capacity=2)), forbid="compost").reason


def test_less_waste_is_offered_only_when_it_has_no_way_out():
    case = load(village())
    error = why(case, forbid="tip")
    assert "6 t/d of 'other' has no way out of village in early" in error.reason
    (only,) = error.shortfalls
    assert (only.address, only.to) == ("sources.village.generation", "0")


def plan(rate, to="compost"):
    return {
        "builds": [{"facility": "compost", "option": "heap", "period": "early"}],
        "flows": [{"from": "village", "to": to, "period": "late", "rate": rate}],
    }


def test_a_plan_is_told_which_limit_it_breaks_by_how_much_and_when():
    (only,) = why(load(village()), plan=plan(3.5)).shortfalls
    assert (only.address, only.amount, only.period) == ("facilities.compost.capacity", 0.5, "late")


@pytest.mark.parametrize("rate", [5, 5000])
def test_held_flows_that_do_not_balance_name_the_source_stream_and_period(rate):
    (only,) = why(load(village()), plan=plan(rate)).shortfalls
    assert only.amount == pytest.approx(rate - 4)
    assert "more 'food' from village in late" in only.message
    assert only.to is None


def test_held_flows_that_contradict_each_other_are_said_to():
    given = plan(1)
    given["flows"].append(given["flows"][0] | {"stream": "food", "rate": 2})
    assert "contradict" in why(load(village()), plan=given).reason


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_every_solver_gives_the_same_amounts(solver):
    case = load("huang1997", set=["periods.1.diversion=70%"])
    assert amounts(why(case, solver=solver)) == pytest.approx(amounts(why(case)))


def test_there_is_an_explanation_even_when_the_time_has_passed():
    network = Network.of(load("jin2017", scenario="as-published"))
    assert len(explain(network, Settings(), Clock(1e-9)).shortfalls) == 2


def test_an_interrupted_explanation_claims_nothing_that_it_did_not_prove():
    clock = Clock()
    clock.interrupt()
    error = explain(Network.of(load(tip(capacity=2))), Settings(), clock)
    assert "interrupted" in error.reason
    assert "No single change" not in error.reason


def test_an_amount_that_is_not_proved_least_says_so(monkeypatch):
    def cut_short(*arguments):
        found = solve_by_diving(*arguments)
        return found if found.values is None else replace(found, status="stopped")

    monkeypatch.setattr("capplan.model.infeasibility.remedies.solve_by_diving", cut_short)
    assert all("less may do" in each.message for each in why(load(tip(capacity=6))).shortfalls)
