capplan: 1
name: New York City's household waste, 2030 to 2049
description: >
  A demonstration, not advice to the city. The tonnages and seasons of the 59 community districts are
  fitted to the Department of Sanitation's monthly records for 2022 to 2024 (NYC Open Data), and the
  coordinates are real. Plant and haul costs come from the Danish Energy Agency, SwolfPy (NC State) and
  the US EPA, in the prices of their own years. Every other figure is an assumption: existing
  capacities, gate fees, revenues, budgets, future collection rates, weekly variation and the candidate
  sites, which nobody has proposed. The cost of kerbside rounds is left out.

# Tonnes are metric. Where a figure comes from (docs/nyc.md has the arithmetic):
#   DSNY     NYC Department of Sanitation, Monthly Tonnage Data (NYC Open Data ebb7-mvp5)
#   DEA      Danish Energy Agency technology catalogue, 2020 column, at an assumed $1.15 a euro
#   SwolfPy  SwolfPy input data (North Carolina State University)
#   EPA      US EPA: a haul example of 2002, and the GHG Emission Factors Hub 2021, Table 9
#   assumed  made up for this demonstration, as is any figure with no source beside it

discount_rate: 4%  # assumed
haul_cost: 0.59  # EPA: a collection truck, with its empty return
detour: 1.3  # assumed
correlation: 0.3  # assumed
weekly_correlation: 0.7  # assumed: holidays and storms reach every district at once
unserved_cost: 300  # assumed: emergency export

periods:  # budgets assumed
  - {name: 2030, years: 5, budget: 600e6}
  - {name: 2035, years: 5, budget: 600e6}
  - {name: 2040, years: 5, budget: 600e6}
  - {name: 2045, years: 5, budget: 600e6}

# Generation and season: DSNY, all collected streams, by `capplan fit`. It is assumed to stay level.
# Weekly variation is assumed, because monthly records cannot show it. Coordinates are the centroids
# of the city's district outlines. Each district is named after one of its neighbourhoods.
sources:
  - {name: Financial District MN01, generation: 61.7, lat: 40.7074, lon: -74.012, weekly: &weekly 'normal(1, 0.06)',
     season: 'monthly(0.959, 0.997, 0.98, 0.984, 1.016, 1.047, 0.918, 0.958, 1.063, 1.027, 1.014, 1.037)'}
  - {name: Greenwich Village MN02, generation: 85.3, lat: 40.7298, lon: -74.0015, weekly: *weekly,
     season: 'monthly(0.973, 0.984, 0.958, 0.991, 1.048, 1.054, 0.907, 0.949, 1.029, 1.056, 1.049, 1.002)'}
  - {name: Lower East Side MN03, generation: 201.0, lat: 40.7196, lon: -73.9855, weekly: *weekly,
     season: 'monthly(0.939, 0.965, 0.972, 0.969, 1.037, 1.044, 0.995, 1.023, 1.039, 1.016, 1.02, 0.981)'}
  - {name: Chelsea MN04, generation: 128.5, lat: 40.7554, lon: -73.9975, weekly: *weekly,
     season: 'monthly(0.941, 0.993, 0.971, 0.965, 1.015, 1.057, 0.978, 1.006, 1.04, 1.006, 1.013, 1.015)'}
  - {name: Midtown MN05, generation: 61.7, lat: 40.7523, lon: -73.9841, weekly: *weekly,
     season: 'monthly(0.921, 0.938, 0.959, 0.983, 1.039, 1.039, 0.98, 1.002, 1.031, 1.034, 1.034, 1.04)'}
  - {name: Murray Hill MN06, generation: 128.6, lat: 40.7447, lon: -73.9746, weekly: *weekly,
     season: 'monthly(0.947, 0.987, 0.983, 0.984, 1.019, 1.04, 0.966, 1.006, 1.028, 1.015, 1.005, 1.02)'}
  - {name: Upper West Side MN07, generation: 187.2, lat: 40.7872, lon: -73.9761, weekly: *weekly,
     season: 'monthly(0.983, 0.986, 0.972, 0.986, 1.016, 1.047, 0.93, 0.949, 1.03, 1.016, 1.045, 1.04)'}
  - {name: Upper East Side MN08, generation: 209.2, lat: 40.7716, lon: -73.9557, weekly: *weekly,
     season: 'monthly(0.984, 0.998, 0.973, 1.002, 1.023, 1.035, 0.899, 0.925, 1.028, 1.04, 1.049, 1.044)'}
  - {name: Morningside Heights MN09, generation: 83.5, lat: 40.818, lon: -73.955, weekly: *weekly,
     season: 'monthly(0.963, 0.972, 0.97, 0.97, 1.018, 1.047, 0.961, 0.997, 1.045, 1.007, 1.022, 1.028)'}
  - {name: Central Harlem MN10, generation: 197.3, lat: 40.8137, lon: -73.9447, weekly: *weekly,
     season: 'monthly(0.972, 0.962, 0.987, 0.991, 0.99, 1.014, 0.974, 1.016, 1.018, 1.013, 1.031, 1.032)'}
  - {name: East Harlem MN11, generation: 86.4, lat: 40.7949, lon: -73.935, weekly: *weekly,
     season: 'monthly(0.966, 0.965, 0.992, 0.979, 1.021, 1.055, 0.986, 1, 1.01, 0.99, 1.029, 1.007)'}
  - {name: Washington Heights MN12, generation: 170.1, lat: 40.8551, lon: -73.9315, weekly: *weekly,
     season: 'monthly(0.972, 0.974, 0.984, 0.969, 1.014, 1.049, 0.976, 1.006, 1.006, 0.996, 1.031, 1.023)'}
  - {name: Mott Haven BX01, generation: 107.5, lat: 40.8109, lon: -73.9165, weekly: *weekly,
     season: 'monthly(0.976, 0.964, 1, 0.967, 1.019, 1.067, 0.956, 0.958, 1.037, 1.013, 1.026, 1.017)'}
  - {name: Hunts Point BX02, generation: 249.0, lat: 40.8133, lon: -73.8879, weekly: *weekly,
     season: 'monthly(0.962, 0.951, 0.998, 0.973, 1.005, 1.026, 0.985, 1.024, 1, 1.01, 1.03, 1.036)'}
  - {name: Morrisania BX03, generation: 74.8, lat: 40.8326, lon: -73.8987, weekly: *weekly,
     season: 'monthly(1.003, 0.974, 1.002, 0.971, 1.008, 1.013, 0.964, 0.983, 1.027, 1.011, 1.035, 1.009)'}
  - {name: Highbridge BX04, generation: 136.9, lat: 40.8338, lon: -73.9208, weekly: *weekly,
     season: 'monthly(0.986, 0.965, 0.995, 0.981, 1.005, 1.026, 0.997, 1.001, 0.999, 0.994, 1.033, 1.018)'}
  - {name: Fordham BX05, generation: 117.8, lat: 40.8528, lon: -73.9096, weekly: *weekly,
     season: 'monthly(0.991, 0.98, 0.985, 0.984, 1.001, 1.017, 0.987, 0.992, 1.01, 1.001, 1.03, 1.022)'}
  - {name: Belmont BX06, generation: 107.7, lat: 40.8496, lon: -73.8875, weekly: *weekly,
     season: 'monthly(0.975, 0.952, 1.006, 0.975, 1.051, 1.065, 0.976, 0.972, 1.014, 1, 1.017, 0.997)'}
  - {name: Bedford Park BX07, generation: 131.7, lat: 40.871, lon: -73.8915, weekly: *weekly,
     season: 'monthly(0.988, 0.968, 0.991, 0.983, 1.005, 1.03, 0.994, 1.002, 1.002, 0.993, 1.022, 1.022)'}
  - {name: Riverdale BX08, generation: 90.9, lat: 40.8905, lon: -73.9063, weekly: *weekly,
     season: 'monthly(0.996, 0.952, 0.96, 0.97, 1.013, 1.024, 0.981, 0.997, 1.009, 1.009, 1.051, 1.038)'}
  - {name: Soundview BX09, generation: 132.6, lat: 40.8248, lon: -73.8617, weekly: *weekly,
     season: 'monthly(0.947, 0.933, 0.964, 0.99, 1.036, 1.05, 1.037, 1.025, 1.002, 0.992, 1.021, 1.003)'}
  - {name: Throgs Neck BX10, generation: 99.1, lat: 40.8386, lon: -73.8218, weekly: *weekly,
     season: 'monthly(0.909, 0.902, 0.935, 1.001, 1.063, 1.074, 1.04, 1.026, 1.011, 0.995, 1.03, 1.014)'}
  - {name: Morris Park BX11, generation: 114.1, lat: 40.8561, lon: -73.8528, weekly: *weekly,
     season: 'monthly(0.943, 0.921, 0.952, 0.981, 1.039, 1.077, 1.015, 1.012, 1.011, 1.001, 1.031, 1.017)'}
  - {name: Williamsbridge BX12, generation: 146.8, lat: 40.8863, lon: -73.8515, weekly: *weekly,
     season: 'monthly(0.932, 0.906, 0.942, 0.973, 1.067, 1.08, 1.05, 1.044, 1.018, 0.987, 1.006, 0.995)'}
  - {name: Williamsburg BK01, generation: 207.8, lat: 40.7168, lon: -73.9472, weekly: *weekly,
     season: 'monthly(0.971, 1.002, 1.057, 1.136, 1.015, 1.036, 0.807, 0.843, 1.035, 1.03, 1.031, 1.037)'}
  - {name: Fort Greene BK02, generation: 111.5, lat: 40.6935, lon: -73.9787, weekly: *weekly,
     season: 'monthly(0.972, 0.976, 0.974, 0.981, 1.023, 1.043, 0.945, 0.967, 1.018, 1.022, 1.046, 1.033)'}
  - {name: Bedford-Stuyvesant BK03, generation: 157.3, lat: 40.6877, lon: -73.9406, weekly: *weekly,
     season: 'monthly(0.971, 0.963, 0.993, 1.041, 1.036, 1.052, 0.923, 0.943, 1.021, 1.002, 1.031, 1.024)'}
  - {name: Bushwick BK04, generation: 155.4, lat: 40.6945, lon: -73.9168, weekly: *weekly,
     season: 'monthly(0.954, 0.943, 0.97, 0.98, 1.026, 1.071, 1, 1.005, 1.041, 1.012, 1.012, 0.986)'}
  - {name: East New York BK05, generation: 167.9, lat: 40.6685, lon: -73.8797, weekly: *weekly,
     season: 'monthly(0.935, 0.933, 0.974, 0.987, 1.054, 1.077, 1.03, 1.027, 0.992, 0.99, 1.005, 0.996)'}
  - {name: Park Slope BK06, generation: 96.1, lat: 40.6764, lon: -73.9945, weekly: *weekly,
     season: 'monthly(0.988, 0.967, 0.975, 0.986, 1.04, 1.066, 0.906, 0.919, 1.023, 1.027, 1.051, 1.052)'}
  - {name: Sunset Park BK07, generation: 124.9, lat: 40.652, lon: -74.0011, weekly: *weekly,
     season: 'monthly(0.95, 0.953, 0.954, 0.973, 1.025, 1.056, 1.019, 0.998, 1.015, 1.018, 1.029, 1.01)'}
  - {name: Crown Heights BK08, generation: 191.8, lat: 40.6744, lon: -73.9466, weekly: *weekly,
     season: 'monthly(0.971, 0.956, 0.974, 0.985, 0.999, 1.019, 0.984, 1.004, 1.024, 1.028, 1.035, 1.021)'}
  - {name: Lefferts Gardens BK09, generation: 105.9, lat: 40.6628, lon: -73.9469, weekly: *weekly,
     season: 'monthly(0.943, 0.967, 0.979, 0.991, 1.002, 1.051, 0.973, 0.976, 1.029, 1.031, 1.027, 1.031)'}
  - {name: Bay Ridge BK10, generation: 139.9, lat: 40.6233, lon: -74.0235, weekly: *weekly,
     season: 'monthly(0.955, 0.951, 0.953, 0.973, 1.027, 1.057, 0.99, 0.99, 1.027, 1.016, 1.034, 1.027)'}
  - {name: Bensonhurst BK11, generation: 275.4, lat: 40.6072, lon: -73.9936, weekly: *weekly,
     season: 'monthly(0.959, 0.959, 0.975, 1.002, 1.022, 1.057, 1.006, 1.011, 1.007, 1, 1.005, 0.997)'}
  - {name: Borough Park BK12, generation: 234.7, lat: 40.6312, lon: -73.9833, weekly: *weekly,
     season: 'monthly(0.953, 0.989, 1.088, 1.256, 1.03, 1.032, 0.756, 0.766, 1.049, 1.031, 1.028, 1.022)'}
  - {name: Coney Island BK13, generation: 95.1, lat: 40.5806, lon: -73.9821, weekly: *weekly,
     season: 'monthly(0.95, 0.951, 0.978, 0.978, 1.025, 1.066, 0.999, 0.991, 1.03, 1.019, 1.016, 0.997)'}
  - {name: Flatbush BK14, generation: 170.9, lat: 40.6319, lon: -73.9591, weekly: *weekly,
     season: 'monthly(0.954, 0.961, 0.987, 1.054, 1.021, 1.033, 0.959, 0.956, 1.02, 1.011, 1.02, 1.024)'}
  - {name: Sheepshead Bay BK15, generation: 170.6, lat: 40.5945, lon: -73.9498, weekly: *weekly,
     season: 'monthly(0.93, 0.962, 0.992, 1.038, 1.037, 1.044, 0.927, 0.925, 1.042, 1.047, 1.044, 1.012)'}
  - {name: Brownsville BK16, generation: 100.1, lat: 40.6682, lon: -73.9109, weekly: *weekly,
     season: 'monthly(0.934, 0.941, 0.994, 0.963, 1.037, 1.081, 0.974, 0.992, 1.03, 1.012, 1.022, 1.02)'}
  - {name: East Flatbush BK17, generation: 156.0, lat: 40.648, lon: -73.9338, weekly: *weekly,
     season: 'monthly(0.927, 0.919, 0.93, 0.967, 1.027, 1.067, 1.062, 1.051, 1.018, 0.997, 1.008, 1.027)'}
  - {name: Canarsie BK18, generation: 200.8, lat: 40.624, lon: -73.914, weekly: *weekly,
     season: 'monthly(0.904, 0.9, 0.937, 0.991, 1.066, 1.109, 1.029, 1.027, 1.011, 0.987, 1.017, 1.022)'}
  - {name: Astoria QN01, generation: 165.4, lat: 40.7702, lon: -73.9134, weekly: *weekly,
     season: 'monthly(0.983, 0.952, 0.969, 0.971, 1.036, 1.057, 0.987, 0.972, 1.004, 1.011, 1.031, 1.027)'}
  - {name: Sunnyside QN02, generation: 152.0, lat: 40.7405, lon: -73.923, weekly: *weekly,
     season: 'monthly(0.978, 0.964, 0.987, 0.974, 1.038, 1.081, 0.955, 0.964, 1.019, 1.018, 1.015, 1.007)'}
  - {name: Jackson Heights QN03, generation: 171.6, lat: 40.7582, lon: -73.8769, weekly: *weekly,
     season: 'monthly(0.932, 0.941, 0.946, 0.978, 1.04, 1.062, 1.036, 1.035, 1.013, 1.002, 1.014, 1.001)'}
  - {name: Elmhurst QN04, generation: 149.3, lat: 40.7409, lon: -73.8715, weekly: *weekly,
     season: 'monthly(0.962, 0.955, 0.957, 0.977, 1.03, 1.055, 1.027, 1.028, 1.007, 0.994, 1.008, 1)'}
  - {name: Ridgewood QN05, generation: 185.9, lat: 40.7108, lon: -73.8905, weekly: *weekly,
     season: 'monthly(0.95, 0.93, 0.95, 0.987, 1.044, 1.065, 1.006, 1, 1.007, 1.008, 1.041, 1.012)'}
  - {name: Forest Hills QN06, generation: 104.3, lat: 40.7222, lon: -73.8513, weekly: *weekly,
     season: 'monthly(0.948, 0.943, 0.959, 0.996, 1.018, 1.049, 1.01, 1.014, 1.011, 0.995, 1.031, 1.026)'}
  - {name: Flushing QN07, generation: 319.1, lat: 40.7715, lon: -73.816, weekly: *weekly,
     season: 'monthly(0.942, 0.919, 0.95, 0.975, 1.048, 1.079, 1.005, 1.008, 1.027, 1.013, 1.038, 0.996)'}
  - {name: Fresh Meadows QN08, generation: 139.2, lat: 40.7262, lon: -73.7973, weekly: *weekly,
     season: 'monthly(0.907, 0.909, 0.958, 1.017, 1.045, 1.07, 1.008, 1.01, 1.022, 1.021, 1.031, 1.002)'}
  - {name: Richmond Hill QN09, generation: 153.8, lat: 40.6948, lon: -73.8391, weekly: *weekly,
     season: 'monthly(0.936, 0.911, 0.944, 0.995, 1.063, 1.091, 1.019, 1.013, 1.01, 1.008, 1.021, 0.989)'}
  - {name: Howard Beach QN10, generation: 139.9, lat: 40.6694, lon: -73.8327, weekly: *weekly,
     season: 'monthly(0.901, 0.882, 0.915, 0.996, 1.091, 1.106, 1.065, 1.053, 1.009, 0.997, 1.007, 0.978)'}
  - {name: Bayside QN11, generation: 117.3, lat: 40.7566, lon: -73.7592, weekly: *weekly,
     season: 'monthly(0.922, 0.866, 0.913, 0.973, 1.074, 1.099, 0.994, 0.998, 1.018, 1.028, 1.098, 1.017)'}
  - {name: Jamaica QN12, generation: 253.1, lat: 40.6916, lon: -73.7784, weekly: *weekly,
     season: 'monthly(0.89, 0.879, 0.919, 0.992, 1.084, 1.113, 1.07, 1.071, 1.015, 0.987, 0.993, 0.987)'}
  - {name: Queens Village QN13, generation: 199.7, lat: 40.6996, lon: -73.7373, weekly: *weekly,
     season: 'monthly(0.866, 0.843, 0.895, 0.983, 1.103, 1.138, 1.088, 1.068, 1.012, 1.001, 1.018, 0.985)'}
  - {name: Rockaways QN14, generation: 125.4, lat: 40.5891, lon: -73.8103, weekly: *weekly,
     season: 'monthly(0.928, 0.896, 0.959, 0.996, 1.047, 1.118, 1.063, 1.042, 1.012, 0.978, 0.978, 0.983)'}
  - {name: St. George SI01, generation: 210.6, lat: 40.6266, lon: -74.1205, weekly: *weekly,
     season: 'monthly(0.923, 0.902, 0.941, 0.998, 1.077, 1.1, 1.021, 1.017, 1.007, 0.988, 1.016, 1.01)'}
  - {name: New Springville SI02, generation: 186.1, lat: 40.5932, lon: -74.1418, weekly: *weekly,
     season: 'monthly(0.93, 0.928, 0.957, 1.003, 1.092, 1.094, 0.998, 0.981, 0.998, 0.995, 1.024, 1)'}
  - {name: Tottenville SI03, generation: 216.9, lat: 40.5412, lon: -74.1903, weekly: *weekly,
     season: 'monthly(0.914, 0.896, 0.925, 1.009, 1.11, 1.107, 1.015, 0.993, 0.998, 0.973, 1.034, 1.026)'}

# What is set out separately. DSNY, 2022 to 2024: 16% as recyclables and 1.2% as organics.
# The growth from there and its ranges are assumed.
composition:
  - {stream: recyclable, share: [15%..19%, 15%..23%, 15%..27%, 15%..29%]}
  - {stream: organic, share: [3%..7%, 4%..12%, 5%..17%, 6%..20%]}

# Coordinates are those of the city's delivery points and destinations around 2014, as compiled in
# jfunky/maps1 from NYC Open Data and City Limits. A candidate borrows those of a delivery point.
# Emissions: EPA, with no credit for what recycling or power avoids; digestion takes composting's.
# All capacities, landfill space, storage and revenues are assumed.
facilities:
  # Transfer stations. Cost: EPA.
  - {name: Harlem River transfer, kind: transfer, capacity: 2400, cost: 11, storage: 2400, lat: 40.8078, lon: -73.9297}
  - {name: North Shore transfer, kind: transfer, capacity: 1500, cost: 11, storage: 1500, lat: 40.7709, lon: -73.8492}
  - {name: Review Avenue transfer, kind: transfer, capacity: 1200, cost: 11, storage: 1200, lat: 40.7308, lon: -73.9345}
  - {name: Jamaica transfer, kind: transfer, capacity: 1000, cost: 11, storage: 1000, lat: 40.7035, lon: -73.7918}
  - {name: Stanley Avenue transfer, kind: transfer, capacity: 1200, cost: 11, storage: 1200, lat: 40.6639, lon: -73.8746}
  - {name: 50th Street transfer, kind: transfer, capacity: 1500, cost: 11, storage: 1500, lat: 40.6502, lon: -74.0184}
  - {name: Staten Island transfer, kind: transfer, capacity: 800, cost: 11, storage: 800, lat: 40.5859, lon: -74.1931}

  # Existing plants. Costs assumed. Outages at Newark: DEA.
  - {name: Sunset Park recycling, accepts: recyclable, capacity: 900, cost: 85, revenue: 60, emissions: 0.10, lat: 40.6612, lon: -74.0051}
  - {name: Jersey City recycling, accepts: recyclable, capacity: 500, cost: 85, revenue: 60, emissions: 0.10, lat: 40.6872, lon: -74.0807}
  - {name: Newark waste-to-energy, capacity: 1100, cost: 60, emissions: 0.47, outage_weeks: 3.5, storage: 4000, lat: 40.7372, lon: -74.1265}

  # Candidates for recycling. Costs assumed.
  - {name: Bronx recycling, accepts: recyclable, cost: 70, revenue: 60, emissions: 0.10, lat: 40.8187, lon: -73.8825}
  - {name: Queens recycling, accepts: recyclable, cost: 70, revenue: 60, emissions: 0.10, lat: 40.7373, lon: -73.9431}

  # Candidates for organics. Costs: SwolfPy.
  - {name: Staten Island composting, accepts: organic, cost: 16..27, emissions: 0.19, lat: 40.5871, lon: -74.1992}
  - {name: Queens composting, accepts: organic, cost: 16..27, emissions: 0.19, lat: 40.7035, lon: -73.7918}
  - {name: Brooklyn digestion, accepts: organic, cost: 11..27, revenue: 10, emissions: 0.19, lat: 40.7145, lon: -73.9297}

  # Candidates for waste-to-energy. Cost and outages: DEA.
  - {name: Queens waste-to-energy, cost: 19.6, revenue: 10..40, emissions: 0.47, outage_weeks: 3.5, storage: 6000, max_builds: 1, lat: 40.7686, lon: -73.8330}
  - {name: Brooklyn waste-to-energy, cost: 19.6, revenue: 10..40, emissions: 0.47, outage_weeks: 3.5, storage: 6000, max_builds: 1, lat: 40.6639, lon: -73.8746}

  # Export. Gate fees and their ranges are assumed.
  - {name: Pennsylvania landfill, kind: landfill, total_capacity: 12e6, cost: [50..60, 48..68, 46..76, 44..84], emissions: 0.57, lat: 40.1799, lon: -74.7723}
  - {name: Virginia landfill, kind: landfill, cost: [30..40, 28..48, 26..56, 24..64], emissions: 0.57, lat: 37.0711, lon: -77.1810}

outputs:  # assumed
  - {facility: Sunset Park recycling, stream: rejects, share: 15%}
  - {facility: Jersey City recycling, stream: rejects, share: 15%}
  - {facility: Bronx recycling, stream: rejects, share: 15%}
  - {facility: Queens recycling, stream: rejects, share: 15%}
  - {facility: Staten Island composting, stream: rejects, share: 10%}
  - {facility: Queens composting, stream: rejects, share: 10%}
  - {facility: Brooklyn digestion, stream: rejects, share: 15%}
  - {facility: Newark waste-to-energy, stream: ash, share: 25%}
  - {facility: Queens waste-to-energy, stream: ash, share: 25%}
  - {facility: Brooklyn waste-to-energy, stream: ash, share: 25%}

options:
  # All assumed: no published cost was found for recycling plants or transfer stations.
  - {facility: 50th Street transfer, name: extension, size: 500, capital: 15e6, fixed_cost: 0.3e6, life: 25}
  - {facility: Bronx recycling, name: large, size: 600, capital: 75e6, fixed_cost: 1.5e6, life: 20}
  - {facility: Queens recycling, name: small, size: 300, capital: 45e6, fixed_cost: 0.9e6, life: 20}
  # Capital: SwolfPy, $50 and $669 per t/yr. Sizes, lead, lives and the rent of land are assumed.
  - {facility: Staten Island composting, name: windrows, size: 400, capital: 7.3e6, fixed_cost: 4e6, life: 20}
  - {facility: Queens composting, name: windrows, size: 250, capital: 4.6e6, fixed_cost: 3.5e6, life: 20}
  - {facility: Brooklyn digestion, name: digester, size: 400, capital: 97.7e6, lead: 2, life: 20}
  # DEA: plants of 27.2 and 74.7 t/h, at an assumed 8,000 hours a year.
  - {facility: Queens waste-to-energy, name: large, size: 1793, capital: 460e6, fixed_cost: 11.1e6, lead: 3, life: 25}
  - {facility: Brooklyn waste-to-energy, name: medium, size: 653, capital: 193e6, fixed_cost: 5.6e6, lead: 3, life: 25}
  - {facility: Brooklyn waste-to-energy, name: large, size: 1793, capital: 460e6, fixed_cost: 11.1e6, lead: 3, life: 25}

scenarios:  # assumed
  # Less and less may be buried. Waste that is burnt counts as diverted; its ash does not.
  - {name: diversion, set: periods.2035.diversion, to: 45%}
  - {name: diversion, set: periods.2040.diversion, to: 60%}
  - {name: diversion, set: periods.2045.diversion, to: 65%}
  # No new incinerator, and nothing goes to Newark from 2035.
  - {name: no-incineration, set: facilities.Queens waste-to-energy.max_builds, to: 0}
  - {name: no-incineration, set: facilities.Brooklyn waste-to-energy.max_builds, to: 0}
  - {name: no-incineration, set: facilities.Newark waste-to-energy.capacity, to: [1100, 0, 0, 0]}
  # Households sort no more than they do now.
  - {name: low-sorting, set: composition.recyclable.share, to: 16%}
  - {name: low-sorting, set: composition.organic.share, to: 3%}
  - {name: dear-export, set: facilities.Virginia landfill.cost, to: [60, 80, 100, 120]}
  - {name: dear-export, set: facilities.Pennsylvania landfill.cost, to: [75, 95, 115, 135]}

routes:
  # Collection trucks, at haul_cost. Each district reaches its two nearest stations and any plant
  # within 10 km by road. Manhattan also drives to Newark, and Staten Island to its own sites.
  - {from: Financial District MN01, to: 50th Street transfer}
  - {from: Financial District MN01, to: Review Avenue transfer}
  - {from: Financial District MN01, to: Sunset Park recycling}
  - {from: Financial District MN01, to: Jersey City recycling}
  - {from: Financial District MN01, to: Newark waste-to-energy}
  - {from: Financial District MN01, to: Queens recycling}
  - {from: Financial District MN01, to: Brooklyn digestion}
  - {from: Greenwich Village MN02, to: Review Avenue transfer}
  - {from: Greenwich Village MN02, to: 50th Street transfer}
  - {from: Greenwich Village MN02, to: Sunset Park recycling}
  - {from: Greenwich Village MN02, to: Newark waste-to-energy}
  - {from: Greenwich Village MN02, to: Queens recycling}
  - {from: Greenwich Village MN02, to: Brooklyn digestion}
  - {from: Lower East Side MN03, to: Review Avenue transfer}
  - {from: Lower East Side MN03, to: 50th Street transfer}
  - {from: Lower East Side MN03, to: Sunset Park recycling}
  - {from: Lower East Side MN03, to: Newark waste-to-energy}
  - {from: Lower East Side MN03, to: Queens recycling}
  - {from: Lower East Side MN03, to: Brooklyn digestion}
  - {from: Chelsea MN04, to: Review Avenue transfer}
  - {from: Chelsea MN04, to: Harlem River transfer}
  - {from: Chelsea MN04, to: Newark waste-to-energy}
  - {from: Chelsea MN04, to: Queens recycling}
  - {from: Chelsea MN04, to: Brooklyn digestion}
  - {from: Midtown MN05, to: Review Avenue transfer}
  - {from: Midtown MN05, to: Harlem River transfer}
  - {from: Midtown MN05, to: Newark waste-to-energy}
  - {from: Midtown MN05, to: Queens recycling}
  - {from: Midtown MN05, to: Brooklyn digestion}
  - {from: Murray Hill MN06, to: Review Avenue transfer}
  - {from: Murray Hill MN06, to: Harlem River transfer}
  - {from: Murray Hill MN06, to: Newark waste-to-energy}
  - {from: Murray Hill MN06, to: Queens recycling}
  - {from: Murray Hill MN06, to: Brooklyn digestion}
  - {from: Upper West Side MN07, to: Harlem River transfer}
  - {from: Upper West Side MN07, to: Review Avenue transfer}
  - {from: Upper West Side MN07, to: Newark waste-to-energy}
  - {from: Upper West Side MN07, to: Queens recycling}
  - {from: Upper East Side MN08, to: Harlem River transfer}
  - {from: Upper East Side MN08, to: Review Avenue transfer}
  - {from: Upper East Side MN08, to: Newark waste-to-energy}
  - {from: Upper East Side MN08, to: Queens recycling}
  - {from: Upper East Side MN08, to: Brooklyn digestion}
  - {from: Morningside Heights MN09, to: Harlem River transfer}
  - {from: Morningside Heights MN09, to: Review Avenue transfer}
  - {from: Morningside Heights MN09, to: Newark waste-to-energy}
  - {from: Morningside Heights MN09, to: Bronx recycling}
  - {from: Central Harlem MN10, to: Harlem River transfer}
  - {from: Central Harlem MN10, to: Review Avenue transfer}
  - {from: Central Harlem MN10, to: Newark waste-to-energy}
  - {from: Central Harlem MN10, to: Bronx recycling}
  - {from: East Harlem MN11, to: Harlem River transfer}
  - {from: East Harlem MN11, to: Review Avenue transfer}
  - {from: East Harlem MN11, to: Newark waste-to-energy}
  - {from: East Harlem MN11, to: Bronx recycling}
  - {from: East Harlem MN11, to: Queens recycling}
  - {from: Washington Heights MN12, to: Harlem River transfer}
  - {from: Washington Heights MN12, to: North Shore transfer}
  - {from: Washington Heights MN12, to: Newark waste-to-energy}
  - {from: Washington Heights MN12, to: Bronx recycling}
  - {from: Mott Haven BX01, to: Harlem River transfer}
  - {from: Mott Haven BX01, to: North Shore transfer}
  - {from: Mott Haven BX01, to: Bronx recycling}
  - {from: Hunts Point BX02, to: Harlem River transfer}
  - {from: Hunts Point BX02, to: North Shore transfer}
  - {from: Hunts Point BX02, to: Bronx recycling}
  - {from: Hunts Point BX02, to: Queens waste-to-energy}
  - {from: Morrisania BX03, to: Harlem River transfer}
  - {from: Morrisania BX03, to: North Shore transfer}
  - {from: Morrisania BX03, to: Bronx recycling}
  - {from: Highbridge BX04, to: Harlem River transfer}
  - {from: Highbridge BX04, to: North Shore transfer}
  - {from: Highbridge BX04, to: Bronx recycling}
  - {from: Fordham BX05, to: Harlem River transfer}
  - {from: Fordham BX05, to: North Shore transfer}
  - {from: Fordham BX05, to: Bronx recycling}
  - {from: Belmont BX06, to: Harlem River transfer}
  - {from: Belmont BX06, to: North Shore transfer}
  - {from: Belmont BX06, to: Bronx recycling}
  - {from: Bedford Park BX07, to: Harlem River transfer}
  - {from: Bedford Park BX07, to: North Shore transfer}
  - {from: Bedford Park BX07, to: Bronx recycling}
  - {from: Riverdale BX08, to: Harlem River transfer}
  - {from: Riverdale BX08, to: North Shore transfer}
  - {from: Soundview BX09, to: Harlem River transfer}
  - {from: Soundview BX09, to: North Shore transfer}
  - {from: Soundview BX09, to: Bronx recycling}
  - {from: Soundview BX09, to: Queens waste-to-energy}
  - {from: Throgs Neck BX10, to: North Shore transfer}
  - {from: Throgs Neck BX10, to: Harlem River transfer}
  - {from: Throgs Neck BX10, to: Bronx recycling}
  - {from: Morris Park BX11, to: Harlem River transfer}
  - {from: Morris Park BX11, to: North Shore transfer}
  - {from: Morris Park BX11, to: Bronx recycling}
  - {from: Williamsbridge BX12, to: Harlem River transfer}
  - {from: Williamsbridge BX12, to: North Shore transfer}
  - {from: Williamsburg BK01, to: Review Avenue transfer}
  - {from: Williamsburg BK01, to: Stanley Avenue transfer}
  - {from: Williamsburg BK01, to: Queens recycling}
  - {from: Williamsburg BK01, to: Brooklyn digestion}
  - {from: Fort Greene BK02, to: Review Avenue transfer}
  - {from: Fort Greene BK02, to: 50th Street transfer}
  - {from: Fort Greene BK02, to: Sunset Park recycling}
  - {from: Fort Greene BK02, to: Queens recycling}
  - {from: Fort Greene BK02, to: Brooklyn digestion}
  - {from: Bedford-Stuyvesant BK03, to: Review Avenue transfer}
  - {from: Bedford-Stuyvesant BK03, to: Stanley Avenue transfer}
  - {from: Bedford-Stuyvesant BK03, to: Sunset Park recycling}
  - {from: Bedford-Stuyvesant BK03, to: Queens recycling}
  - {from: Bedford-Stuyvesant BK03, to: Brooklyn digestion}
  - {from: Bedford-Stuyvesant BK03, to: Brooklyn waste-to-energy}
  - {from: Bushwick BK04, to: Review Avenue transfer}
  - {from: Bushwick BK04, to: Stanley Avenue transfer}
  - {from: Bushwick BK04, to: Queens recycling}
  - {from: Bushwick BK04, to: Brooklyn digestion}
  - {from: Bushwick BK04, to: Brooklyn waste-to-energy}
  - {from: East New York BK05, to: Stanley Avenue transfer}
  - {from: East New York BK05, to: Review Avenue transfer}
  - {from: East New York BK05, to: Brooklyn digestion}
  - {from: East New York BK05, to: Brooklyn waste-to-energy}
  - {from: Park Slope BK06, to: 50th Street transfer}
  - {from: Park Slope BK06, to: Review Avenue transfer}
  - {from: Park Slope BK06, to: Sunset Park recycling}
  - {from: Park Slope BK06, to: Jersey City recycling}
  - {from: Park Slope BK06, to: Brooklyn digestion}
  - {from: Sunset Park BK07, to: 50th Street transfer}
  - {from: Sunset Park BK07, to: Review Avenue transfer}
  - {from: Sunset Park BK07, to: Sunset Park recycling}
  - {from: Crown Heights BK08, to: Stanley Avenue transfer}
  - {from: Crown Heights BK08, to: Review Avenue transfer}
  - {from: Crown Heights BK08, to: Sunset Park recycling}
  - {from: Crown Heights BK08, to: Queens recycling}
  - {from: Crown Heights BK08, to: Brooklyn digestion}
  - {from: Crown Heights BK08, to: Brooklyn waste-to-energy}
  - {from: Lefferts Gardens BK09, to: Stanley Avenue transfer}
  - {from: Lefferts Gardens BK09, to: 50th Street transfer}
  - {from: Lefferts Gardens BK09, to: Sunset Park recycling}
  - {from: Lefferts Gardens BK09, to: Brooklyn digestion}
  - {from: Lefferts Gardens BK09, to: Brooklyn waste-to-energy}
  - {from: Bay Ridge BK10, to: 50th Street transfer}
  - {from: Bay Ridge BK10, to: Stanley Avenue transfer}
  - {from: Bay Ridge BK10, to: Sunset Park recycling}
  - {from: Bensonhurst BK11, to: 50th Street transfer}
  - {from: Bensonhurst BK11, to: Stanley Avenue transfer}
  - {from: Bensonhurst BK11, to: Sunset Park recycling}
  - {from: Borough Park BK12, to: 50th Street transfer}
  - {from: Borough Park BK12, to: Stanley Avenue transfer}
  - {from: Borough Park BK12, to: Sunset Park recycling}
  - {from: Coney Island BK13, to: 50th Street transfer}
  - {from: Coney Island BK13, to: Stanley Avenue transfer}
  - {from: Flatbush BK14, to: 50th Street transfer}
  - {from: Flatbush BK14, to: Stanley Avenue transfer}
  - {from: Flatbush BK14, to: Sunset Park recycling}
  - {from: Sheepshead Bay BK15, to: 50th Street transfer}
  - {from: Sheepshead Bay BK15, to: Stanley Avenue transfer}
  - {from: Brownsville BK16, to: Stanley Avenue transfer}
  - {from: Brownsville BK16, to: Review Avenue transfer}
  - {from: Brownsville BK16, to: Brooklyn digestion}
  - {from: Brownsville BK16, to: Brooklyn waste-to-energy}
  - {from: East Flatbush BK17, to: Stanley Avenue transfer}
  - {from: East Flatbush BK17, to: 50th Street transfer}
  - {from: East Flatbush BK17, to: Sunset Park recycling}
  - {from: East Flatbush BK17, to: Brooklyn digestion}
  - {from: East Flatbush BK17, to: Brooklyn waste-to-energy}
  - {from: Canarsie BK18, to: Stanley Avenue transfer}
  - {from: Canarsie BK18, to: 50th Street transfer}
  - {from: Canarsie BK18, to: Brooklyn waste-to-energy}
  - {from: Astoria QN01, to: Harlem River transfer}
  - {from: Astoria QN01, to: Review Avenue transfer}
  - {from: Astoria QN01, to: Bronx recycling}
  - {from: Astoria QN01, to: Queens recycling}
  - {from: Astoria QN01, to: Brooklyn digestion}
  - {from: Astoria QN01, to: Queens waste-to-energy}
  - {from: Sunnyside QN02, to: Review Avenue transfer}
  - {from: Sunnyside QN02, to: North Shore transfer}
  - {from: Sunnyside QN02, to: Queens recycling}
  - {from: Sunnyside QN02, to: Brooklyn digestion}
  - {from: Jackson Heights QN03, to: North Shore transfer}
  - {from: Jackson Heights QN03, to: Review Avenue transfer}
  - {from: Jackson Heights QN03, to: Bronx recycling}
  - {from: Jackson Heights QN03, to: Queens recycling}
  - {from: Jackson Heights QN03, to: Brooklyn digestion}
  - {from: Jackson Heights QN03, to: Queens waste-to-energy}
  - {from: Elmhurst QN04, to: North Shore transfer}
  - {from: Elmhurst QN04, to: Review Avenue transfer}
  - {from: Elmhurst QN04, to: Queens recycling}
  - {from: Elmhurst QN04, to: Brooklyn digestion}
  - {from: Elmhurst QN04, to: Queens waste-to-energy}
  - {from: Ridgewood QN05, to: Review Avenue transfer}
  - {from: Ridgewood QN05, to: Stanley Avenue transfer}
  - {from: Ridgewood QN05, to: Queens recycling}
  - {from: Ridgewood QN05, to: Brooklyn digestion}
  - {from: Ridgewood QN05, to: Brooklyn waste-to-energy}
  - {from: Forest Hills QN06, to: North Shore transfer}
  - {from: Forest Hills QN06, to: Jamaica transfer}
  - {from: Forest Hills QN06, to: Queens composting}
  - {from: Forest Hills QN06, to: Brooklyn digestion}
  - {from: Forest Hills QN06, to: Queens waste-to-energy}
  - {from: Forest Hills QN06, to: Brooklyn waste-to-energy}
  - {from: Flushing QN07, to: North Shore transfer}
  - {from: Flushing QN07, to: Jamaica transfer}
  - {from: Flushing QN07, to: Bronx recycling}
  - {from: Flushing QN07, to: Queens waste-to-energy}
  - {from: Fresh Meadows QN08, to: Jamaica transfer}
  - {from: Fresh Meadows QN08, to: North Shore transfer}
  - {from: Fresh Meadows QN08, to: Queens composting}
  - {from: Fresh Meadows QN08, to: Queens waste-to-energy}
  - {from: Richmond Hill QN09, to: Jamaica transfer}
  - {from: Richmond Hill QN09, to: Stanley Avenue transfer}
  - {from: Richmond Hill QN09, to: Queens composting}
  - {from: Richmond Hill QN09, to: Brooklyn waste-to-energy}
  - {from: Howard Beach QN10, to: Stanley Avenue transfer}
  - {from: Howard Beach QN10, to: Jamaica transfer}
  - {from: Howard Beach QN10, to: Queens composting}
  - {from: Howard Beach QN10, to: Brooklyn waste-to-energy}
  - {from: Bayside QN11, to: Jamaica transfer}
  - {from: Bayside QN11, to: North Shore transfer}
  - {from: Bayside QN11, to: Queens composting}
  - {from: Bayside QN11, to: Queens waste-to-energy}
  - {from: Jamaica QN12, to: Jamaica transfer}
  - {from: Jamaica QN12, to: Stanley Avenue transfer}
  - {from: Jamaica QN12, to: Queens composting}
  - {from: Queens Village QN13, to: Jamaica transfer}
  - {from: Queens Village QN13, to: Stanley Avenue transfer}
  - {from: Queens Village QN13, to: Queens composting}
  - {from: Rockaways QN14, to: Stanley Avenue transfer}
  - {from: Rockaways QN14, to: Jamaica transfer}
  - {from: St. George SI01, to: Staten Island transfer}
  - {from: St. George SI01, to: 50th Street transfer}
  - {from: St. George SI01, to: Jersey City recycling}
  - {from: St. George SI01, to: Staten Island composting}
  - {from: New Springville SI02, to: Staten Island transfer}
  - {from: New Springville SI02, to: 50th Street transfer}
  - {from: New Springville SI02, to: Staten Island composting}
  - {from: Tottenville SI03, to: Staten Island transfer}
  - {from: Tottenville SI03, to: 50th Street transfer}
  - {from: Tottenville SI03, to: Staten Island composting}
  # Onward haul is priced here, and km: 0 keeps the collection trucks' rate off it. Trailers cost
  # $0.20 per t-km (EPA); beyond 300 km, rail costs $0.08 (assumed). Each station reaches every
  # landfill and any plant within 30 km by road.
  - {from: Harlem River transfer, to: Pennsylvania landfill, km: 0, cost: 25.9}
  - {from: Harlem River transfer, to: Virginia landfill, km: 0, cost: 52.2}
  - {from: Harlem River transfer, to: Sunset Park recycling, km: 0, cost: 4.5}
  - {from: Harlem River transfer, to: Jersey City recycling, km: 0, cost: 4.8}
  - {from: Harlem River transfer, to: Newark waste-to-energy, km: 0, cost: 4.8}
  - {from: Harlem River transfer, to: Bronx recycling, km: 0, cost: 1.1}
  - {from: Harlem River transfer, to: Queens recycling, km: 0, cost: 2.1}
  - {from: Harlem River transfer, to: Queens composting, km: 0, cost: 4.3}
  - {from: Harlem River transfer, to: Brooklyn digestion, km: 0, cost: 2.7}
  - {from: Harlem River transfer, to: Queens waste-to-energy, km: 0, cost: 2.4}
  - {from: Harlem River transfer, to: Brooklyn waste-to-energy, km: 0, cost: 4.3}
  - {from: North Shore transfer, to: Pennsylvania landfill, km: 0, cost: 26.5}
  - {from: North Shore transfer, to: Virginia landfill, km: 0, cost: 52.2}
  - {from: North Shore transfer, to: Sunset Park recycling, km: 0, cost: 4.7}
  - {from: North Shore transfer, to: Jersey City recycling, km: 0, cost: 5.6}
  - {from: North Shore transfer, to: Bronx recycling, km: 0, cost: 1.6}
  - {from: North Shore transfer, to: Queens recycling, km: 0, cost: 2.3}
  - {from: North Shore transfer, to: Queens composting, km: 0, cost: 2.3}
  - {from: North Shore transfer, to: Brooklyn digestion, km: 0, cost: 2.4}
  - {from: North Shore transfer, to: Queens waste-to-energy, km: 0, cost: 0.4}
  - {from: North Shore transfer, to: Brooklyn waste-to-energy, km: 0, cost: 3.1}
  - {from: Review Avenue transfer, to: Pennsylvania landfill, km: 0, cost: 24.4}
  - {from: Review Avenue transfer, to: Virginia landfill, km: 0, cost: 51.4}
  - {from: Review Avenue transfer, to: Sunset Park recycling, km: 0, cost: 2.5}
  - {from: Review Avenue transfer, to: Jersey City recycling, km: 0, cost: 3.4}
  - {from: Review Avenue transfer, to: Newark waste-to-energy, km: 0, cost: 4.2}
  - {from: Review Avenue transfer, to: Bronx recycling, km: 0, cost: 2.8}
  - {from: Review Avenue transfer, to: Queens recycling, km: 0, cost: 0.3}
  - {from: Review Avenue transfer, to: Queens composting, km: 0, cost: 3.2}
  - {from: Review Avenue transfer, to: Brooklyn digestion, km: 0, cost: 0.5}
  - {from: Review Avenue transfer, to: Queens waste-to-energy, km: 0, cost: 2.5}
  - {from: Review Avenue transfer, to: Brooklyn waste-to-energy, km: 0, cost: 2.3}
  - {from: Jamaica transfer, to: Pennsylvania landfill, km: 0, cost: 26.4}
  - {from: Jamaica transfer, to: Virginia landfill, km: 0, cost: 51.9}
  - {from: Jamaica transfer, to: Sunset Park recycling, km: 0, cost: 4.8}
  - {from: Jamaica transfer, to: Bronx recycling, km: 0, cost: 3.9}
  - {from: Jamaica transfer, to: Queens recycling, km: 0, cost: 3.5}
  - {from: Jamaica transfer, to: Queens composting, km: 0, cost: 0.0}
  - {from: Jamaica transfer, to: Brooklyn digestion, km: 0, cost: 3.0}
  - {from: Jamaica transfer, to: Queens waste-to-energy, km: 0, cost: 2.1}
  - {from: Jamaica transfer, to: Brooklyn waste-to-energy, km: 0, cost: 2.1}
  - {from: Stanley Avenue transfer, to: Pennsylvania landfill, km: 0, cost: 24.2}
  - {from: Stanley Avenue transfer, to: Virginia landfill, km: 0, cost: 51.1}
  - {from: Stanley Avenue transfer, to: Sunset Park recycling, km: 0, cost: 2.9}
  - {from: Stanley Avenue transfer, to: Jersey City recycling, km: 0, cost: 4.6}
  - {from: Stanley Avenue transfer, to: Newark waste-to-energy, km: 0, cost: 5.9}
  - {from: Stanley Avenue transfer, to: Bronx recycling, km: 0, cost: 4.5}
  - {from: Stanley Avenue transfer, to: Queens recycling, km: 0, cost: 2.6}
  - {from: Stanley Avenue transfer, to: Queens composting, km: 0, cost: 2.1}
  - {from: Stanley Avenue transfer, to: Brooklyn digestion, km: 0, cost: 1.9}
  - {from: Stanley Avenue transfer, to: Queens waste-to-energy, km: 0, cost: 3.2}
  - {from: Stanley Avenue transfer, to: Brooklyn waste-to-energy, km: 0, cost: 0.0}
  - {from: 50th Street transfer, to: Pennsylvania landfill, km: 0, cost: 21.5}
  - {from: 50th Street transfer, to: Virginia landfill, km: 0, cost: 50.2}
  - {from: 50th Street transfer, to: Sunset Park recycling, km: 0, cost: 0.4}
  - {from: 50th Street transfer, to: Jersey City recycling, km: 0, cost: 1.7}
  - {from: 50th Street transfer, to: Newark waste-to-energy, km: 0, cost: 3.5}
  - {from: 50th Street transfer, to: Bronx recycling, km: 0, cost: 5.7}
  - {from: 50th Street transfer, to: Queens recycling, km: 0, cost: 3.0}
  - {from: 50th Street transfer, to: Staten Island composting, km: 0, cost: 4.4}
  - {from: 50th Street transfer, to: Queens composting, km: 0, cost: 5.2}
  - {from: 50th Street transfer, to: Brooklyn digestion, km: 0, cost: 2.7}
  - {from: 50th Street transfer, to: Queens waste-to-energy, km: 0, cost: 5.3}
  - {from: 50th Street transfer, to: Brooklyn waste-to-energy, km: 0, cost: 3.2}
  - {from: Staten Island transfer, to: Pennsylvania landfill, km: 0, cost: 17.3}
  - {from: Staten Island transfer, to: Virginia landfill, km: 0, cost: 48.7}
  - {from: Staten Island transfer, to: Sunset Park recycling, km: 0, cost: 4.7}
  - {from: Staten Island transfer, to: Jersey City recycling, km: 0, cost: 3.8}
  - {from: Staten Island transfer, to: Newark waste-to-energy, km: 0, cost: 4.6}
  - {from: Staten Island transfer, to: Staten Island composting, km: 0, cost: 0.1}
  # Ash and rejects, at the same rates.
  - {from: Sunset Park recycling, to: Pennsylvania landfill, km: 0, cost: 21.9}
  - {from: Sunset Park recycling, to: Virginia landfill, km: 0, cost: 50.4}
  - {from: Jersey City recycling, to: Pennsylvania landfill, km: 0, cost: 21.1}
  - {from: Jersey City recycling, to: Virginia landfill, km: 0, cost: 50.3}
  - {from: Newark waste-to-energy, to: Pennsylvania landfill, km: 0, cost: 21.5}
  - {from: Newark waste-to-energy, to: Virginia landfill, km: 0, cost: 50.5}
  - {from: Bronx recycling, to: Pennsylvania landfill, km: 0, cost: 26.9}
  - {from: Bronx recycling, to: Virginia landfill, km: 0, cost: 52.5}
  - {from: Queens recycling, to: Pennsylvania landfill, km: 0, cost: 24.3}
  - {from: Queens recycling, to: Virginia landfill, km: 0, cost: 51.4}
  - {from: Staten Island composting, to: Pennsylvania landfill, km: 0, cost: 17.3}
  - {from: Staten Island composting, to: Virginia landfill, km: 0, cost: 48.7}
  - {from: Queens composting, to: Pennsylvania landfill, km: 0, cost: 26.4}
  - {from: Queens composting, to: Virginia landfill, km: 0, cost: 51.9}
  - {from: Brooklyn digestion, to: Pennsylvania landfill, km: 0, cost: 24.1}
  - {from: Brooklyn digestion, to: Virginia landfill, km: 0, cost: 51.3}
  - {from: Queens waste-to-energy, to: Pennsylvania landfill, km: 0, cost: 26.8}
  - {from: Queens waste-to-energy, to: Virginia landfill, km: 0, cost: 52.3}
  - {from: Brooklyn waste-to-energy, to: Pennsylvania landfill, km: 0, cost: 24.2}
  - {from: Brooklyn waste-to-energy, to: Virginia landfill, km: 0, cost: 51.1}
