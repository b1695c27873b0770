"""The settings and tables of a starter case, shaped like the YAML."""

from collections import defaultdict
from typing import Any

from capplan.case.schema import OTHER, TABLES, columns
from capplan.case.starter import sites
from capplan.case.starter.cells import CellWriter
from capplan.case.starter.countries import INCOMES
from capplan.case.starter.figures import Figure, catalogue
from capplan.case.starter.place import Place
from capplan.case.starter.sites import Rows
from capplan.support.words import listed

SOURCE = "municipality"
Tables = dict[str, list[dict[str, Any]]]


def tables(place: Place, writer: CellWriter, currency: str) -> dict[str, Any]:
    rows: Tables = defaultdict(list)

    def add(more: Rows) -> None:
        for table, row in list(more):
            rows[table].append(row)

    add(_waste(place))
    for name, entry in catalogue()["plants"].items():
        add(sites.plant(place, name, entry))
    mixed = [OTHER, *dict.fromkeys(row["stream"] for row in rows["outputs"])]
    add(sites.dump(place, mixed))
    add(sites.landfills(place, mixed))
    add(_programmes(place, rows))
    add(_routes(place, rows))
    add(_ash(rows))
    add(_scenarios(place, writer))
    written = {table: [writer.row(table, row) for row in rows[table]] for table in TABLES}
    return writer.row("", _settings(place, writer, currency)) | written


def _settings(place: Place, writer: CellWriter, currency: str) -> dict[str, Any]:
    country, rate = place.country, writer.exchange_rate
    sentences = [
        f"Started from typical figures for {country.name} and {INCOMES[country.income]}-income"
        " countries, not local ones. The notes give each figure's source."
    ]
    if borrowed := country.borrowed():
        sentences.append(f"The income group's figures stand in for {listed(borrowed)}.")
    money = "US dollars" if rate == 1 else f"{currency}, at {rate:,.10g} to the US dollar"
    sentences += [
        f"Money is in {money}. Prices are taken as of {catalogue()['price_year']}.",
        "Emissions are net of the grid power that plants replace. They leave out haulage,"
        " uncollected waste, stored carbon and what recycled materials save.",
    ]
    return {
        "name": f"A place of {place.population:,} people in {country.name}",
        "description": " ".join(sentences),
        "currency": currency,
        "rate_unit": "t/yr",
        "units": writer.units,
        "start_year": place.start_year,
        "timing": "exact",
        "default_routes": "yes",
        "discount_rate": place.figure(catalogue()["discount_rate"]),
        "notes": "Country figures are derived from the World Bank's and Ember's (CC BY 4.0) and"
        " UN DESA's (CC BY 3.0 IGO). The width of their ranges is assumed.",
    }


def _waste(place: Place) -> Rows:
    country = place.country
    for start, years in place.periods.items():
        yield "periods", {"name": start, "years": years}
    people, counted = country.household()
    source = {
        "name": SOURCE,
        "population": place.population,
        "per_person": country.per_person(place.start_year),
        "households": Figure.around(place.population / people, 0, f"{people:g} to each, {counted}"),
        "growth": country.growth(),
        "coverage": country.coverage(),
        "collection_cost": place.figure(catalogue()["collection"]["cost"]),
        "weekly": "uniform(0.9, 1.1)",
        "notes": "The population is as given. Weekly variation is assumed.",
    }
    yield "sources", source
    # Even at their upper ends, and rounded, the shares must not pass 100%.
    scale = min(1, 0.99 / place.share(place.materials))
    room = 0.995 / (scale * place.share(place.materials)) - 1
    spread = min(country.spread("composition", "food"), room)
    today = f"worked back from today's recycling and composting, {country.treatment()[1]}"
    for stream in place.materials:
        share, captured = scale * place.share([stream]), place.captured[stream]
        row = {
            "stream": stream,
            "share": Figure.around(share, share * spread, country.composition()[1]),
            "captured": Figure.around(captured, min(captured / 4, 0.09), today),
            "notes": "Food and garden waste." * (stream == "organics"),
        }
        yield "composition", row


def _programmes(place: Place, rows: Tables) -> Rows:
    """Those for whose streams a plant could be built."""
    buildable = {row["facility"] for row in rows["options"]}
    treated = {
        s for name in buildable for s in catalogue()["plants"].get(name, {}).get("accepts", ())
    }
    for name, entry in catalogue()["programmes"].items():
        streams = [stream for stream in entry["streams"] if stream in place.materials]
        if streams[0] in treated and (capture := place.capture(streams[0])):
            cells = {"capture": capture, "household_cost": place.figure(entry["household_cost"])}
            yield "programmes", {"name": name, "streams": streams, **cells}


def _routes(place: Place, rows: Tables) -> Rows:
    """To the far sites alone, as the cost of collection covers the haul to the others."""
    names = [row["name"] for row in rows["facilities"]]
    origins = [SOURCE, *(name for name in names if name in catalogue()["plants"])]
    for site, km in catalogue()["landfill"]["km"].items():
        for origin in origins if site in names else ():
            vehicle = catalogue()["collection"]["truck" if origin == SOURCE else "trailer"]
            cells = {"km": place.figure(km), "haul_cost": place.figure(vehicle)}
            yield "routes", {"from": origin, "to": site, **cells}


def _ash(rows: Tables) -> Rows:
    if any(row["stream"] == "ash" for row in rows["outputs"]):
        inert = Figure(0, 0, "assumed, as ash does not decay")
        for row in rows["facilities"]:
            if row["kind"] == "landfill":
                yield "handling", {"facility": row["name"], "stream": "ash", "emissions": inert}


def _scenarios(place: Place, writer: CellWriter) -> Rows:
    price = writer.number(catalogue()["carbon_price"], columns("periods")["carbon_price"])
    row = {"name": "carbon-price", "set": "periods.*.carbon_price", "to": price}
    yield "scenarios", row | {"notes": "The price is assumed."}
    if place.country.coverage().mean < 0.99:
        yield (
            "scenarios",
            {"name": "collect-all", "set": f"sources.{SOURCE}.coverage", "to": "100%"},
        )
