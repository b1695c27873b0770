"""What many tests need: the command line, small random cases and brute force."""

import contextlib
import io
import itertools
import json
from dataclasses import dataclass

import numpy as np

from capplan.case import load
from capplan.cli import main


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(each) for each in arguments])
        except SystemExit as stop:
            return Ran(stop.code or 0, out.getvalue(), err.getvalue())


def village(**changes):
    """Small enough to check by hand: 3,650 t a year, buried at 50 or composted at 20."""
    return {
        "periods": [{"name": "early", "years": 2}, {"name": "late", "years": 3}],
        "sources": [{"name": "village", "generation": 10}],
        "composition": [{"stream": "food", "share": 0.4}],
        "facilities": [
            {"name": "compost", "accepts": "food", "cost": 20},
            {"name": "tip", "kind": "landfill", "cost": 50},
        ],
        "options": [{"facility": "compost", "name": "heap", "size": 3, "capital": 100_000}],
    } | changes


def random_tables(seed, *, tight=False):
    """A small case that may use any linear feature. If `tight`, it may be infeasible."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 4))

    def draw(low, high):
        return round(float(rng.uniform(low, high)), 2)

    def series(low, high):
        return [draw(low, high) for _ in range(count)]

    def maybe(chance, **cells):
        return cells if rng.random() < chance else {}

    sources = [{"name": f"s{i}", "generation": series(20, 60)} for i in range(rng.integers(1, 3))]
    facilities = [
        {"name": "hub", "kind": "transfer", "cost": draw(1, 4), "capacity": draw(10, 60)},
        {"name": "sorter", "accepts": "paper", "cost": series(20, 50), "revenue": draw(0, 60)}
        | {"emissions": -0.5}
        | maybe(0.3, max_builds=1)
        | maybe(0.3, minimum=draw(2, 9)),
        {"name": "burner", "accepts": "other, paper", "cost": draw(20, 50), "emissions": 0.3}
        | maybe(0.4, minimum=draw(5, 18))
        | maybe(0.3, fixed_cost=draw(1e3, 5e4)),
        {"name": "tip", "kind": "landfill", "cost": series(40, 70), "emissions": 0.5}
        | {"total_capacity": draw(1e4, 1e5)},
        {"name": "export", "kind": "landfill", "cost": series(70, 110), "emissions": 0.6}
        | maybe(float(tight), capacity=draw(0, 40)),
    ]
    options = [
        {"facility": facility, "name": name, column: size, "capital": series(low, 2 * low)}
        | maybe(0.3, lead=int(rng.integers(1, 4)))
        | maybe(0.5, life=int(rng.integers(2, 12)))
        | maybe(0.4, fixed_cost=draw(1e3, 2e4))
        for facility, name, column, size, low in (
            ("sorter", "small", "size", draw(5, 12), 1e5),
            ("sorter", "large", "size", draw(15, 30), 2e5),
            ("burner", "line", "size", draw(20, 50), 3e5),
            ("tip", "cell", "total", draw(2e4, 6e4), 2e5),
        )
    ]
    links = [(source["name"], to["name"]) for source in sources for to in facilities]
    links += [("hub", to) for to in ("sorter", "burner", "export")]
    links += [(plant, to) for plant in ("sorter", "burner") for to in ("tip", "export")]
    return {
        "discount_rate": float(rng.choice([0, 0.05])),
        "periods": [
            {"name": f"p{i}", "years": int(rng.integers(1, 5))}
            | maybe(0.5, budget=draw(3e5, 9e5))
            | maybe(0.5 * tight, diversion=draw(0.1, 0.6))
            | maybe(0.3 * tight, max_emissions=draw(3e3, 2e4))
            for i in range(count)
        ],
        "sources": sources,
        "composition": [{"stream": "paper", "share": draw(0.2, 0.5)}],
        "facilities": facilities,
        "outputs": [
            {"facility": "sorter", "stream": "rejects", "share": 0.1},
            {"facility": "burner", "stream": "ash", "share": draw(0.1, 0.3)},
        ],
        "options": options,
        "routes": [
            {"from": origin, "to": to, "cost": draw(1, 25)}
            | maybe(0.15 * (to != "export"), capacity=draw(5, 30))
            | maybe(0.2 * (to == "export" and origin[1:].isdigit()), min_share=0.1)
            | maybe(0.2, emissions=0.02)
            for origin, to in links
        ],
    }


def random_case(seed, *, tight=False):
    return load(random_tables(seed, tight=tight))


def every_schedule(tables):
    """{builds: cost} for every schedule that works, written straight from the case format.

    It shares no code with the product: a dense LP for each schedule, solved by SciPy.
    """
    costs = {}
    choices = [None, *range(len(tables["periods"]))]
    for when in itertools.product(choices, repeat=len(tables["options"])):
        builds = [
            (row, at) for row, at in zip(tables["options"], when, strict=True) if at is not None
        ]
        if (cost := _price(tables, builds)) is not None:
            names = (
                (row["facility"], row["name"], tables["periods"][at]["name"]) for row, at in builds
            )
            costs[frozenset(names)] = cost
    return costs


def builds_of(plan):
    return frozenset((b["facility"], b["option"], b["period"]) for b in plan.to_dict()["builds"])


def _at(row, column, period, blank=0.0):
    value = row.get(column, blank)
    return value[period] if isinstance(value, list) else value


def _price(tables, builds):
    from scipy.optimize import linprog

    periods, plants = tables["periods"], {row["name"]: row for row in tables["facilities"]}
    starts = [sum(row["years"] for row in periods[:at]) for at in range(len(periods) + 1)]
    d, times = 1 / (1 + tables["discount_rate"]), range(len(periods))
    worth = [sum(d**year for year in range(starts[t], starts[t + 1])) for t in times]
    fixed = sum(row.get("fixed_cost", 0) for row in plants.values()) * sum(worth)
    sized = {row["facility"] for row in tables["options"] if "size" in row}
    rate = {
        (name, t): row.get("capacity", 0 if name in sized else 1e9)
        for name, row in plants.items()
        for t in times
    }
    space = {
        (name, t): row.get("total_capacity", 1e12) for name, row in plants.items() for t in times
    }
    for row, at in builds:
        first = next((t for t in times if starts[t] >= starts[at] + row.get("lead", 0)), None)
        rivals = sum(other["facility"] == row["facility"] for other, _ in builds)
        spent = sum(other["capital"][at] for other, when in builds if when == at)
        most = plants[row["facility"]].get("max_builds", 9)
        if first is None or rivals > most or spent > periods[at].get("budget", 1e18):
            return None
        fixed += row["capital"][at] * d ** starts[at]
        if "life" in row and (unused := starts[first] + row["life"] - starts[-1]) > 0:
            fixed -= row["capital"][at] * unused / row["life"] * d ** starts[-1]
        for t in times[first:]:
            space[row["facility"], t] += row.get("total", 0)
            if starts[t] - starts[first] < row.get("life", 1e9):
                rate[row["facility"], t] += row.get("size", 0)
                fixed += row.get("fixed_cost", 0) * worth[t]

    streams = ("other", "paper", "rejects", "ash")
    flows = [
        (route, stream, t)
        for route in tables["routes"]
        for stream in streams
        for t in times
        if stream in plants[route["to"]].get("accepts", stream)
    ]
    origin, to = (np.array([route[end] for route, _, _ in flows]) for end in ("from", "to"))
    kind, when = (np.array([flow[at] for flow in flows]) for at in (1, 2))
    price = [
        (
            route["cost"]
            + _at(plants[route["to"]], "cost", t)
            - plants[route["to"]].get("revenue", 0)
        )
        * (365 * worth[t])
        for route, _, t in flows
    ]
    emitted = np.array(
        [r.get("emissions", 0) + plants[r["to"]].get("emissions", 0) for r, _, _ in flows]
    )
    days = np.array([365 * periods[t]["years"] for t in when])
    paper, equal, below = tables["composition"][0]["share"], [], []
    for t in times:
        now = 1.0 * (when == t)
        made = {row["name"]: row["generation"][t] for row in tables["sources"]}
        for stream in streams:
            leaving = now * (kind == stream)
            share = {"other": 1 - paper, "paper": paper}.get(stream, 0)
            equal += [(leaving * (origin == name), made[name] * share) for name in made]
            for name in plants:
                yields = [
                    o["share"]
                    for o in tables["outputs"]
                    if (o["facility"], o["stream"]) == (name, stream)
                ]
                arising = (leaving if name == "hub" else now * sum(yields)) * (to == name)
                equal.append((leaving * (origin == name) - arising, 0))
        for name, row in plants.items():
            below.append((now * (to == name), rate[name, t]))
            below.append((-now * (to == name), -row.get("minimum", 0) * (rate[name, t] > 0)))
            below.append((days * (when <= t) * (to == name), space[name, t]))
        for route in tables["routes"]:
            on = now * (origin == route["from"]) * (to == route["to"])
            if "capacity" in route:
                below.append((on, route["capacity"]))
            if "min_share" in route:
                below.append((-on, -route["min_share"] * made[route["from"]]))
        if "diversion" in periods[t]:
            most = (1 - periods[t]["diversion"]) * sum(made.values())
            below.append((now * np.isin(to, ["tip", "export"]), most))
        below.append((now * emitted * 365, periods[t].get("max_emissions", 1e12)))
    found = linprog(price, *zip(*below, strict=True), *zip(*equal, strict=True))
    return fixed + found.fun if found.status == 0 else None


def most_diverse(plans, count):
    """The best least distance of any `count` plans that hold the first and waste nothing."""
    from capplan.methods.alternatives.distance import Metric

    points = Metric(plans[0].network).positions([plan for plan in plans if not plan.idle])
    apart = np.abs(points[:, None] - points).sum(axis=2)
    sets = np.array(
        [(0, *rest) for rest in itertools.combinations(range(1, len(points)), count - 1)]
    )
    pairs = itertools.combinations(range(count), 2)
    return np.min([apart[sets[:, a], sets[:, b]] for a, b in pairs], axis=0).max()
