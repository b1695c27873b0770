import pytest

import capplan
from benchmarks.support import region_case
from capplan.model import incumbents
from capplan.plan.audit import audited


def test_a_long_solve_offers_plans_that_keep_every_limit():
    offered = []

    def listen(best):
        offered.append(best())
        if offered[-1].gap is not None:
            raise KeyboardInterrupt

    with incumbents.watching(listen):
        final = capplan.solve(region_case("county"))
    assert audited(offered[0]).cost >= final.cost * (1 - 1e-9)
    assert offered[-1].bound <= final.cost == pytest.approx(offered[-1].cost, rel=0.05)
