"""Small random counties that mix every feature, and their cost for each schedule by brute force.

The costs are written straight from the case format, year by year, and share no code with capplan.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

STREAMS = ("other", "food", "paper", "rejects")


def random_county(seed, *, growth=True):
    rng = np.random.default_rng(seed)
    count = int(rng.choice([1, 2, 2]))
    names = ["early", "late"][:count]

    def draw(low, high):
        return round(float(rng.uniform(low, high)), 3)

    def series(low, high):
        return [draw(low, high) for _ in range(count)]

    def maybe(chance, **cells):
        return cells if rng.random() < chance else {}

    tables = {
        "rate_unit": "t/yr",
        "units": str(rng.choice(["metric", "us"])),
        "timing": str(rng.choice(["periods", "exact"])),
        "default_routes": "yes",
        "discount_rate": float(rng.choice([0, 0.06])),
        "growth": draw(-0.02, 0.05) * growth,
        "haul_cost": 0.3,
        "periods": [
            {"name": name, "years": int(rng.integers(2, 6))}
            | maybe(0.3, budget=draw(3e4, 1.2e5))
            | maybe(0.4, recycling=draw(0.03, 0.16))
            | maybe(0.3, diversion=draw(0.03, 0.25))
            | maybe(0.2, max_emissions=draw(400, 1000))
            | maybe(0.5, landfill_tax=draw(5, 40))
            | maybe(0.5, carbon_price=draw(10, 50))
            for name in names
        ],
        "sources": [
            {"name": "town", "population": 2000, "per_person": draw(1, 2), "households": 800}
            | maybe(0.4, coverage=series(0.7, 1))
            | maybe(0.5, collection_cost=draw(10, 30))
            | maybe(0.4 * growth, growth=0.04),
            {"name": "farm", "households": 150}
            | {"generation": series(200, 500) if rng.random() < 0.5 else draw(200, 500)},
        ],
        "composition": [
            {"stream": "food", "share": 0.3, "captured": draw(0, 0.3)},
            {"stream": "paper", "share": series(0.15, 0.3), "captured": 0.4},
        ],
        "programmes": [
            {"name": "bins", "source": "town", "streams": "food", "capture": series(0.3, 0.6)}
            | {"household_cost": draw(1, 9)}
            | maybe(0.5, capital=draw(2e3, 2e4)),
            {"name": "depot", "source": str(rng.choice(["town", "farm"]))}
            | {"streams": "food, paper", "capture": draw(0.2, 0.5), "fixed_cost": draw(500, 6e3)},
        ],
        "facilities": [
            {"name": "sorter", "accepts": "food, paper", "capacity": draw(150, 500)}
            | {"cost": series(20, 50), "revenue": 10, "recycled": 0.7, "emissions": -0.2}
            | maybe(0.5, haul_cost=0.1),
            {"name": "tip", "kind": "landfill", "cost": draw(15, 45), "emissions": 0.5}
            | {"total_capacity": draw(1500, 6000), "fixed_cost": draw(2e3, 2.5e4)}
            | {"closing_cost": series(1e4, 6e4)}
            | maybe(0.5, aftercare=draw(500, 3e3), aftercare_years=int(rng.integers(1, 15)))
            | maybe(0.5, density=0.8)
            | maybe(0.5, minimum=draw(100, 500), **maybe(0.4, shortfall_cost=20)),
            {"name": "export", "kind": "landfill", "cost": series(45, 90), "emissions": 0.6}
            | maybe(0.5, minimum=draw(300, 900), shortfall_cost=series(5, 40)),
        ],
        "handling": [
            {"facility": "sorter", "stream": "paper", "revenue": draw(20, 90)}
            | maybe(0.5, emissions=-1.5, recycled=0.6),
            {"facility": "export", "stream": "rejects", "cost": 30},
        ],
        "outputs": [
            {"facility": "sorter", "stream": "rejects", "share": 0.1},
            {"facility": "sorter", "stream": "rejects", "input": "food", "share": draw(0, 0.3)},
        ],
        "options": [
            {"facility": facility, "name": name, column: size, "capital": series(1e4, 7e4)}
            | maybe(0.5, lead=draw(0.5, 2))
            | maybe(0.6, life=draw(2, 14))
            | maybe(0.5, fixed_cost=draw(500, 4e3))
            for facility, name, column, size in (
                ("sorter", "line", "size", draw(200, 500)),
                ("tip", "cell", "total", draw(2000, 6000)),
            )
        ],
        "routes": [
            {"from": "town", "to": "export", str(rng.choice(["km", "miles"])): 20}
            | maybe(0.5, haul_cost=0.2)
            | maybe(0.3, min_share=0.1),
            {"from": "sorter", "to": "export", "km": 30, "emissions": 0.05},
        ],
    }
    rules = [
        {"of": "bins, depot", "at_most": 1},
        {"of": "tip>close", "at_least": 1, "by": names[-1]},
        {"of": "sorter, tip", "at_least": 1, "by": names[0]},
        {"if": "bins", "of": "sorter>line", "at_least": 1},
        {"if": "tip", "of": "depot, sorter", "at_most": 0},
        {"of": "town>bins", "at_least": 1, "strategy": "green"},
    ]
    tables["rules"] = [{"name": f"r{at}"} | r for at, r in enumerate(rules) if rng.random() < 0.25]
    if any("strategy" in rule for rule in tables["rules"]) and rng.random() < 0.5:
        tables["strategy"] = "green"
    return tables


class Flows(NamedTuple):
    """One schedule's LP. Each of `measures` is (constant, factors), over the whole horizon."""

    fixed: float
    price: np.ndarray
    below: list
    equal: list
    measures: dict

    def least(self, constant, factors, *rows):
        below = zip(*self.below, *rows, strict=True)
        found = linprog(factors, *below, *zip(*self.equal, strict=True))
        return constant + found.fun if found.status == 0 else None

    def cost(self, *rows):
        return self.least(self.fixed, self.price, *rows)


def every_schedule(tables):
    """{builds: cost} for every schedule that works."""
    costs = {builds: flows.cost() for builds, flows in every_program(tables).items()}
    return {builds: cost for builds, cost in costs.items() if cost is not None}


def every_program(tables):
    """{builds: Flows} for every schedule that keeps the limits on decisions."""
    keys = [(row["facility"], row["name"]) for row in tables["options"]]
    keys += [(row["source"], row["name"]) for row in tables["programmes"]] + [("tip", "close")]
    periods, found = tables["periods"], {}
    for when in itertools.product([None, *range(len(periods))], repeat=len(keys)):
        made = {key: at for key, at in zip(keys, when, strict=True) if at is not None}
        if _obeys_rules(tables, made) and (flows := flows_of(tables, made)):
            found[frozenset((*key, periods[at]["name"]) for key, at in made.items())] = flows
    return found


def _at(row, column, period, blank=0.0):
    value = row.get(column, blank)
    return value[period] if isinstance(value, list) else value


def _obeys_rules(tables, made):
    def is_made(name, by):
        return any(
            at <= by and (name == f"{place}>{what}" or (what != "close" and name in (place, what)))
            for (place, what), at in made.items()
        )

    names = [row["name"] for row in tables["periods"]]
    for rule in tables["rules"]:
        if rule.get("strategy") not in (None, tables.get("strategy")):
            continue
        checked = [names.index(rule.get("by", names[-1]))]
        if "if" in rule:
            checked = [at for at in range(len(names)) if is_made(rule["if"], at)]
        for at in checked:
            count = sum(is_made(name, at) for name in rule["of"].split(", "))
            if not rule.get("at_least", 0) <= count <= rule.get("at_most", 9):
                return False
    return True


def cost_of(tables, made):
    """The least cost with these decisions, {(place, name): period}, or None."""
    flows = flows_of(tables, made)
    return flows and flows.cost()


def flows_of(tables, made):
    periods, plants = tables["periods"], {row["name"]: row for row in tables["facilities"]}
    *starts, end = itertools.accumulate((row["years"] for row in periods), initial=0)
    d, tip, us = 1 / (1 + tables["discount_rate"]), plants["tip"], tables["units"] == "us"
    cuts = set(starts)
    for row, start in itertools.product(tables["options"], starts * (tables["timing"] == "exact")):
        opens = start + math.ceil(row.get("lead", 0))
        cuts |= {opens, opens + math.ceil(row.get("life", 99))}
    cuts = sorted(cut for cut in cuts if cut < end)
    parts = [range(*pair) for pair in itertools.pairwise([*cuts, end])]

    closes = made.get(("tip", "close"))
    shut = end if closes is None else starts[closes]
    fixed = tip["closing_cost"][-1 if closes is None else closes] * d**shut
    fixed += sum(
        tip.get("aftercare", 0) * d ** (shut + y) for y in range(tip.get("aftercare_years", 0))
    )
    fixed += sum(tip["fixed_cost"] * d**year for year in range(shut))
    spent, added = defaultdict(float), defaultdict(float)
    for row in tables["options"]:
        if (at := made.get((row["facility"], row["name"]))) is None:
            continue
        opens = next((cut for cut in cuts if cut >= starts[at] + row.get("lead", 0)), None)
        last = shut if row["facility"] == "tip" else end
        if opens is None or starts[at] >= last:
            return None
        spent[at] += row["capital"][at]
        if "life" in row and last == end:
            fixed -= row["capital"][at] * max(opens + row["life"] - end, 0) / row["life"] * d**end
        for part in (part for part in parts if opens <= part[0] < last):
            added["total", part] += row.get("total", 0)
            if part[0] < opens + row.get("life", 99):
                added["size", part] += row.get("size", 0)
                fixed += sum(row.get("fixed_cost", 0) * d**year for year in part)
    for row in tables["programmes"]:
        spent[made.get((row["source"], row["name"]))] += row.get("capital", 0)
    for at, row in enumerate(periods):
        if spent[at] > row.get("budget", 1e18):
            return None
        fixed += spent[at] * d ** starts[at]

    links = [(source["name"], to) for source in tables["sources"] for to in plants]
    links += [("sorter", "tip"), ("sorter", "export")]
    flows = [
        (*link, stream, part)
        for link, stream, part in itertools.product(links, STREAMS, parts)
        if stream in plants[link[1]].get("accepts", stream)
    ] + [("short", to, None, part) for to in plants for part in parts]
    price, equal, below = np.zeros(len(flows)), [], []

    def row_of(weight):
        return np.array([float(weight(*flow)) for flow in flows])

    def cell(to, stream, column, at):
        own = [r for r in tables["handling"] if (r["facility"], r["stream"]) == (to, stream)]
        return _at(own[0] if own and column in own[0] else plants[to], column, at)

    def route(origin, to):
        return next((r for r in tables["routes"] if (r["from"], r["to"]) == (origin, to)), {})

    def haul(origin, to):
        row = route(origin, to)
        km = row.get("km", row.get("miles", 0) * 1.609344)
        rate = row.get("haul_cost", plants.get(origin, {}).get("haul_cost", tables["haul_cost"]))
        return km / (1.609344 if us else 1) * rate

    filled, totals = np.zeros(len(flows)), defaultdict(float)
    for part in parts:
        at = sum(start <= part[0] for start in starts) - 1
        period, worth = periods[at], sum(d**year for year in part)
        now = row_of(lambda origin, *rest, part=part: rest[2] == part and origin != "short")
        generated = uncollected = 0.0
        for source in tables["sources"]:
            name, cover = source["name"], _at(source, "coverage", at, 1.0)
            grown = np.mean([(1 + source.get("growth", tables["growth"])) ** y for y in part])
            waste = _at(source, "generation", at)
            waste += source.get("population", 0) * source.get("per_person", 0) * 0.365 / (1 + us)
            waste *= 1 if isinstance(source.get("generation"), list) else grown
            generated, uncollected = generated + waste, uncollected + waste * (1 - cover)
            fixed += waste * cover * source.get("collection_cost", 0) * worth
            caught = {row["stream"]: row["captured"] for row in tables["composition"]}
            for row in tables["programmes"]:
                if made.get((name, row["name"]), 9) <= at:
                    homes = source["households"] * grown * cover
                    fixed += (
                        row.get("fixed_cost", 0) + row.get("household_cost", 0) * homes
                    ) * worth
                    for stream in row["streams"].split(", "):
                        caught[stream] += _at(row, "capture", at)
            if max(caught.values()) > 1 + 1e-9:
                return None
            shares = {
                r["stream"]: _at(r, "share", at) * caught[r["stream"]]
                for r in tables["composition"]
            }
            shares |= {"other": 1 - sum(shares.values()), "rejects": 0}
            for stream, share in shares.items():
                leaves = row_of(lambda o, _, s, p, key=(name, stream): (o, s) == key)
                equal.append((now * leaves, waste * cover * share))
            owed = route(name, "export").get("min_share", 0) * waste * cover
            below.append((-now * row_of(lambda o, t, *_, n=name: (o, t) == (n, "export")), -owed))
        yields = {"paper": 0.1, "food": tables["outputs"][1]["share"]}
        residue = row_of(
            lambda o, t, s, _, y=yields: (o == "sorter") - (t == "sorter") * y.get(s, 0)
        )
        equal.append((now * residue, 0))
        equal.append((now * row_of(lambda o, t, s, _: o == "sorter" and s != "rejects"), 0))
        into = {to: now * row_of(lambda _, t, *__, to=to: t == to) for to in plants}
        below.append((into["sorter"], plants["sorter"]["capacity"] + added["size", part]))
        filled = filled + into["tip"] * len(part)
        space = (tip["total_capacity"] + added["total", part]) * tip.get("density", 1)
        below.append((into["tip"], 0) if part[0] >= shut else (filled, space))
        for to, row in plants.items():
            short = row_of(lambda *flow, key=("short", to, None, part): flow == key)
            price += short * _at(row, "shortfall_cost", at) * worth
            least = row.get("minimum", 0) * (to != "tip" or part[0] < shut)
            below.append((-into[to] - short * ("shortfall_cost" in row), -least))
        buried = into["tip"] + into["export"]
        columns = {
            column: now * row_of(lambda o, t, s, _, c=column, at=at: cell(t, s, c, at))
            for column in ("cost", "revenue", "emissions", "recycled")
        }
        emitted = columns["emissions"] + now * row_of(
            lambda o, t, *_: route(o, t).get("emissions", 0)
        )
        tonne = columns["cost"] - columns["revenue"] + now * row_of(lambda o, t, *_: haul(o, t))
        tonne += buried * period.get("landfill_tax", 0) + emitted * period.get("carbon_price", 0)
        price += tonne * worth
        below.append((buried, (1 - period.get("diversion", -9)) * generated - uncollected))
        below.append((-columns["recycled"], -period.get("recycling", 0) * generated))
        below.append((emitted, period.get("max_emissions", 1e9)))
        yearly = {"waste": generated, "collected": generated - uncollected, "buried": buried}
        for name, amount in (yearly | {"emitted": emitted, **columns}).items():
            totals[name] = totals[name] + amount * len(part)
    measures = {
        "emissions": (0.0, totals["emitted"]),
        "recycling": (0.0, totals["recycled"] / totals["waste"]),
        "diversion": (totals["collected"] / totals["waste"], -totals["buried"] / totals["waste"]),
    }
    return Flows(fixed, price, below, equal, measures)
