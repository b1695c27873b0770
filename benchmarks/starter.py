"""Solves a starter case for every country, and sets the figures beside published ones.

python -m benchmarks.starter [--cities FOLDER]

FOLDER holds the city tables of What a Waste 3.0: waw3_cities.csv and waw3_city_costs.csv.
"""

import argparse
from itertools import cycle
from pathlib import Path

import pandas as pd

import capplan
from benchmarks.support import timed
from capplan.case.starter import starter_case
from capplan.case.starter.countries import INCOMES, countries, find_country
from capplan.case.starter.figures import catalogue, figure

SIZES = (5_000, 50_000, 300_000, 2_000_000, 20_000_000)
START = 2027
# The catalogue's entry for each activity whose running cost cities report.
ACTIVITIES = {
    "wastecollection": "collection",
    "wastecollection_residual": "collection",
    "wastetransfer": "transfer",
    "opendumpsite": "dump",
    "controlledlandfill": "landfill",
    "landfill_unspecified": "landfill",
    "sanitarylandfill_gassystem": "landfill",
    "mrf": "sorting",
    "compost": "composting",
    "incineration": "incinerator",
}


def every_country():
    """The countries of each income group take the sizes in turn."""
    rows = []
    ordered = sorted(countries(), key=lambda country: country.income)
    for country, people in zip(ordered, cycle(SIZES), strict=False):
        case = starter_case(country.code, people, start_year=START)
        seconds, plan = timed(capplan.solve, case)
        notes = [*map(str, capplan.check(case)), *plan.caveats]
        notes += [plan.status] * (plan.status != "optimal")
        if notes:
            print(country.name, people, notes)
        after = plan.cost_per_tonne * (1 - plan.cost_by_kind["collection"].sum() / plan.cost)
        rows.append((country.income, people, plan.cost_per_tonne, after, seconds, bool(notes)))
    found = pd.DataFrame(rows, columns=["income", "people", "whole", "after", "seconds", "noted"])
    print(f"{len(found)} solved, {found.noted.sum()} with a warning or without proof.")
    print(f"Seconds: median {found.seconds.median():.2f}, most {found.seconds.max():.2f}")
    for income in INCOMES:
        group = found[found.income == income]
        collection = figure(catalogue()["collection"]["cost"], income)
        landfill = figure(catalogue()["landfill"]["whole_cost"], income)
        whole = (collection.low + landfill.low, collection.high + landfill.high)
        for name, (low, high) in (("whole", whole), ("after", landfill[:2])):
            costs = group[name]
            print(
                f"{income} {name}: {costs.median():.0f} ({costs.min():.0f} to {costs.max():.0f})",
                f"against {low:g} to {high:g};",
                tally(costs, low, high),
            )
    print("After collection, median by size:")
    print(found.pivot_table("after", "people", "income", "median")[[*INCOMES]].round())


def tally(values, low, high):
    below, above = (values < low).sum(), (values > high).sum()
    return f"{below} below, {len(values) - below - above} within, {above} above"


def running_cost(activity, income):
    entry = catalogue()["plants"].get(activity) or catalogue()[activity]
    if "cost" in entry:
        return figure(entry["cost"], income)
    return figure(entry["whole_cost"], income).times(
        1 - figure(entry["capital_share"], income).mean
    )


def beside(title, reported, figures):
    """`reported` is a series, with the starter's figure for each of its items."""
    ours = pd.DataFrame(list(figures), index=reported.index)
    ratio = (reported / ((ours.low + ours.high) / 2)).median()
    print(f"{title}: {tally(reported, ours.low, ours.high)}; reported over ours, {ratio:.2f}")


def reported_cities(folder):
    cities, costs = (pd.read_csv(folder / f"waw3_{n}.csv") for n in ("cities", "city_costs"))
    costs = costs[costs.measure == "opex"].assign(activity=costs.activity.map(ACTIVITIES))
    for table in (cities, costs):
        table["income"] = [find_country(code).income for code in table.iso3]
    for activity, group in costs.groupby("activity"):
        beside(activity, group.usd2022_per_t, (running_cost(activity, i) for i in group.income))
    for income, group in costs[costs.activity == "collection"].groupby("income"):
        ours = [running_cost("collection", income)] * len(group)
        beside(f"collection, {income}", group.usd2022_per_t, ours)
    for income, group in cities.dropna(subset="kg_per_person_day").groupby("income"):
        ours = (find_country(code).per_person(2022) for code in group.iso3)
        beside(f"waste per person, {income}", group.kg_per_person_day, ours)
    for income, group in cities.dropna(subset="coverage_share_of_waste").groupby("income"):
        ours = (find_country(code).coverage() for code in group.iso3)
        beside(f"coverage, {income}", group.coverage_share_of_waste, ours)

    print("Cities that report a population, collection, and a landfill or dump:")
    both = costs.pivot_table("usd2022_per_t", ["iso3", "city"], "activity")
    both = (both.collection + both.landfill.fillna(both.dump)).rename("cost")
    for row in (
        cities.join(both, on=["iso3", "city"]).dropna(subset=["cost", "population"]).itertuples()
    ):
        plan = capplan.solve(starter_case(row.iso3, row.population, start_year=START))
        print(f"{row.city} ({row.income}): reported {row.cost:.0f}, ours {plan.cost_per_tonne:.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--cities", type=Path, help="compare with cities, in place of the countries"
    )
    folder = parser.parse_args().cities
    reported_cities(folder) if folder else every_country()
