# Replace the example's rows with your own. You need periods, sources and facilities.
# Rates are in the rate_unit of the settings. Money is in full: 20e6 or 20000000, not 20.
# A value that changes by period goes in columns headed like 'generation 2030', 'generation 2035',
#     one for each period, or in one cell as [500, 450, 400].
# If you are unsure of a figure, write a range, 260..340, or triangular(250, 300, 380).
# Run `capplan check` on this case to find mistakes, and `capplan study` for a plan.

# The version of the case format. Leave it as it is.
capplan: 1
# The title of reports.
name: My region
# A few words on the case and its data.
description: 'An illustrative region with made-up figures: three districts, a landfill that
  is filling up, and a choice of plants to build. Replace them with your own.'
# A label for money, such as $, € or CHF.
currency: $
# The unit of every rate: t/d (if blank), t/week or t/yr.
rate_unit: t/d
# Real, per year. Blank: 0.
discount_rate: 4%
# Money per tonne and km. Blank: 0.
haul_cost: 0.25
# Road over straight-line distance. Blank: 1.3.
detour: 1.3
# 0 to 1: how far all estimates turn unfavourable together.
correlation: 0
# 0 to 1: how far the sources' weeks are heavy together.
weekly_correlation: 0
# Money per tonne that finds no outlet in a simulation. Blank: twice the dearest path.
unserved_cost:

# The stretches of time for which the plan is made.
#   name: The period's name, such as its first year. In order.
#   years: Its length in whole years.
#   budget: Most capital that may be ordered in it. Blank: no limit.
#   diversion: Least share of the waste that stays out of landfills, residue counted.
#   max_emissions: Most emissions, in t CO2e a year. Blank: no limit.
periods:
  - {name: '2030', years: 5, budget: 15000000, diversion: 20%}
  - {name: '2035', years: 5, budget: 15000000, diversion: 30%}
  - {name: '2040', years: 5, budget: 15000000, diversion: 40%}

# Where waste arises, and how much.
#   name: A district, town or other place where waste arises.
#   generation: Its waste, as a rate. All of it must go somewhere.
#   weekly: How weeks vary: a multiplier with mean 1, such as uniform(0.8, 1.2).
#   season: monthly(...) with twelve multipliers, January first, whose mean is 1.
#   lat: Latitude in decimal degrees; south is negative.
#   lon: Longitude in decimal degrees; west is negative.
sources:
  - name: centre
    generation: [120, 125, 130]
    weekly: uniform(0.85, 1.15)
    lat: 45.5
    lon: 10.2
  - {name: north, generation: [60, 68, 76], weekly: 'uniform(0.85, 1.15)', lat: 45.65, lon: 10.25}
  - name: lakeside
    generation: [35..45, 38..52, 40..60]
    weekly: triangular(0.7, 1, 1.3)
    season: monthly(0.8, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.4, 1, 0.8, 0.8, 0.8)
    lat: 45.48
    lon: 10.5
    notes: A resort, with a summer peak and uncertain growth

# What the waste is made of. Without rows, all of it is the stream other.
#   source: Blank: every source. A row that names a source wins.
#   stream: A kind of waste, such as organic. What is left is called other.
#   share: Share of the source's waste that can be collected as this stream.
#   weekly: How the share varies by week: a multiplier with mean 1.
composition:
  - {stream: recyclable, share: 30%, weekly: 'triangular(0.8, 1, 1.2)'}
  - {stream: organic, share: 25%}
  - {source: lakeside, stream: organic, share: 35%, notes: Hotels and restaurants}

# Where waste can go.
#   name: A plant, landfill or station, existing or possible.
#   kind: treatment (if blank), landfill, or transfer, which passes all waste on.
#   accepts: Streams it takes, separated by commas. Blank: all.
#   capacity: Existing rate. Blank: 0 if an option adds size here, else unlimited.
#   total_capacity: Tonnes of space at the start. Blank: 0 if an option adds total here, else
#     unlimited.
#   minimum: Least intake rate in any period in which it has capacity.
#   cost: Cost per tonne taken in.
#   revenue: Revenue per tonne taken in.
#   emissions: t CO2e per tonne taken in; negative for a saving.
#   fixed_cost: Cost per year, whatever is decided.
#   max_builds: Most options that may be built here. Blank: all.
#   storage: Simulation only: tonnes that can wait at the gate.
#   outage_weeks: Simulation only: mean weeks down per year.
#   outage_length: Simulation only: mean weeks per outage. Blank: 1.
#   lat: Latitude in decimal degrees; south is negative.
#   lon: Longitude in decimal degrees; west is negative.
#   scale_cost: Economies of scale: a tonne costs scale_cost × (rate / scale_flow)^scale_power more.
#   scale_flow: The rate at which a tonne costs scale_cost more.
#   scale_power: The power of the cost curve, above -1. Near -0.15 is typical.
facilities:
  - name: recycling
    kind: treatment
    accepts: recyclable
    cost: 60
    revenue: 30..50
    emissions: -0.8
    lat: 45.52
    lon: 10.25
  - name: composting
    kind: treatment
    accepts: organic
    capacity: 15
    cost: 38
    emissions: 0.05
    lat: 45.56
    lon: 10.33
    notes: A small yard is already there
  - name: incinerator
    kind: treatment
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
    lat: 45.1
    lon: 10
    notes: A neighbour's landfill, with no limit

# Residue that plants leave, which must be sent on.
#   facility: The plant that leaves a residue.
#   stream: The residue's name, such as ash or rejects.
#   share: Tonnes that leave per tonne taken in, and must be sent on.
outputs:
  - {facility: recycling, stream: rejects, share: 15%}
  - {facility: composting, stream: rejects, share: 5%}
  - {facility: incinerator, stream: ash, share: 25%}

# What could be built.
#   facility: Where it would be built.
#   name: Such as small or large. Each is built at most once.
#   size: Rate that it adds.
#   total: Tonnes of space that it adds: a landfill cell.
#   capital: Paid when ordered, in full units of money. Blank: cannot be ordered.
#   fixed_cost: Cost per year in service.
#   lead: Years from order to service. Blank: 0.
#   life: Years in service. Blank: for ever.
options:
  - {facility: recycling, name: small, size: 40, capital: 3000000, fixed_cost: 60000, life: 20}
  - {facility: recycling, name: large, size: 80, capital: 5000000, fixed_cost: 100000, life: 20}
  - {facility: composting, name: small, size: 25, capital: 1200000, life: 15}
  - {facility: composting, name: large, size: 55, capital: 2200000, life: 15}
  - facility: incinerator
    name: one line
    size: 90
    capital: 14000000
    fixed_cost: 250000
    lead: 4
    life: 30
  - {facility: landfill, name: new cell, total: 250000, capital: 6000000}

# Who may send to whom. Without rows, all waste can go anywhere, and residue to landfills.
#   from: A source or a facility.
#   to: A facility.
#   cost: Cost per tonne, besides km × haul_cost.
#   km: Road distance. Blank: from lat and lon, if both ends have them.
#   emissions: t CO2e per tonne carried.
#   capacity: Most rate. Blank: no limit.
#   min_share: Least share of the source's waste that must go this way.
#   scale_cost: Economies of scale: a tonne costs scale_cost × (rate / scale_flow)^scale_power more.
#   scale_flow: The rate at which a tonne costs scale_cost more.
#   scale_power: The power of the cost curve, above -1. Near -0.15 is typical.
routes:

# Named sets of changes, to try with --scenario or `capplan compare`.
#   name: Rows of one name are applied together, in order.
#   set: A setting, or table.key.column, such as periods.2030.budget. * is every row.
#   to: The new value, written as in that column.
scenarios:
  - {name: dear-export, set: facilities.export.cost, to: '[130, 150, 170]'}
  - {name: high-diversion, set: periods.2035.diversion, to: 0.45}
  - {name: high-diversion, set: periods.2040.diversion, to: 0.65}
