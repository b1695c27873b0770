
periods: [{name: 2030, years: 1, budget: 30000}]
sources: [{name: village, generation: 10..50, weekly: "uniform(0.8, 1.2)"}]
composition: [{stream: food, share: 40%}]
facilities:
  - {name: compost, accepts: food, cost: 25, storage: 5}
  - {name: tip, kind: landfill, cost: 60, capacity: 45, total_capacity: 50000}
options:
  - {facility: compost, name: small, size: 12, capital: 20000}
  - {facility: compost, name: large, size: 20, capital: 25000}
scenarios:
  - {name: cheap, set: facilities.tip.cost, to: 26}
  - {name: impossible, set: periods.2030.diversion, to: 90%}
