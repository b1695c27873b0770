import pytest

from capplan.case import load
from capplan.errors import InputError
from sim.distributions import Interval
from tests.case.samples import TINY, faults, only_fault, tiny, with_cell


def scenario(*rows):
    return tiny(scenarios=[dict(zip(("name", "set", "to"), row, strict=True)) for row in rows])


@pytest.mark.parametrize(
    ("change", "same_as"),
    [
        ("discount_rate=4%", tiny(discount_rate=0.04)),
        ("periods.2030.budget=5e6", with_cell("periods", "budget", 5e6)),
        ("Facilities.MILL.Capacity = [1,2]", with_cell("facilities", "capacity", [1, 2])),
        ("facilities.mill.cost=none", with_cell("facilities", "cost", None)),
        ("facilities.mill.accepts=PAPER,other", with_cell("facilities", "accepts", "paper, other")),
        ("composition.paper.share=30%", with_cell("composition", "share", 0.3)),
        ("outputs.mill>rejects.share=0.2", with_cell("outputs", "share", 0.2)),
        ("options.mill > small.life=20", with_cell("options", "life", 20)),
        ("options.mill>*.life=20", with_cell("options", "life", 20)),
        ("description=a=b", tiny(description="a=b")),
    ],
)
def test_setting_a_cell_equals_writing_it(change, same_as):
    assert load(TINY, set=[change]) == load(same_as)


def test_a_star_sets_every_row_and_leaves_the_original():
    case = load(TINY)
    changed = case.with_values({"facilities.*.cost": [Interval(1, 2), "3"]})
    assert [row.cost for row in changed.facilities] == [(Interval(1, 2), 3)] * 2
    assert case == load(TINY)


def test_a_name_may_hold_dots_and_equals_signs():
    case = load(with_cell("sources", "name", "St. A=B"), set=["sources.st. a=b.generation=7"])
    assert case.sources[0].generation == 7


def test_scenarios_apply_in_order_and_then_values():
    cost = "facilities.tip.cost"
    case = scenario(("a", cost, 1), ("b", cost, 3), ("A", cost, 2))
    assert load(case).scenario_names == ("a", "b")
    assert load(case, scenario="a").facilities[1].cost == 2
    assert load(case).with_scenario("a", "B").facilities[1].cost == 3
    assert load(case, scenario="b", set={cost: 4}).facilities[1].cost == 4


def test_changes_are_words_that_repeat_the_run():
    case = load("huang1997", scenario="One-Build").with_values({"facilities.wte.cost": (1, 2.5, 3)})
    assert case.changes == ("--scenario", "one-build", "--set", "facilities.wte.cost=[1, 2.5, 3]")
    assert load(case.origin, scenario=case.changes[1], set=case.changes[3:]) == case


def test_changes_that_need_each_other_are_checked_together():
    curve = {"scale_cost": 5, "scale_flow": 50, "scale_power": -0.15}
    changes = {f"facilities.tip.{column}": value for column, value in curve.items()}
    assert load(TINY, set=changes).facilities[1].scale_flow == 50
    with pytest.raises(InputError, match="needs both"):
        load(TINY).with_values({"facilities.tip.scale_cost": 5})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("facilities.mil.cost=1", "Did you mean 'mill'?"),
        ("facility.mill.cost=1", "Did you mean 'facilities'?"),
        ("facilities.mill.cots=1", "Did you mean 'cost'?"),
        ("discountrate=1%", "Did you mean 'discount_rate'?"),
        ("routes.*.cost=1", "matches no row"),
        ("periods.2099.budget=1", "matches no row"),
        ("periods..budget=1", "three parts"),
        ("facilities.mill.name=x", "only be changed in the file"),
        ("facilities.mill.cost", "ADDRESS=VALUE"),
        ("sources.town.generation=", "needs a value"),
        ("sources.town.generation=nan", "not a number"),
        ("facilities.tip.accepts=other", "Nothing accepts the stream 'rejects'"),
    ],
)
def test_a_bad_change_is_refused_from_the_command_line_or_an_unused_scenario(change, words):
    assert words in only_fault(TINY, set=[change])
    if "=" in change:
        fault = only_fault(scenario(("x", *change.split("="))))
        assert fault.startswith("scenarios, row 1") and words in fault


def test_every_bad_argument_is_reported():
    found = faults("huang1997", scenario="one-biuld", set=["a=1", "b=2"])
    assert len(found) == 3 and "Did you mean 'one-build'?" in found[0]
