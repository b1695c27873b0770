"""A simulation: what each plan costs when weeks vary, and where it comes under strain."""

from collections.abc import Callable, Iterator

from capplan.methods.simulate.futures import LEAST_PRICE, every_path_earns
from capplan.methods.simulate.result import Simulation
from capplan.prose import differences, period_called, proof
from capplan.report.terminal.plan import show_title
from capplan.report.terminal.style import bullets, heading, say, table
from capplan.result import Record
from capplan.words import counted, listed, money, number, percent

# With more plans than this, only the baseline and the cheapest are shown in detail.
_MOST_DETAILED = 2
_MOST_ROWS = 8
_LIMITS = {
    "capacity": "over its capacity",
    "total_capacity": "over its space",
    "minimum": "below its minimum",
    "min_share": "below its least share",
}


def show_simulation(simulation: Simulation) -> None:
    results = simulation.to_dict()["results"]
    cheapest = min(results, key=lambda result: result["cost"]["mean"])
    show_title(simulation.plans[0])
    say(" ".join(_setting(simulation)))
    _show_plans(simulation, results)
    _show_costs(simulation, results, cheapest)
    _show_thresholds(simulation, results)
    shown = [results[simulation.baseline], cheapest] if len(results) > _MOST_DETAILED else results
    for result in (each for each in results if each in shown):
        title = f"Plan {result['number']}: {{}}" if len(results) > 1 else "{}"
        _show_facilities(simulation, result, title)
        heading(title.format("What can go wrong"))
        bullets(_risks(simulation, result))
        _show_drivers(result, title)
    if len(results) > _MOST_DETAILED:
        say()
        say("For these details of every plan, add --out results.xlsx or --json.", "dim")


def _setting(simulation: Simulation) -> Iterator[str]:
    years = counted(simulation.plans[0].network.layout.horizon, "year")
    yield f"{counted(simulation.runs, 'run')} of {years}, week by week (seed {simulation.seed})."
    if simulation.runs < simulation.runs_asked:
        yield f"It was stopped early: {simulation.runs_asked:,} were asked for."
    if simulation.policy == "fixed":
        yield "Waste keeps to the plan's shares. Breaches of limits are counted, and cost nothing."
    else:
        yield "Waste that a facility cannot take is sent to the next best outlet."


def _show_plans(simulation: Simulation, results: list[Record]) -> None:
    heading("Plans" if len(results) > 1 else "Plan")
    base, files = simulation.plans[simulation.baseline], dict(enumerate(simulation.files))
    for index, (plan, result) in enumerate(zip(simulation.plans, results, strict=True)):
        label = f"Plan {index + 1}" if len(results) > 1 else "It"
        if file := files.get(index):
            label = f"{label} ({file.name})" if len(results) > 1 else file.name
        if plan is base:
            say(f"{label} builds {plan.describe()}.")
            if plan.bound is not None and plan.status != "optimal":
                say(proof(plan))
        else:
            changes = "; ".join(differences(plan, base)) or "is the same"
            say(f"{label}, set against plan {simulation.baseline + 1}, {changes}.")
        if broken := result["planned_breaches"]:
            limits = counted(len(broken), "limit")
            say(f"Its flows are taken as shares. They break {limits} before anything varies:")
            bullets(broken[:_MOST_ROWS])


def _show_costs(simulation: Simulation, results: list[Record], cheapest: Record) -> None:
    currency = simulation.case.currency
    heading("Cost over all the years")

    def row(label: str, figure: Callable[[Record], str]) -> list[str]:
        return [label, *map(figure, results)]

    def cost(label: str, name: str) -> list[str]:
        return row(label, lambda result: money(result["cost"][name], currency))

    def margin(mean: Record) -> str:
        return money(mean["mean_high"] - mean["mean"], currency)

    rows = [row("As planned", lambda result: money(result["plan"]["cost"], currency))]
    rows.append(cost("Mean", "mean"))
    if simulation.runs > 1:
        rows += [
            row("  give or take (95%)", lambda result: margin(result["cost"])),
            cost("Standard deviation", "sd"),
            cost("Cheapest run", "min"),
            cost("19 runs in 20 below", "p95"),
            cost("Mean of dearest 5%", "cvar95"),
            cost("Dearest run", "max"),
        ]
    if len(results) > 1:
        label = f"More than plan {simulation.baseline + 1}"
        rows.append(row(label, lambda result: money(result["difference"]["mean"], currency)))
        if simulation.runs > 1:
            rows.append(row("  give or take (95%)", lambda result: margin(result["difference"])))
        rows.append(row("Runs where cheapest", lambda result: percent(result["cheapest"])))
    if any(result["unserved"] for result in results):
        rows.append(row("Unserved, mean (t)", lambda result: number(result["unserved"])))
    corner = "Present value" if simulation.case.discount_rate else "Undiscounted"
    table(
        [corner, *(f"Plan {each['number']}" if results[1:] else "Cost" for each in results)], rows
    )
    if len(results) > 1:
        say(_verdict(simulation, cheapest))


def _verdict(simulation: Simulation, cheapest: Record) -> str:
    base, difference = simulation.baseline + 1, cheapest["difference"]
    if cheapest["number"] == base:
        return f"Plan {base} has the least cost as planned, and the least mean cost here."
    saving = money(-difference["mean"], simulation.case.currency)
    lead = f"Plan {cheapest['number']} has the least mean cost, {saving} below plan {base}'s"
    if difference["mean_high"] is None or difference["mean_high"] >= 0:
        return f"{lead}, but that could be chance. More runs would tell."
    return f"{lead}, which looks cheapest only when nothing varies."


def _show_thresholds(simulation: Simulation, results: list[Record]) -> None:
    periods = simulation.plans[0].network.layout.periods
    rows = []
    for first in range(0, len(results[0]["thresholds"]), len(periods)):
        # Only what depends on the plan is shown for each.
        by_plan = [each["thresholds"][first : first + len(periods)] for each in results]
        differ = any(cells != by_plan[0] for cells in by_plan)
        for plan, cells in enumerate(by_plan if differ else by_plan[:1], 1):
            name = cells[0]["name"] + (f", plan {plan}" if differ else "")
            for side in ("above", "below"):
                limit = f"{side} {cells[0]['tonnes']:,.10g} t"
                rows.append([name, limit, *(percent(cell[side]) for cell in cells)])
    if rows:
        heading("Share of full weeks, by period")
        table(["Of", "Week's tonnes", *periods], rows, labels=2)


def _show_facilities(simulation: Simulation, result: Record, title: str) -> None:
    layout = simulation.plans[0].network.layout
    cells = {(row["facility"], row["period"]): row for row in result["facilities"]}

    def show(words: str, figure: Callable[[Record], str]) -> None:
        rows = [
            [
                name,
                *(figure(cells[name, at]) if (name, at) in cells else "-" for at in layout.periods),
            ]
            for name in layout.facilities
        ]
        if rows := [row for row in rows if set(row[1:]) != {"-"}]:
            heading(title.format(words))
            table(["Facility", *layout.periods], rows)

    def use(row: Record) -> str:
        share = "" if row["utilisation"] is None else f" ({row['utilisation']:.0%})"
        return number(row["mean"]) + share

    show(f"Mean intake by period ({simulation.case.rate_unit}, and share of capacity)", use)
    show(
        "Weeks in which more is sent than it can take",
        lambda row: percent(row["overflow_weeks"]) if row["overflow_weeks"] else "-",
    )


def _risks(simulation: Simulation, result: Record) -> Iterator[str]:
    currency = simulation.case.currency
    if simulation.case.unserved_cost is not None:
        basis = ""
    elif simulation.unserved_cost == LEAST_PRICE:
        basis = ", a token price: set unserved_cost"
    else:
        basis = ", twice the dearest path"
        basis += " before revenue" * every_path_earns(simulation.plans[0].network)
    price = f"{money(simulation.unserved_cost, currency)} a tonne{basis}"
    if result["unserved_runs"]:
        yield (
            f"Some waste finds no outlet in {percent(result['unserved_runs'])} of runs:"
            f" {number(result['unserved'])} t on average over all runs, priced at {price}."
        )
    elif simulation.policy == "adaptive":
        yield f"All waste finds an outlet in every run. Any that did not would cost {price}."
    yield from _targets(result)
    for row in result["landfills"]:
        if row["fills"]:
            yield (
                f"{row['facility']} fills in {percent(row['fills'])} of runs, typically after"
                f" {row['years_p50']:.1f} years; 1 in 20 of those by {row['years_p5']:.1f}."
            )
        else:
            yield (
                f"{row['facility']} fills in no run, with {number(row['space_left'])} t left"
                " on average."
            )
    yield from _breaches(result)
    year = max(result["annual"], key=lambda row: row["p95"])
    if len(result["annual"]) > 1 and year["p95"] > year["p5"]:
        yield (
            f"Running costs can be highest in year {year['year']}: {money(year['mean'], currency)}"
            f" on average, and {money(year['p95'], currency)} or more in 1 run in 20."
        )


def _targets(result: Record) -> Iterator[str]:
    for column, words in (("diversion", "diversion target"), ("emissions", "emission limit")):
        key = f"{column}_missed"
        rows = [row for row in result["periods"] if row[key] is not None]
        if missed := [
            f"{percent(row[key])} of runs in {period_called(row['period'])}"
            for row in rows
            if row[key]
        ]:
            yield f"The {words} is missed in {listed(missed)}."
        elif rows:
            yield f"The {words} is met in every run."


def _breaches(result: Record) -> Iterator[str]:
    """The worst period of each limit, the most often broken first."""
    worst: dict[str, Record] = {}
    for row in sorted(result["breaches"], key=lambda row: -row["weeks"]):
        worst.setdefault(row["address"], row)
    for address, row in list(worst.items())[:_MOST_ROWS]:
        name, _, column = address.partition(".")[2].rpartition(".")
        yield (
            f"{name} is {_LIMITS[column]} in {percent(row['weeks'])} of weeks in"
            f" {period_called(row['period'])}{', its worst period' * (len(result['periods']) > 1)}."
        )
    if len(worst) > _MOST_ROWS:
        yield f"Broken less often: {counted(len(worst) - _MOST_ROWS, 'more limit')}."


def _show_drivers(result: Record, title: str) -> None:
    if len(result["drivers"]) > 1:
        *named, rest = result["drivers"]
        rows = [[row["input"], percent(row["share"])] for row in named[:_MOST_ROWS]]
        if others := named[_MOST_ROWS:]:
            share = sum(row["share"] for row in others)
            rows.append([counted(len(others), "other input"), percent(share)])
        heading(title.format("What drives the spread of cost"))
        table(["Input", "Share of variance"], [*rows, [rest["input"], percent(rest["share"])]])
