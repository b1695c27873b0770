"""Seeded, made-up regions of any size. Every figure is illustrative."""

import numpy as np

# Districts, sites of each of the four technologies, and periods.
COUNTY = (20, 3, 4)

# Share of the region's waste that small plants at all sites could take; capital per t/d; columns.
_TECHNOLOGIES = {
    "transfer": (0.36, 9_000, {"kind": "transfer", "cost": 7}),
    "mrf": (0.2, 66_000, {"accepts": "recyclable", "cost": 60, "revenue": 45, "emissions": -0.9}),
    "compost": (0.2, 42_000, {"accepts": "organic", "cost": 38, "emissions": 0.05}),
    "wte": (
        0.3,
        165_000,
        {"accepts": "other, recyclable, organic, rejects", "cost": 61, "revenue": 30}
        | {"emissions": 0.35, "max_builds": 1},
    ),
}
_RESIDUES = {"mrf": ("rejects", 0.15), "compost": ("rejects", 0.08), "wte": ("ash", 0.25)}


def region(districts, sites, periods, seed):
    """The tables of a case: districts and sites scattered over a square of 60 km."""
    rng = np.random.default_rng(seed)
    steps = np.arange(periods)
    generation = (
        rng.uniform(20, 120, (districts, 1)) * rng.uniform(0.98, 1.1, (districts, 1)) ** steps
    )
    total = generation[:, 0].sum()
    facilities, outputs, options = [], [], []
    for kind, (share, price, columns) in _TECHNOLOGIES.items():
        for site in range(1, sites + 1):
            name, size = f"{kind}{site}", round(total * share / sites * rng.uniform(0.75, 1.25))
            row = {"name": name, **columns, "cost": columns["cost"] * rng.uniform(0.92, 1.08)}
            facilities.append(row | ({"minimum": size / 2} if kind == "wte" else {}))
            if kind in _RESIDUES:
                stream, left = _RESIDUES[kind]
                outputs.append({"facility": name, "stream": stream, "share": left})
            timing = {"life": 25, "lead": 4} if kind == "wte" else {"life": 15}
            for label, larger, dearer in (("small", 1, 1), ("large", 2.5, 2)):
                capital = round(size * price * dearer * rng.uniform(0.9, 1.1), -3)
                options.append(
                    {"facility": name, "name": label, "size": size * larger, "capital": capital}
                    | {"fixed_cost": capital / 50, **timing}
                )
    for name, fee in (("landfill1", 60), ("landfill2", 65), ("export", 85)):
        row = {"name": name, "kind": "landfill", "cost": (fee * 1.14**steps).tolist()}
        facilities.append(row | ({} if name == "export" else {"total_capacity": 800 * total}))
        if name != "export":
            cell = 550 * total
            options.append({"facility": name, "name": "cell", "total": cell, "capital": 22 * cell})
    sources = [
        {"name": f"d{number}", "generation": rates.tolist(), "weekly": "uniform(0.8, 1.2)"}
        for number, rates in enumerate(generation, 1)
    ]
    targets = np.minimum(0.25 + 0.1 * steps, 0.6).tolist()
    return {
        "name": f"Illustrative region: {districts} districts, seed {seed}",
        "discount_rate": 0.04,
        "periods": [
            {"name": 2030 + 5 * step, "years": 5, "budget": 42_000 * total, "diversion": target}
            for step, target in enumerate(targets)
        ],
        "sources": sources,
        "composition": [
            {"stream": "recyclable", "share": 0.32, "weekly": "triangular(0.75, 1, 1.25)"},
            {"stream": "organic", "share": 0.28},
        ],
        "facilities": facilities,
        "outputs": outputs,
        "options": options,
        "routes": _routes(
            [row["name"] for row in sources], [row["name"] for row in facilities], rng
        ),
    }


def _routes(sources, facilities, rng):
    """Each place reaches the three nearest of each kind that it can send to."""
    place = {name: rng.uniform(0, 60, 2) for name in sources + facilities}
    place["export"] = np.array([150.0, 30.0])
    ends = ["landfill", "export"]
    onward = {"d": [*_TECHNOLOGIES, *ends], "transfer": ["mrf", "compost", "wte", *ends]}
    onward |= {"mrf": ["wte", *ends], "compost": ["wte", *ends], "wte": ends}
    routes = []
    for origin in place:
        base, per_km = (4, 0.65) if origin in sources else (3, 0.2)
        for kind in onward.get(origin.rstrip("0123456789"), []):
            km = {
                name: float(np.hypot(*(place[origin] - place[name])))
                for name in facilities
                if name.startswith(kind)
            }
            routes += [
                {"from": origin, "to": name, "cost": round(base + per_km * km[name], 2)}
                for name in sorted(km, key=km.get)[:3]
            ]
    return routes
