"""A hedge: which plan to choose, and how it and the plan from solve fared on fresh runs."""

from capplan.methods.hedge import Hedge
from capplan.report.terminal.plan import show_builds, show_title
from capplan.report.terminal.style import heading, say, table
from capplan.words import money, number, percent

_STATISTICS = {
    "mean": "Mean",
    "sd": "Standard deviation",
    "min": "Cheapest run",
    "p95": "19 runs in 20 below",
    "cvar95": "Mean of dearest 5%",
    "max": "Dearest run",
    "range": "Range",
}


def show_hedge(hedge: Hedge) -> None:
    show_title(hedge.plan)
    say("\n".join(hedge.verdict))
    if hedge.plan.network.layout.orderable.any():
        heading("What to build")
        show_builds(hedge.plan)
    _show_costs(hedge)
    if hedge.chosen and hedge.goal.method == "ga":
        _show_intakes(hedge)
    heading("How it was found")
    say(" ".join(hedge.basis))
    policy = " --policy fixed" * (hedge.goal.policy == "fixed")
    say(f"Save it with --out plan.json, to give to simulate --plan plan.json{policy}.", "dim")


def _show_costs(hedge: Hedge) -> None:
    currency, results = hedge.case.currency, hedge.simulation.to_dict()["results"]
    rows = [["As planned", *(money(each["plan"]["cost"], currency) for each in results)]]
    rows += [
        [
            label + " (minimised)" * (name == hedge.goal.minimize),
            *(money(each["cost"][name], currency) for each in results),
        ]
        for name, label in _STATISTICS.items()
    ]
    if any(each["unserved"] for each in results):
        rows.append(["Unserved, mean (t)", *(number(each["unserved"]) for each in results)])
    worst = [hedge.worst_breach(index) for index in range(len(results))]
    if any(worst):
        shares = (percent(each["weeks"] if each else 0) for each in worst)
        rows.append(["Weeks in breach, worst limit", *shares])
    heading("Cost on fresh runs" + (", in present value" if hedge.case.discount_rate else ""))
    names = ["From solve", "Hedged" if hedge.chosen else "Put forward"]
    table(["", *names[: len(results)]], rows)
    if any(each["unserved"] for each in results):
        price = money(hedge.simulation.unserved_cost, currency)
        say(f"Waste that finds no outlet is priced at {price} a tonne.")


def _show_intakes(hedge: Hedge) -> None:
    def change(hedged: float, before: float) -> str:
        now, then = number(hedged), number(before)
        return now if now == then else f"{now} ({then})"

    layout = hedge.plan.network.layout
    rows = [
        [name, *map(change, hedged, before)]
        for name, hedged, before in zip(
            layout.facilities, hedge.plan.intake, hedge.baseline.intake, strict=True
        )
        if hedged.any() or before.any()
    ]
    heading(f"Planned intake by period ({hedge.case.rate_unit}; from solve in brackets)")
    table(["Facility", *layout.periods], rows)
