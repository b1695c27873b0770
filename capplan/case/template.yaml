capplan: 1
name: My region
description: >
  An illustrative region with made-up figures: three districts, a landfill that is filling up, and
  a choice of plants to build. Replace them with your own.
timing: exact
discount_rate: 4%
haul_cost: 0.25

periods:
  - {name: 2030, years: 5, budget: 15e6, diversion: 20%}
  - {name: 2035, years: 5, budget: 15e6, diversion: 30%}
  - {name: 2040, years: 5, budget: 15e6, diversion: 40%}

sources:
  - name: centre
    generation: [120, 125, 130]
    weekly: uniform(0.85, 1.15)
    lat: 45.50
    lon: 10.20
  - name: north
    generation: [60, 68, 76]
    weekly: uniform(0.85, 1.15)
    lat: 45.65
    lon: 10.25
  - name: lakeside
    generation: [35..45, 38..52, 40..60]
    weekly: triangular(0.7, 1, 1.3)
    season: monthly(0.8, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.4, 1, 0.8, 0.8, 0.8)
    lat: 45.48
    lon: 10.50
    notes: A resort, with a summer peak and uncertain growth

composition:
  - {stream: recyclable, share: 30%, weekly: 'triangular(0.8, 1, 1.2)'}
  - {stream: organic, share: 25%}
  - {source: lakeside, stream: organic, share: 35%, notes: Hotels and restaurants}

facilities:
  - name: recycling
    accepts: recyclable
    cost: 60
    revenue: 30..50
    emissions: -0.8
    lat: 45.52
    lon: 10.25
  - name: composting
    accepts: organic
    capacity: 15
    cost: 38
    emissions: 0.05
    lat: 45.56
    lon: 10.33
    notes: A small yard is already there
  - name: incinerator
    cost: 85
    revenue: 35
    emissions: 0.4
    max_builds: 1
    storage: 500
    outage_weeks: 3
    lat: 45.47
    lon: 10.27
  - name: landfill
    kind: landfill
    total_capacity: 350000
    cost: [45, 50, 55]
    emissions: 0.6
    lat: 45.42
    lon: 10.35
  - name: export
    kind: landfill
    cost: [85, 95, 105]
    emissions: 0.6
    lat: 45.10
    lon: 10.00
    notes: A neighbour's landfill, with no limit

outputs:
  - {facility: recycling, stream: rejects, share: 15%}
  - {facility: composting, stream: rejects, share: 5%}
  - {facility: incinerator, stream: ash, share: 25%}

options:
  - {facility: recycling, name: small, size: 40, capital: 3e6, fixed_cost: 60000, life: 20}
  - {facility: recycling, name: large, size: 80, capital: 5e6, fixed_cost: 100000, life: 20}
  - {facility: composting, name: small, size: 25, capital: 1.2e6, life: 15}
  - {facility: composting, name: large, size: 55, capital: 2.2e6, life: 15}
  - facility: incinerator
    name: one line
    size: 90
    capital: 14e6
    fixed_cost: 250000
    lead: 4
    life: 30
  - {facility: landfill, name: new cell, total: 250000, capital: 6e6}

scenarios:
  - {name: dear-export, set: facilities.export.cost, to: [130, 150, 170]}
  - {name: high-diversion, set: periods.2035.diversion, to: 45%}
  - {name: high-diversion, set: periods.2040.diversion, to: 65%}
