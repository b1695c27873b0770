"""How quickly a band is listed, and how different each method's plans are."""

from benchmarks.support import region_case, timed
from capplan import alternatives, load
from capplan.model import mathopt
from capplan.model.formulation import formulate
from capplan.network import Network
from tests.support import most_diverse


def by_no_good_cuts(case, within):
    """The baseline: solve, rule that schedule out, and solve again until the band is left."""
    model, costs = formulate(Network.of(case)), []
    while (found := mathopt.run(model.program, "highs")).values is not None:
        if costs and found.objective > costs[0] + within * abs(costs[0]):
            break
        costs.append(found.objective)
        chosen = found.values[model.orders].round()
        model.program.add_terms(
            model.program.add_rows(1 - chosen.sum()), model.orders, 1 - 2 * chosen
        )
    return costs


def listing():
    for name, within, target in (("huang1997", 0.1, 20), ("town", 0.02, 10)):
        base, costs = timed(by_no_good_cuts, load(name), within)
        seconds, found = timed(alternatives, load(name), within=within, count=None)
        assert len(found.plans) == len(costs)
        print(
            f"{name}, {len(costs)} plans: no-good cuts {base:.1f} s, capplan {seconds:.2f} s,"
            f" {base / seconds:.0f}x faster (target {target}x)"
        )


def diversity():
    for name, within in (("huang1997", 0.05), ("town", 0.02)):
        case = load(name)
        best = most_diverse(alternatives(case, within=within, count=None).plans, 5)
        print(f"{name} within {within:.0%}: brute force has a least distance of {best:.1%}")
        for method in ("bbs", "hsj", "random", "population"):
            _report(case, best, within=within, method=method)
    print("hamilton within 5%, varying flows")
    for method in ("hsj", "random", "population"):
        _report(load("hamilton"), None, method=method)
    print("county within 3%")
    _report(region_case("county"), None, within=0.03, method="bbs")


def _report(case, best, **request):
    seconds, found = timed(alternatives, case, count=5, **request)
    least, mean = found.spread
    print(
        f"  {found.method:10} {len(found.plans)} plans  least {least:5.1%}  mean {mean:5.1%}"
        f"  {seconds:5.1f} s" + (f"  {least / best:.0%} of brute force" if best else ""),
        flush=True,
    )
