capplan: 1
name: Routing a region's waste, with or without its incinerator (illustrative)
description: >
  One year of a region with 17 districts, three transfer stations, an incinerator, a recycling plant
  and a landfill, and about 300,000 t of waste. Nothing is built: the choice is where each
  district's waste goes. The shape, the districts and the four scenarios follow Yeomans, Huang and
  Yoogalingam (2003). That paper prints no input data, so every figure here is illustrative, and
  the costs are not the paper's.
rate_unit: t/week
haul_cost: 1.05..1.35
correlation: 0.8  # the paper moves all estimates as one: --set correlation=1
weekly_correlation: 0.5

periods:
  - {name: 1, years: 1}

sources:
  - {name: Flamborough, generation: 314..346, lat: 43.34, lon: -79.99,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: Dundas, generation: 247..273, lat: 43.27, lon: -79.96,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: Hamilton 403 West, generation: 238..262, lat: 43.26, lon: -79.91,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: West Downtown Hamilton, generation: 399..441, lat: 43.26, lon: -79.88,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: Downtown Hamilton, generation: 532..588, lat: 43.25, lon: -79.86,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: East Downtown Hamilton, generation: 589..651, lat: 43.25, lon: -79.82,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: East Lower Hamilton, generation: 608..672, lat: 43.23, lon: -79.79,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: West Mountain Hamilton, generation: 741..819, lat: 43.22, lon: -79.90,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: East Mountain Hamilton, generation: 826..914, lat: 43.21, lon: -79.84,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: Lower Stoney Creek, generation: 399..441, lat: 43.22, lon: -79.72,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: East Mountain Stoney Creek, generation: 66..74, lat: 43.18, lon: -79.72,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: West Mountain Stoney Creek, generation: 142..158, lat: 43.19, lon: -79.79,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: Northeast Ancaster, generation: 86..94, lat: 43.23, lon: -79.96,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: Northwest Ancaster, generation: 66..74, lat: 43.22, lon: -80.02,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: South Ancaster, generation: 38..42, lat: 43.17, lon: -80.00,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: East Ancaster, generation: 76..84, lat: 43.21, lon: -79.95,
     weekly: 'triangular(0.88, 1, 1.12)'}
  - {name: Glanbrook, generation: 104..116, lat: 43.13, lon: -79.87,
     weekly: 'triangular(0.88, 1, 1.12)'}

composition:
  - {stream: recyclable, share: 13%..15%}

facilities:
  - {name: Dundas station, kind: transfer, minimum: 500, capacity: 2200, cost: 6.5..8.5,
     lat: 43.27, lon: -79.94}
  - {name: Kenora station, kind: transfer, minimum: 500, capacity: 2800, cost: 6..8,
     lat: 43.24, lon: -79.76}
  - {name: Mountain station, kind: transfer, minimum: 500, capacity: 1900, cost: 6..8,
     lat: 43.19, lon: -79.84}
  - {name: incinerator, accepts: 'other, recyclable', minimum: 1500, capacity: 2100, cost: 56..72,
     revenue: 12..16, lat: 43.24, lon: -79.76}
  - {name: recycling, accepts: recyclable, minimum: 350, capacity: 950, cost: 82..98,
     revenue: 52..68, lat: 43.26, lon: -79.83}
  - {name: landfill, kind: landfill, cost: 26..36, lat: 43.07, lon: -79.81}

outputs:
  - {facility: incinerator, stream: ash, share: 22%..28%}
  - {facility: recycling, stream: rejects, share: 6%..10%}

# No district drives to the landfill. Collection trucks cost `haul_cost` by the kilometre; the large
# trucks that leave a facility have a price for each route.
routes:
  - {from: Flamborough, to: Dundas station}
  - {from: Flamborough, to: Kenora station}
  - {from: Flamborough, to: Mountain station}
  - {from: Flamborough, to: incinerator}
  - {from: Flamborough, to: recycling}
  - {from: Dundas, to: Dundas station}
  - {from: Dundas, to: Kenora station}
  - {from: Dundas, to: Mountain station}
  - {from: Dundas, to: incinerator}
  - {from: Dundas, to: recycling}
  - {from: Hamilton 403 West, to: Dundas station}
  - {from: Hamilton 403 West, to: Kenora station}
  - {from: Hamilton 403 West, to: Mountain station}
  - {from: Hamilton 403 West, to: incinerator}
  - {from: Hamilton 403 West, to: recycling}
  - {from: West Downtown Hamilton, to: Dundas station}
  - {from: West Downtown Hamilton, to: Kenora station}
  - {from: West Downtown Hamilton, to: Mountain station}
  - {from: West Downtown Hamilton, to: incinerator}
  - {from: West Downtown Hamilton, to: recycling}
  - {from: Downtown Hamilton, to: Dundas station}
  - {from: Downtown Hamilton, to: Kenora station}
  - {from: Downtown Hamilton, to: Mountain station}
  - {from: Downtown Hamilton, to: incinerator}
  - {from: Downtown Hamilton, to: recycling}
  - {from: East Downtown Hamilton, to: Dundas station}
  - {from: East Downtown Hamilton, to: Kenora station}
  - {from: East Downtown Hamilton, to: Mountain station}
  - {from: East Downtown Hamilton, to: incinerator}
  - {from: East Downtown Hamilton, to: recycling}
  - {from: East Lower Hamilton, to: Dundas station}
  - {from: East Lower Hamilton, to: Kenora station}
  - {from: East Lower Hamilton, to: Mountain station}
  - {from: East Lower Hamilton, to: incinerator}
  - {from: East Lower Hamilton, to: recycling}
  - {from: West Mountain Hamilton, to: Dundas station}
  - {from: West Mountain Hamilton, to: Kenora station}
  - {from: West Mountain Hamilton, to: Mountain station}
  - {from: West Mountain Hamilton, to: incinerator}
  - {from: West Mountain Hamilton, to: recycling}
  - {from: East Mountain Hamilton, to: Dundas station}
  - {from: East Mountain Hamilton, to: Kenora station}
  - {from: East Mountain Hamilton, to: Mountain station}
  - {from: East Mountain Hamilton, to: incinerator}
  - {from: East Mountain Hamilton, to: recycling}
  - {from: Lower Stoney Creek, to: Dundas station}
  - {from: Lower Stoney Creek, to: Kenora station}
  - {from: Lower Stoney Creek, to: Mountain station}
  - {from: Lower Stoney Creek, to: incinerator}
  - {from: Lower Stoney Creek, to: recycling}
  - {from: East Mountain Stoney Creek, to: Dundas station}
  - {from: East Mountain Stoney Creek, to: Kenora station}
  - {from: East Mountain Stoney Creek, to: Mountain station}
  - {from: East Mountain Stoney Creek, to: incinerator}
  - {from: East Mountain Stoney Creek, to: recycling}
  - {from: West Mountain Stoney Creek, to: Dundas station}
  - {from: West Mountain Stoney Creek, to: Kenora station}
  - {from: West Mountain Stoney Creek, to: Mountain station}
  - {from: West Mountain Stoney Creek, to: incinerator}
  - {from: West Mountain Stoney Creek, to: recycling}
  - {from: Northeast Ancaster, to: Dundas station}
  - {from: Northeast Ancaster, to: Kenora station}
  - {from: Northeast Ancaster, to: Mountain station}
  - {from: Northeast Ancaster, to: incinerator}
  - {from: Northeast Ancaster, to: recycling}
  - {from: Northwest Ancaster, to: Dundas station}
  - {from: Northwest Ancaster, to: Kenora station}
  - {from: Northwest Ancaster, to: Mountain station}
  - {from: Northwest Ancaster, to: incinerator}
  - {from: Northwest Ancaster, to: recycling}
  - {from: South Ancaster, to: Dundas station}
  - {from: South Ancaster, to: Kenora station}
  - {from: South Ancaster, to: Mountain station}
  - {from: South Ancaster, to: incinerator}
  - {from: South Ancaster, to: recycling}
  - {from: East Ancaster, to: Dundas station}
  - {from: East Ancaster, to: Kenora station}
  - {from: East Ancaster, to: Mountain station}
  - {from: East Ancaster, to: incinerator}
  - {from: East Ancaster, to: recycling}
  - {from: Glanbrook, to: Dundas station}
  - {from: Glanbrook, to: Kenora station}
  - {from: Glanbrook, to: Mountain station}
  - {from: Glanbrook, to: incinerator}
  - {from: Glanbrook, to: recycling}
  - {from: Dundas station, to: incinerator, km: 0, cost: 4.5..5.5}
  - {from: Dundas station, to: recycling, km: 0, cost: 3.5..4.5}
  - {from: Dundas station, to: landfill, km: 0, cost: 7..9}
  - {from: Kenora station, to: incinerator, km: 0, cost: 0.5..0.7}
  - {from: Kenora station, to: recycling, km: 0, cost: 2.5..3.5}
  - {from: Kenora station, to: landfill, km: 0, cost: 6..8}
  - {from: Mountain station, to: incinerator, km: 0, cost: 3..4}
  - {from: Mountain station, to: recycling, km: 0, cost: 3..4}
  - {from: Mountain station, to: landfill, km: 0, cost: 4.5..5.5}
  - {from: incinerator, to: landfill, km: 0, cost: 6..8}
  - {from: recycling, to: landfill, km: 0, cost: 8..10}

scenarios:
  # The incinerator runs as it does today, below its design capacity. This is the case as written.
  - {name: existing, set: facilities.incinerator.minimum, to: 1500}
  - {name: existing, set: facilities.incinerator.capacity, to: 2100}
  # It runs near its design capacity, so that as little as possible is buried.
  - {name: maximum, set: facilities.incinerator.minimum, to: 2150}
  - {name: maximum, set: facilities.incinerator.capacity, to: 3000}
  # It takes anything from nothing to its design capacity.
  - {name: flexible, set: facilities.incinerator.minimum, to: 0}
  - {name: flexible, set: facilities.incinerator.capacity, to: 3000}
  # It is shut.
  - {name: closed, set: facilities.incinerator.minimum, to: 0}
  - {name: closed, set: facilities.incinerator.capacity, to: 0}
