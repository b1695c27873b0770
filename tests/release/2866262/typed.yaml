name: "Illustrative: every column and kind of value"
description: Made-up figures, in Zürich's spelling, with "quotes", commas; and =signs.
currency: €
rate_unit: t/week
discount_rate: 3.5%
haul_cost: 0.2..0.3
detour: 1.25
correlation: 0.3
weekly_correlation: 40%
unserved_cost: uniform(400, 600)
periods:
  - {name: 2030, years: 1, budget: 2e6..3e6, diversion: 10%, max_emissions: unlimited}
  - {name: 2031, years: 2, budget: unlimited, diversion: 20%..25%, max_emissions: 90000, notes: A target}
sources:
  - name: "NO"
    generation: [200, 210..250]
    weekly: uniform(0.8, 1.2)
    season: monthly(0.9, 0.9, 1, 1, 1.1, 1.1, 1.1, 1.1, 1, 1, 0.9, 0.9)
    lat: -33.91
    lon: 18.42
  - {name: "01", generation: "normal(120.5, 10)", weekly: "lognormal(1, 0.1)", notes: "=1+1"}
  - {name: Νέα Πόλη, generation: "triangular(40, 50, 75)"}
composition:
  - {stream: food, share: [30%, 32%], weekly: "triangular(0.75, 1, 1.25)"}
  - {source: "01", stream: food, share: 0.2..0.3}
  - {stream: paper, share: 0.125}
facilities:
  - {name: depot, kind: transfer, capacity: [100, unlimited], cost: 4, storage: 50..80}
  - name: compost
    accepts: food, paper
    minimum: [0, 5]
    cost: lognormal(25, 3)
    revenue: [5, 6..8]
    emissions: -0.1
    max_builds: 1
    outage_weeks: 2
    outage_length: 1.5
  - name: St. Mary's tip
    kind: landfill
    total_capacity: 25000
    cost: [60, 80]
    emissions: 0.5
    fixed_cost: 12000
    lat: -33.8
    lon: 18.6
    scale_cost: 10..12
    scale_flow: 200
    scale_power: -0.15
  - {name: export, kind: landfill, cost: 150, max_builds: unlimited, notes: "By rail, twice a week"}
outputs:
  - {facility: compost, stream: rejects, share: [5%, 4%..6%]}
options:
  - {facility: compost, name: small, size: 60, capital: 200e3, fixed_cost: 5000, life: 15}
  - {facility: compost, name: large, size: [150, 160], capital: [400e3, null], life: unlimited}
  - {facility: St. Mary's tip, name: cell, total: 30000, capital: 300e3..400e3, lead: 0.5}
routes:
  - {from: "NO", to: compost, km: 8..12, min_share: 5%}
  - {from: "NO", to: St. Mary's tip, emissions: 0.01}
  - {from: "01", to: compost, cost: 6, capacity: [40, unlimited]}
  - {from: "01", to: St. Mary's tip, cost: 20, scale_cost: -2.7..-4.1, scale_flow: 100, scale_power: 0.9}
  - {from: Νέα Πόλη, to: depot, cost: [3, 3.5]}
  - {from: depot, to: St. Mary's tip, km: 30}
  - {from: depot, to: export, km: 120}
  - {from: compost, to: St. Mary's tip, cost: 5}
scenarios:
  - {name: dear, set: facilities.export.cost, to: [170, 180..200]}
  - {name: dear, set: discount_rate, to: 6%, notes: Rates rise}
  - {name: no target, set: periods.*.diversion, to: none}
  - {name: short life, set: options.compost>*.life, to: 2}
