"""Seeded, made-up cases of several families, as tables. Every figure is illustrative."""

import numpy as np


def _periods(count, years):
    return [{"name": 2030 + years * step, "years": years} for step in range(count)]


def _place(rng, degrees):
    return {"lat": 50 + rng.uniform(0, degrees), "lon": rng.uniform(0, 1.5 * degrees)}


def siting(towns, sites, seed):
    """Which transfer stations to build, and how large, between towns and three far landfills."""
    rng = np.random.default_rng(seed)
    town, site, tip = (rng.uniform(0, 220, (count, 2)) for count in (towns, sites, 3))
    rates = rng.lognormal(2.8, 0.8, (towns, 1)) * rng.uniform(0.95, 1.2, (towns, 1)) ** range(3)
    small = rates[:, 0].sum() / sites

    def routes(origin, here, kind, places, per_km, nearest=15):
        km = np.hypot(*(places - here).T)
        return [
            {"from": origin, "to": f"{kind}{at}", "cost": round(per_km * km[at], 2)}
            for at in km.argsort()[:nearest]
        ]

    links = [each for at in range(sites) for each in routes(f"s{at}", site[at], "tip", tip, 0.16)]
    for at, here in enumerate(town):
        links += routes(f"t{at}", here, "s", site, 0.65) + routes(f"t{at}", here, "tip", tip, 0.65)
    stations = [
        {"name": f"s{at}", "kind": "transfer", "cost": rng.uniform(3, 5), "max_builds": 1}
        for at in range(sites)
    ]
    return {
        "discount_rate": 0.04,
        "periods": _periods(3, 5),
        "sources": [{"name": f"t{at}", "generation": row.tolist()} for at, row in enumerate(rates)],
        "facilities": stations
        + [{"name": f"tip{at}", "kind": "landfill", "cost": 30 + 4 * at} for at in range(3)],
        "options": [
            {"facility": row["name"], "name": name, "size": round(small * larger), "life": 25}
            | {"capital": round(price * rng.uniform(0.85, 1.15), -3)}
            for row in stations
            for name, larger, price in (("small", 1, 1.3e6), ("large", 3, 2.3e6))
        ],
        "routes": links,
    }


def warehouses(customers, sites, seed):
    """Capacitated warehouse location, after Cornuéjols, Sridharan and Thizy (1991)."""
    rng = np.random.default_rng(seed)
    demand, size = rng.uniform(5, 35, customers), rng.uniform(10, 160, sites)
    capital = rng.uniform(0, 90, sites) + rng.uniform(100, 110, sites) * np.sqrt(size)
    apart = rng.random((customers, 1, 2)) - rng.random((sites, 2))
    return location(
        demand, size * 5 * demand.sum() / size.sum(), capital, 10 * np.hypot(*apart.T).T
    )


def location(demand, size, capital, cost):
    """A warehouse problem as a case. `cost` is per tonne, [customer, site]."""
    return {
        "rate_unit": "t/yr",
        "periods": [{"name": 1, "years": 1}],
        "sources": [{"name": f"c{at}", "generation": rate} for at, rate in enumerate(demand)],
        "facilities": [{"name": f"w{at}"} for at in range(len(size))],
        "options": [
            {"facility": f"w{at}", "name": "open", "size": size[at], "capital": capital[at]}
            for at in range(len(size))
        ],
        "routes": [
            {"from": f"c{customer}", "to": f"w{site}", "cost": price}
            for (customer, site), price in np.ndenumerate(cost)
        ],
    }


def _towns(count, rng):
    """Towns of many sizes, and all their waste in t/yr."""
    people = rng.lognormal(10.6, 0.6, count).round(-2)
    rows = [
        {"name": f"town{at}", "population": each, "households": round(each / rng.uniform(2.1, 2.8))}
        | {"per_person": rng.uniform(0.9, 1.5), **_place(rng, 0.5)}
        for at, each in enumerate(people)
    ]
    return rows, sum(0.365 * row["population"] * row["per_person"] for row in rows)


# What each takes; its fee, recycled share and residue; capital per t/yr; a unit's share of all.
_PLANTS = {
    "sorter": ("dry", 15, 0.85, ("rejects", 0.15), 190, 0.07),
    "digester": ("food", 22, 0.9, ("rejects", 0.1), 260, 0.06),
    "burner": ("other, dry, food, rejects", 30, 0, ("ash", 0.22), 620, 0.16),
}


def _system(towns, sites, sizes, rng):
    """Towns that may send to any site, each with plants of several sizes on offer."""
    sources, waste = _towns(towns, rng)
    facilities = [
        {"name": "tip", "kind": "landfill", "cost": 25, "total_capacity": 4 * waste},
        {"name": "export", "kind": "landfill", "cost": 85},
    ]
    options = [{"facility": "tip", "name": "cell", "total": 3 * waste, "capital": 60 * waste}]
    outputs = []
    for kind, (accepts, fee, recycled, (stream, share), price, unit) in _PLANTS.items():
        for name in (f"{kind}{at}" for at in range(sites)):
            facilities.append(
                {"name": name, "accepts": accepts, "cost": fee * rng.uniform(0.85, 1.15)}
                | {"recycled": recycled, "haul_cost": 0.2}
            )
            outputs.append({"facility": name, "stream": stream, "share": share})
            for step in range(1, sizes + 1):
                size = round(waste * unit * step * rng.uniform(0.85, 1.15), -2)
                capital = round(price * size * step**-0.25 * rng.uniform(0.9, 1.1), -3)
                options.append(
                    {"facility": name, "name": f"size{step}", "size": size, "capital": capital}
                    | {"fixed_cost": capital / 40, "life": 20}
                )
    tables = {"rate_unit": "t/yr", "discount_rate": 0.035, "growth": 0.012, "haul_cost": 0.5}
    tables["composition"] = [{"stream": "dry", "share": 0.26}, {"stream": "food", "share": 0.24}]
    tables["facilities"] = [row | _place(rng, 0.5) for row in facilities]
    return tables | {"sources": sources, "options": options, "outputs": outputs}, waste


def _targets(count, years, recycling):
    shares = np.linspace(0, 1, count).tolist()
    return [
        row | {"landfill_tax": 10 + 50 * share, "recycling": recycling * (0.3 + 0.7 * share)}
        for row, share in zip(_periods(count, years), shares, strict=True)
    ]


def province(towns, sites, seed):
    """A region unlike `regions.region`: every route open, three sizes, and recycling targets."""
    tables, waste = _system(towns, sites, 3, np.random.default_rng(seed))
    periods = [row | {"budget": 170 * waste} for row in _targets(4, 5, 0.38)]
    return tables | {"periods": periods}


def yearly(towns, years, seed):
    """Few sites, and a choice in every year."""
    tables, waste = _system(towns, 1, 3, np.random.default_rng(seed))
    periods = [row | {"budget": 190 * waste} for row in _targets(years, 1, 0.38)]
    return tables | {"periods": periods}


def programmes(towns, seed):
    """Each town decides when to start two collections, so as to meet the recycling targets."""
    rng = np.random.default_rng(seed)
    tables, _ = _system(towns, 1, 2, rng)
    for row, captured in zip(tables["composition"], (0.45, 0), strict=True):
        row["captured"] = captured
    tables["programmes"] = [
        {"name": name, "streams": stream, "capture": capture, "capital": 3e5}
        | {"household_cost": price * rng.uniform(0.8, 1.2)}
        for name, stream, capture, price in (("bins", "food", 0.55, 14), ("carts", "dry", 0.3, 9))
    ]
    return tables | {"periods": _targets(3, 5, 0.24)}
