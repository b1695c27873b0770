# Illustrative. Burying all 10,000 t costs 500,000. The plant saves 30 on each of 2,000 t, for 30,000.
capplan: 1
name: Testville
rate_unit: t/yr
periods:
  - {name: 2030, years: 5}
  - {name: 2035, years: 5}
sources:
  - {name: town, generation: 1000, households: 500}
composition:
  - {stream: food, share: 40%, captured: 50%}
programmes:
  - {name: bins, streams: food, capture: 25%, fixed_cost: 1000}
facilities:
  - {name: tip, kind: landfill, cost: 50, emissions: 0.5, closing_cost: 0}
  - {name: export, kind: landfill, cost: 90, emissions: 0.2}
  - {name: plant, accepts: food, cost: 20}
options:
  - {facility: plant, name: small, size: 200, capital: 30000}
rules:
  - {name: no-plant, strategy: bury, of: plant, at_most: 0}
scenarios:
  - {name: dear-tip, set: facilities.tip.cost, to: 60}
