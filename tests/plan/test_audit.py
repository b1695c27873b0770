from dataclasses import replace

import pytest

import capplan
from capplan.network import Network
from capplan.plan.audit import audited, breaches
from tests.support import village

ROUTES = [{"from": "village", "to": "compost"}, {"from": "village", "to": "tip"}]


@pytest.fixture(scope="module")
def plan():
    """It composts 3 t/d and buries 7."""
    return capplan.solve(capplan.load(village(routes=ROUTES)))


@pytest.mark.parametrize(
    ("change", "address", "amount"),
    [
        ("sources.village.generation=11", "sources.village.generation", 0.6),
        ("facilities.tip.capacity=5", "facilities.tip.capacity", 2),
        ("facilities.tip.minimum=8", "facilities.tip.minimum", 1),
        ("facilities.tip.total_capacity=12000", "facilities.tip.total_capacity", 775),
        ("facilities.compost.max_builds=0", "facilities.compost.max_builds", 1),
        ("options.compost>heap.size=2.5", "facilities.compost.capacity", 0.5),
        ("periods.early.budget=60000", "periods.early.budget", 40_000),
        ("periods.late.diversion=35%", "periods.late.diversion", 0.05),
        ("periods.late.max_emissions=2000", "periods.late.max_emissions", 555),
        ("routes.village>tip.capacity=6", "routes.village>tip.capacity", 1),
        ("routes.village>tip.min_share=90%", "routes.village>tip.min_share", 2),
    ],
)
def test_each_kind_of_limit_is_checked_without_a_solver(plan, change, address, amount):
    case = plan.case.with_values([change, "facilities.tip.emissions=1"])
    moved = replace(plan, network=Network.of(case))
    assert not breaches(plan)
    assert {each.address for each in breaches(moved)} == {address}
    assert breaches(moved)[0].amount == pytest.approx(amount)
    with pytest.raises(capplan.CapplanError, match="own check"):
        audited(moved)


def test_a_flow_that_is_not_a_number_does_not_pass(plan):
    assert breaches(replace(plan, rates=plan.rates * float("nan")))
