import copy

import pytest

from capplan.case import load
from capplan.errors import InfeasibleError
from capplan.methods.sensitivity import ends, sensitivity
from capplan.methods.sensitivity.inputs import inputs_of
from capplan.methods.solve import solve
from capplan.network import Network
from tests.support import builds_of, command, every_schedule, random_tables, village

DAYS = 1825


def effects(tables, **options):
    return {each.address: each for each in sensitivity(load(tables), workers=1, **options).effects}


def margins(tables):
    found = sensitivity(load(tables), workers=1)
    return {(each.address, each.period): each for each in found.margins}


def with_tip(**cells):
    tables = village()
    tables["facilities"][1] |= cells
    return tables


def test_inputs_are_ranked_by_swings_worked_out_by_hand():
    found = sensitivity(load(village()))
    summary = found.summary.set_index("address")
    assert list(summary.swing) == sorted(summary.swing, reverse=True)
    assert summary.index[0] == "sources.village.generation"
    assert summary.swing.iloc[0] == pytest.approx(4 * DAYS * 50)
    assert summary.swing["facilities.compost.cost"] == pytest.approx(3 * DAYS * 8)
    assert summary.swing["options.compost>heap.capital"] == pytest.approx(40_000)
    assert found.complete
    assert not summary.changes_builds.any()
    assert len(found.tables()["ends"]) == 2 * len(summary)


def test_an_input_with_a_range_of_its_own_goes_over_that():
    effect = effects(with_tip(cost="30..70"))["facilities.tip.cost"]
    assert (effect.range, effect.low.value, effect.high.value) == ("own", 30, 70)
    assert effect.low.cost == pytest.approx(10 * DAYS * 30)
    assert effect.low.differences == ("drops compost (heap)",)
    assert (effect.low.changes_builds, effect.high.changes_builds) == (True, False)


def test_a_tie_between_two_options_is_no_change_of_builds():
    tables = village()
    tables["options"].append(tables["options"][0] | {"name": "twin"})
    found = effects(tables)
    changing = {address.split(".")[-1] for address in found if found[address].changes_builds}
    assert changing == {"capital", "size"}  # these alone set the twins apart


def test_an_end_with_no_plan_says_so_and_why():
    low = effects(with_tip(capacity=7.5))["facilities.tip.capacity"].low
    assert (low.status, low.cost) == ("infeasible", None)
    assert low.error.shortfalls[0].amount == 1


def test_an_infeasible_base_is_explained():
    with pytest.raises(InfeasibleError, match="tip needs"):
        sensitivity(load(with_tip(capacity=2)))


def test_shares_stay_within_all_of_the_waste():
    tables = village(composition=[{"stream": "food", "share": 0.6}, {"stream": "x", "share": 0.35}])
    tables["periods"][0]["diversion"] = 0.9
    inputs = {each.address: each for each in inputs_of(Network.of(load(tables)))}
    food = inputs["composition.food.share"]
    assert (food.low.value, food.high.value, food.range) == (0.48, 0.65, "up to ±20%")
    assert inputs["periods.early.diversion"].high.value == 1


def test_many_routes_and_options_are_grouped_under_addresses_that_set_takes():
    case = load("town")
    addresses = [each.address for each in inputs_of(Network.of(case))]
    assert {"routes.*>wte1.cost", "options.mrf1>*.capital", "sources.*.generation"} < set(addresses)
    assert sum(each.startswith("routes") for each in addresses) == len(case.facilities)
    for address in addresses:
        assert case.with_values({address: 0.1}) != case


def test_a_cost_and_its_curve_go_to_their_ends_together():
    network = Network.of(load("jin2017"))
    (route,) = [each for each in inputs_of(network) if "city-1>wte" in each.address]
    for end, favourable in ((route.low, True), (route.high, False)):
        moved, corner = end.apply(network), network.at_end(favourable=favourable)
        for field in ("route_cost", "route_scale_cost", "route_scale_flow"):
            assert list(getattr(moved, field)[3]) == list(getattr(corner, field)[3])
            assert list(getattr(moved, field)[0]) == list(getattr(network, field)[0])


def written(tables, address, value):
    tables = copy.deepcopy(tables)
    if address == "discount_rate":
        return tables | {address: value}
    table, key, column = address.split(".")
    keys = [row.key for row in getattr(load(tables), table)]
    row = tables[table][keys.index(key)]
    row[column] = [value] if isinstance(row[column], list) else value  # there is one period
    return tables


def test_costs_and_changes_of_builds_agree_with_enumeration():
    tables = random_tables(21)
    found, changed = sensitivity(load(tables), gap=0, workers=1), 0
    for effect in found.effects[:12]:
        for end in (end for end in effect.ends.values() if end.value is not None):
            costs = every_schedule(written(tables, effect.address, end.value))
            least, held = min(costs.values()), costs.get(builds_of(found.base))
            assert end.cost == pytest.approx(least, rel=1e-7), effect.address
            assert end.changes_builds == (held is None or held > least + 0.1), effect.address
            changed += end.changes_builds
    assert changed


def test_one_more_unit_is_worth_what_it_saves_in_the_planners_units():
    found = margins(village())
    assert found["facilities.compost.capacity", "early"].value == pytest.approx(30 * 730)
    assert found["facilities.compost.capacity", "late"].per_tonne == pytest.approx(30)
    tables = with_tip(cost=5, total_capacity=15_000)
    assert margins(tables)["facilities.tip.total_capacity", None].value == pytest.approx(15)
    tables = with_tip(cost=5, emissions=0.5)
    tables["periods"][0]["diversion"] = 0.2
    tables["periods"][1]["max_emissions"] = 8 * 365 * 0.5
    found = margins(tables)
    assert found["periods.early.diversion", "early"].value == pytest.approx(0.1 * 730 * 15)
    assert found["periods.late.max_emissions", "late"].value == pytest.approx(2 * 3 * 15)


def test_a_limit_that_binds_together_with_another_is_worth_nothing_alone():
    routes = [{"from": "village", "to": "compost", "capacity": 3}, {"from": "village", "to": "tip"}]
    found = margins(village(routes=routes))
    assert len(found) == 4
    assert all(each.value == 0 for each in found.values())


def test_with_a_cost_curve_a_unit_is_worth_what_solving_again_saves():
    tables = with_tip(scale_cost=20, scale_flow=5, scale_power=-0.3)
    case = load(tables)
    eased = case.with_values({"facilities.compost.capacity": "[1, 0]"})
    saving = solve(case).cost - solve(eased, require="compost").cost
    by_hand = 730 * (30 + 100 * ((7 / 5) ** 0.7 - (6 / 5) ** 0.7))
    found = margins(tables)["facilities.compost.capacity", "early"]
    assert found.value == pytest.approx(by_hand) == saving


def test_a_budget_is_priced_at_the_least_rise_that_buys_a_cheaper_plan():
    tables = village()
    tables["periods"][0]["budget"], tables["periods"][1]["budget"] = 60_000, 0
    tables["options"].append({"facility": "compost", "name": "hall", "size": 4, "capital": 120_000})
    found = margins(tables)
    early = found["periods.early.budget", "early"]
    assert (early.step, early.builds_held) == (40_000, False)
    assert early.saving == pytest.approx(3 * DAYS * 30 - 100_000)
    assert found["periods.late.budget", "late"].step == 120_000  # the heap no longer pays


def test_a_build_count_is_priced_with_the_builds_chosen_afresh():
    tables = village()
    tables["facilities"][0]["max_builds"] = 1
    tables["options"].append({"facility": "compost", "name": "bin", "size": 1, "capital": 10_000})
    margin = margins(tables)["facilities.compost.max_builds", None]
    assert margin.saving == pytest.approx(DAYS * 30 - 10_000)


def test_results_are_the_same_for_any_number_of_workers():
    case = load(with_tip(capacity=7.5))
    assert sensitivity(case, workers=2).to_dict() == sensitivity(case, workers=1).to_dict()


def test_ctrl_c_keeps_what_is_done_and_says_what_is_not(monkeypatch):
    calls, real = [], ends.with_any_builds

    def impatient(*arguments):
        calls.append(1)
        if len(calls) > 2:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(ends, "with_any_builds", impatient)
    ran = command("sensitivity", "huang1997", "--workers", 1)
    assert (ran.code, "Not finished" in ran.out) == (0, True)
    calls.clear()
    found = sensitivity(load(village()), workers=1)
    first, second = found.effects[:2]
    assert (first.high.status, second.high.status) == ("optimal", "held")
    assert (found.complete, second.changes_builds) == (False, None)


def test_the_command_names_what_changes_the_builds_and_prices_the_limits():
    ran = command("sensitivity", "huang1997", "--workers", 1, "--details")
    assert "Waste from city 20% higher: adds composting (small) in period 2" in ran.out
    assert f"${(90 - 45) * DAYS:,}" in ran.out
    assert "Not finished" not in ran.out
