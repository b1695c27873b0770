"""The frontier and regrets of `riverbend`, against figures from two separate MILPs."""

import capplan
from benchmarks.support import timed

COSTS = [365_551_191, 379_498_307, 380_599_162, 387_330_976, 427_878_677]
EMISSIONS = [-1_133_467, -1_559_834]
STRATEGIES = {"keep-burning": 380_599_162, "organics-first": 386_120_764, "export": 391_206_196}
# In dear-export, cheap-export, boom and no-targets.
OPTIMA = [376_147_298, 352_014_434, 403_491_646, 339_580_644]
REGRETS = {
    "least-cost": [0, 1_802_709, 185_950, 0],
    "keep-burning": [6_813_566, 18_641_470, 185_950, 7_887_252],
    "organics-first": [26_489_525, 18_135_456, None, 46_540_120],
}


def riverbend():
    case = capplan.load("riverbend")
    seconds, found = timed(capplan.frontier, case)
    print(f"frontier: {seconds:.1f} s")
    _check("costs", [plan.cost for plan in found.plans], COSTS)
    _check("emissions", [found.points[at].value for at in (0, -1)], EMISSIONS)

    seconds, found = timed(capplan.strategies, case)
    print(f"strategies: {seconds:.1f} s")
    named = {each.name: each for each in found.strategies}
    _check("costs", [named[name].plan.cost for name in STRATEGIES], STRATEGIES.values())
    _check("optima", [each.plan.cost for each in found.optima[1:]], OPTIMA)
    for name, regrets in REGRETS.items():
        _check(name, [each.regret for each in named[name].outcomes[1:]], regrets)


def _check(name, found, reference):
    print(f"  {name}:", "; ".join("no plan" if it is None else f"{it:,.0f}" for it in found))
    for mine, theirs in zip(found, reference, strict=True):
        if mine != theirs and (None in (mine, theirs) or abs(mine - theirs) > 1):
            raise SystemExit(f"The reference has {theirs}, and not {mine}.")
