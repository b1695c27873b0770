capplan: 1
name: The 1997 expansion case with ranges (illustrative)
description: >
  Illustrative: the ranges are made up. Each is centred on the figure in Huang, Guo and Zeng (1997),
  Tables 1 and 2, who suggest interval programming as a next step but give no intervals. With more
  waste and a dearer landfill, plants pay that otherwise would not. Costs are already present values.

periods:
  - {name: 1, years: 5, budget: 20e6}
  - {name: 2, years: 5, budget: 20e6}
  - {name: 3, years: 5, budget: 20e6}

sources:
  - name: city
    generation: [425..575, 360..540, 300..500]
    weekly: uniform(0.8, 1.2)

composition:
  - stream: recyclable
    share: 40%
    weekly: triangular(0.75, 1, 1.25)
  - stream: compostable
    share: 25%

facilities:
  - {name: wte, cost: 45..55}
  - {name: composting, accepts: compostable, cost: [45..55, 40..50, 35..45]}
  - {name: recycling, accepts: recyclable, cost: [40..50, 35..45, 30..40]}
  - {name: landfill, kind: landfill, cost: [50..70, 70..110, 90..150]}

outputs:
  - {facility: wte, stream: ash, share: 30%}

options:
  - {facility: wte, name: small, size: 75, capital: 9e6..11e6}
  - {facility: wte, name: large, size: 150, capital: 18e6..20e6}
  - {facility: composting, name: small, size: 50, capital: [2e6, 1.75e6, 1.5e6]}
  - {facility: composting, name: large, size: 100, capital: [5e6, 4.4e6, 3.75e6]}
  - {facility: recycling, name: small, size: 100, capital: [8e6, 7e6, 6e6]}
  - {facility: recycling, name: large, size: 200, capital: [15e6, 13.1e6, 11.3e6]}
