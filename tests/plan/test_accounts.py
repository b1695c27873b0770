"""The accounts, against worked figures and against the plan's own cost."""

from pathlib import Path

import numpy as np
import pytest

import capplan
from tests.county import random_county

CASES = Path(__file__).parents[1] / "cases"


def test_a_loan_worked_by_hand():
    plan = capplan.solve(capplan.load(CASES / "loan.yaml"))
    assert list(plan.accounts.total) == pytest.approx([10_000, 22_100, 22_100])
    assert list(plan.accounts.debt_service) == pytest.approx([0, 12_100, 12_100])
    assert list(plan.accounts.per_household) == pytest.approx([20, 44.2, 44.2])
    assert plan.fees.query("year == 2").per_tonne.item() == pytest.approx(22.10)
    assert plan.charges.query("year == 2 and source == 'a'").total.item() == pytest.approx(6_630)
    assert plan.owed["total"] == 0


def test_riverbend():
    plan = capplan.solve(capplan.load("riverbend"), gap=1e-6)
    for year, total, debt, per_ton, per_household, charge, fee in (
        (2027, 16_142_950, 0, 62.07, 126.71, 7_882_947, 52.07),
        (2035, 27_701_353, 4_819_449, 95.48, 195.35, 13_124_702, 84.63),
        (2046, 40_503_379, 6_973_770, 130.08, 266.48, 20_188_147, 133.18),
    ):
        row = plan.accounts.set_index("year").loc[year]
        paid = plan.charges.set_index(["year", "source"]).total[year, "Millbrook"]
        gate = plan.fees.set_index(["year", "facility"]).per_tonne[year, "county-landfill"]
        assert [row.total, row.debt_service, paid] == pytest.approx([total, debt, charge], abs=0.5)
        each = [row.per_tonne, row.per_household, gate]
        assert each == pytest.approx([per_ton, per_household, fee], abs=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_the_accounts_of_any_plan_add_up_to_its_cost(seed):
    tables = random_county(seed) | {"inflation": 0.01 * seed, "loan_years": 1 + 3 * seed}
    untargeted = {f"periods.*.{name}": None for name in ("diversion", "recycling", "max_emissions")}
    case = capplan.load(tables, set=untargeted)
    plans = capplan.alternatives(case, within=9, count=None).plans
    for plan in plans[:: 1 + len(plans) // 8]:
        accounts, horizon = plan.accounts, len(plan.accounts)
        discount = ((1 + case.discount_rate) * (1 + case.inflation)) ** -np.arange(horizon + 1.0)
        salvage = plan.costs.query("kind == 'salvage'").cost.sum()
        worth = np.append(accounts.total, plan.owed["total"]) @ discount + salvage
        assert worth == pytest.approx(plan.cost, rel=1e-9)
        assert list(plan.charges.groupby("year").total.sum()) == pytest.approx(list(accounts.total))
        kinds = accounts.drop(columns=["year", "tonnes", "total", "per_tonne", "per_household"])
        assert list(kinds.sum(axis=1)) == pytest.approx(list(accounts.total))


def test_there_is_no_cost_per_household_unless_every_source_has_some():
    case = capplan.load(CASES / "loan.yaml", set={"sources.b.households": None})
    record = capplan.solve(case).to_dict()
    assert {year["per_household"] for year in record["accounts"]} == {None}
    assert [row["per_household"] for row in record["charges"][:2]] == [30, None]
