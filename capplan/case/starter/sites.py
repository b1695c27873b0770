"""The plants and landfills of a starter case: what stands today, and what could be built."""

from collections.abc import Iterator, Mapping
from typing import Any

from capplan.case.schema import CLOSE, OTHER
from capplan.case.starter import greenhouse
from capplan.case.starter.figures import Figure, catalogue
from capplan.case.starter.place import Place
from capplan.support.words import percent

Entry = Mapping[str, Any]  # of the catalogue
Rows = Iterator[tuple[str, dict[str, Any]]]  # each with the name of its table

_IPCC = "IPCC 2006 defaults"
_HEADROOM = 1.1  # for heavy weeks


def plant(place: Place, name: str, entry: Entry) -> Rows:
    """Nothing, if the place has none of this kind and is too small for one."""
    streams = entry["accepts"]
    today = place.treatment.get(entry.get("today", ""), 0.0)
    share = min(today, place.feed(streams)) if OTHER in streams else place.feed(streams)
    standing = place.rate_today * share * _HEADROOM * bool(today)
    wanted = max(place.rates) * place.feed(streams, with_programme=True) * _HEADROOM - standing
    burns_well = greenhouse.heating_value(place.mixed) >= entry.get("least_heat", 0)
    cost, capital = _costs(place, entry)
    options = list(_options(place, name, entry, "size", wanted * burns_well, capital))
    if not standing and not options:
        return
    energy, residue = _energy(place, entry), entry.get("residue")
    row = {
        "name": name,
        "kind": "treatment" if residue else "transfer",
        "accepts": [stream for stream in streams if stream == OTHER or stream in place.materials],
        "cost": cost,
        "energy": energy,
        "emissions": _plant_emissions(place, name, streams, energy),
        "outage_weeks": place.figure(entry["outage_weeks"]) if "outage_weeks" in entry else None,
    }
    if standing:
        row["capacity"] = Figure.around(standing, 0, _today(place, today, entry["today"]))
        # Where a plant of this size would make no sense, the place has a share of a larger one.
        scale = entry["scale"]
        size = standing if standing >= scale["smallest"] else scale["reference"]
        yearly = standing * _economy(size, scale) / _annuity(place, entry["life"])
        row["fixed_cost"] = capital.times(yearly, "the yearly cost of renewing what stands today")
    if standing and OTHER in streams:
        # Or else a plan would leave it idle, wherever burying is cheaper than burning.
        least = min(place.rates) * share / _HEADROOM
        row["minimum"] = Figure.around(
            least, 0, "assumed, as a contract for most of today's intake"
        )
        row["shortfall_cost"] = Figure.around(cost.high, 0, "assumed, as its highest running cost")
    if residue:
        left = place.figure(residue)
        yield "outputs", {"facility": name, "stream": residue["stream"], "share": left}
        if OTHER not in streams:
            row["recycled"] = Figure(1 - left.high, 1 - left.low, "assumed, as all but the rejects")
    yield "facilities", row
    yield from options


def dump(place: Place, mixed: list[str]) -> Rows:
    """`mixed` are the streams that are not collected apart."""
    if not (share := place.treatment["dumped"]):
        return
    entry, rate = catalogue()["dump"], place.rate_today * share
    yield from _site(
        place,
        {"uncategorised": 1},
        name="dump",
        accepts=mixed,
        capacity=Figure.around(rate, 0, _today(place, share, "dumped")),
        cost=place.figure(entry["cost"]),
        closing_cost=place.figure(entry["closing_cost"]).times(rate),
        aftercare=place.figure(entry["aftercare"]).times(rate),
    )
    rule = {"name": "close-dump", "of": f"dump>{CLOSE}", "at_least": 1, "by": [*place.periods][1]}
    yield "rules", rule | {"notes": "Assumed. Without a deadline, dumping is always cheapest."}
    yield "scenarios", {"name": "keep-dump", "set": "rules.close-dump.at_least", "to": 0}


def landfills(place: Place, mixed: list[str]) -> Rows:
    entry = catalogue()["landfill"]
    cost, capital = _costs(place, entry)
    kinds = {kind: place.treatment[kind] for kind in ("sanitary", "controlled")}
    kinds["uncategorised"] = 0.0
    unspecified = "sanitary" if place.country.income == "HIC" else "uncategorised"
    kinds[unspecified] += place.treatment["unspecified"]
    if share := sum(kinds.values()):
        years = place.figure(entry["years_left"])
        space = years.times(place.rate_today * share, _today(place, share, "landfilled"))
        yield from _site(
            place, kinds, name="old-landfill", accepts=mixed, cost=cost, total_capacity=space
        )
    tonnes = sum(place.rates) * place.feed([OTHER])
    per_tonne = capital.times(1 / entry["life"])
    if cells := list(_options(place, "new-landfill", entry, "total", tonnes, per_tonne)):
        yield from _site(place, {"sanitary": 1}, name="new-landfill", accepts=mixed, cost=cost)
        yield from cells
    yield from _site(
        place,
        {"sanitary": 1},
        name="regional-landfill",
        cost=place.figure(entry["whole_cost"]),
        notes="Assumed: someone else's site, far off, that takes any amount. Is there one?",
    )
    for stream, mix in place.materials.items():
        emissions = _site_emissions(mix, {"sanitary": 1})
        yield (
            "handling",
            {"facility": "regional-landfill", "stream": stream, "emissions": emissions},
        )


def _site(place: Place, kinds: Mapping[str, float], **cells: Any) -> Rows:
    yield (
        "facilities",
        cells | {"kind": "landfill", "emissions": _site_emissions(place.mixed, kinds)},
    )


def _costs(place: Place, entry: Entry) -> tuple[Figure, Figure]:
    """The running cost per tonne, and the capital per tonne a year at the reference size."""
    if "whole_cost" not in entry:
        return place.figure(entry["cost"]), place.figure(entry["capital"])
    whole, share = place.figure(entry["whole_cost"]), place.figure(entry["capital_share"])
    capital = whole.mean * share.mean * _annuity(place, entry["life"])
    part = f"capital's {percent(share.mean)} ({share.source})"
    return whole.times(1 - share.mean, f"less {part}"), Figure.around(
        capital, capital * catalogue()["spread"]["capital"], f"{whole.source}; {part}"
    )


def _options(
    place: Place, facility: str, entry: Entry, adds: str, most: float, capital: Figure
) -> Rows:
    """The sizes that make sense and could open in time. `adds` is `size` or `total`."""
    scale, in_time = entry["scale"], place.start_year + entry["lead"] <= max(place.periods)
    for name, share in catalogue()["sizes"][adds].items():
        size = float(f"{most * share:.2g}")
        if size >= scale["smallest"] and in_time:
            scaled = f"scaled to this size by a power of {scale['power']}"
            row = {
                "facility": facility,
                "name": name,
                adds: Figure.around(size, 0, "assumed, to fit the waste"),
                "capital": capital.times(size * _economy(size, scale), scaled),
                "lead": Figure.around(entry["lead"], 0, "assumed"),
                "life": Figure.around(entry["life"], 0, "assumed") if adds == "size" else None,
            }
            yield "options", row


def _economy(size: float, scale: Mapping[str, float]) -> float:
    """Capital per unit of size, over that of the reference."""
    return float((min(size, scale["largest"]) / scale["reference"]) ** (scale["power"] - 1))


def _annuity(place: Place, years: int) -> float:
    """The present value of 1 a year."""
    rate = place.figure(catalogue()["discount_rate"]).mean
    return sum((1 + rate) ** -year for year in range(1, years + 1))


def _today(place: Place, share: float, way: str) -> str:
    return f"{percent(share)} of collected waste is {way}, from {place.country.treatment()[1]}"


def _energy(place: Place, entry: Entry) -> Figure | None:
    if "efficiency" not in entry:
        return place.figure(entry["energy"]) if "energy" in entry else None
    heat = greenhouse.heating_value(place.mixed)
    return place.figure(entry["efficiency"]).times(heat / 3.6, f"on waste of {heat:.1f} MJ/kg")


def _plant_emissions(
    place: Place, name: str, streams: list[str], energy: Figure | None
) -> Figure | None:
    emitted, (grid, source) = greenhouse.process_gases(name), place.country.grid()
    if not energy:
        return _emissions(emitted, f"{_IPCC}; no power is sold") if emitted else None
    emitted += greenhouse.fossil_carbon_dioxide(place.mixed) * (OTHER in streams)
    gross = _emissions(emitted, f"{_IPCC}, net of power sold at {grid:g} t CO2e/MWh ({source})")
    return Figure(gross.low - grid * energy.high, gross.high - grid * energy.low, gross.source)


def _site_emissions(mix: greenhouse.Mix, kinds: Mapping[str, float]) -> Figure:
    """`kinds` weighs the kinds of site that it stands for."""
    emitted = sum(share * greenhouse.buried(mix, kind) for kind, share in kinds.items())
    named = " and ".join(kind for kind, share in kinds.items() if share)
    flared = percent(catalogue()["greenhouse"]["sites"]["sanitary"]["captured"])
    source = f"{_IPCC} for {named} sites; no power is sold"
    source += f"; a sanitary site is assumed to flare {flared} of its gas" * ("sanitary" in named)
    return _emissions(emitted / sum(kinds.values()), source)


def _emissions(emitted: float, source: str) -> Figure:
    return Figure.around(emitted, emitted * catalogue()["spread"]["emissions"], source)
