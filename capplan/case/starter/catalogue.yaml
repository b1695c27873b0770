# What `capplan init --country` knows besides the country: prices, plants and greenhouse factors.
#
# Masses are metric tonnes. Money is in US dollars of `price_year`.
# A figure is a number or a range, under `value` or under each World Bank income group: low (LIC),
# lower-middle (LMC), upper-middle (UMC) and high (HIC). `source` goes into the case's notes.
# With `by_price_level`, the value is for high incomes and is scaled by `price_level`.

# The World Bank's tables state no price year. They are taken as of the year of publication.
price_year: 2018
# The middle of each group's collection cost, over that of high incomes.
price_level: {LIC: 0.24, LMC: 0.36, UMC: 0.52, HIC: 1}
discount_rate: {value: 0.05, source: assumed}

# How far a national figure is taken to be from a town's, each way. All are assumed. `wide` is for
# a figure of the income group, or one on which the World Bank's two editions disagree.
spread:
  per_person: {usual: 0.25, wide: 0.5}  # of the figure
  composition: {usual: 0.15, wide: 0.3}  # of the figure
  coverage: {usual: 0.1, wide: 0.2}  # points
  growth: {usual: 0.01, wide: 0.015}  # points
  capital: 0.5  # of capital that is worked out from a whole cost
  emissions: 0.4  # of what a plant or site emits

collection:
  cost:
    {LIC: 20..50, LMC: 30..75, UMC: 50..100, HIC: 90..200,
     source: "World Bank, What a Waste 2.0 (2018), table 5.2, with haul to nearby sites"}
  # Per tonne and km, beyond the nearby sites.
  truck:
    {value: 0.35..0.85, by_price_level: true,
     source: "assumed, around a US EPA example of 2002 for collection trucks"}
  trailer:
    {value: 0.12..0.28, by_price_level: true,
     source: "assumed, around a US EPA example of 2002 for transfer trailers"}
  most_captured: 0.9  # of a stream, today or with a programme
  least_share: 0.01  # a smaller part of today's treatment is left out

programmes:
  dry-collection:
    streams: [paper, plastic, glass, metal]
    capture: {value: 0.25..0.5, source: assumed}
    household_cost: {value: 10..40, by_price_level: true, source: assumed}
  food-collection:
    streams: [organics]
    capture: {value: 0.25..0.5, source: assumed}
    household_cost: {value: 15..45, by_price_level: true, source: assumed}

# A plant's `size` is a share of the most that it could be sent, less what stands today. A landfill
# cell's `total` is a share of all the mixed waste of the plan. Several may be built.
sizes:
  size: {small: 0.3, large: 0.7}
  total: {small: 0.25, medium: 0.5, large: 1}

# `capital` is per tonne a year at the `reference` size, in tonnes a year, and grows as size to the
# `power` up to the `largest` size; past that, in proportion. No size under `smallest` is offered.
# Where the source gives a `whole_cost` per tonne, `capital_share` of it repays the capital over
# the plant's life. The powers are published (docs/starter.md); sizes, leads and lives are assumed.
plants:
  transfer:
    accepts: [other]
    cost: {value: 4..12, by_price_level: true, source: "assumed, around a US EPA example of 2002"}
    capital: {value: 20..60, by_price_level: true, source: assumed}
    scale: {reference: 100000, power: 0.7, smallest: 3000, largest: 400000}
    lead: 2
    life: 20
  sorting:
    accepts: [paper, plastic, glass, metal]
    today: recycled
    whole_cost:
      {LIC: 0..25, LMC: 5..30, UMC: 5..50, HIC: 30..80,
       source: "World Bank, What a Waste 2.0 (2018), table 5.2, assumed to be net of sales"}
    capital_share: {value: 0.4, source: assumed}
    residue: {stream: rejects, value: 0.08..0.22, source: assumed}
    scale: {reference: 30000, power: 0.7, smallest: 500, largest: 150000}
    lead: 2
    life: 20
  composting:
    accepts: [organics]
    today: composted
    whole_cost:
      {LIC: 5..30, LMC: 10..40, UMC: 20..75, HIC: 35..90,
       source: "World Bank, What a Waste 2.0 (2018), table 5.2, assumed to be net of sales"}
    capital_share: {value: 0.3, source: assumed}
    residue: {stream: rejects, value: 0.03..0.17, source: assumed}
    scale: {reference: 30000, power: 0.7, smallest: 200, largest: 100000}
    lead: 2
    life: 20
  digestion:
    accepts: [organics]
    cost:
      {LIC: 12..38, LMC: 12..38, UMC: 12..38, HIC: 22..57,
       source: &digestion "World Bank, What a Waste 2.0 (2018), table 5.3: Europe and the US, or
         below high incomes China ±50%. Running cost is assumed to be net of sales"}
    capital: {LIC: 160..490, LMC: 160..490, UMC: 160..490, HIC: 220..660, source: *digestion}
    residue: {stream: rejects, value: 0.05..0.15, source: assumed}
    energy: {value: 0.15..0.35, source: assumed}
    scale: {reference: 36500, power: 0.7, smallest: 10000, largest: 150000}
    lead: 2
    life: 20
  incinerator:
    accepts: [other]
    today: burnt
    cost:
      {LIC: 12..55, LMC: 12..55, UMC: 12..55, HIC: 25..55,
       source: &incinerator "World Bank, What a Waste 2.0 (2018), table 5.3: Europe and the US, or
         below high incomes from China's figure up. Running cost is already net of energy sales"}
    capital: {LIC: 190..600, LMC: 190..600, UMC: 190..600, HIC: 600..1000, source: *incinerator}
    residue: {stream: ash, value: 0.15..0.3, source: "Rand et al. 2000, at second hand"}
    efficiency: {value: 0.14..0.22, source: "Astrup et al. 2015, at second hand"}
    outage_weeks: {value: 3.4, source: "Danish Energy Agency, technology data for 2020"}
    least_heat: 7  # MJ per kg; with the smallest size, from Rand et al. 2000, at second hand
    scale: {reference: 220000, power: 0.86, smallest: 55000, largest: 600000}
    lead: 5
    life: 25

landfill:
  whole_cost:
    {LIC: 10..20, LMC: 15..40, UMC: 20..65, HIC: 40..100,
     source: "World Bank, What a Waste 2.0 (2018), table 5.2"}
  capital_share:
    {LIC: 0.55, LMC: 0.5, UMC: 0.5, HIC: 0.4, source: "Cointreau-Levine 1994"}
  # In tonnes of space. The reference cell takes 500 t a day for its `life`.
  scale: {reference: 1825000, power: 0.7, smallest: 50000, largest: 10000000}
  lead: 2
  life: 10
  years_left: {value: 3..9, source: "assumed, as 3 to 9 years of today's intake"}
  km:
    new-landfill: {value: 15, source: "assumed, as the distance beyond the nearby sites"}
    regional-landfill: {value: 80, source: "assumed, as the distance beyond the nearby sites"}

dump:
  cost:
    {LIC: 2..8, LMC: 3..10, UMC: 3..15, HIC: 5..30,
     source: "World Bank, What a Waste 2.0 (2018), table 5.2, and assumed above lower-middle incomes"}
  # Each per tonne that it takes in a year.
  closing_cost: {value: 30..170, by_price_level: true, source: assumed}
  aftercare: {value: 0.5..3.5, by_price_level: true, source: assumed}

carbon_price: 50  # per t CO2e, in the scenario of that name

# IPCC, 2006 Guidelines for National Greenhouse Gas Inventories, volume 5, unless marked.
greenhouse:
  warming: {methane: 27, nitrous_oxide: 273}  # over 100 years, from the IPCC's sixth assessment
  # Table 2.4: `dry` and `degradable` carbon are shares of wet mass, `carbon` of dry mass, and
  # `fossil` of carbon. `heat` is MJ per dry kg, from SwolfPy; rubber's is assumed.
  materials:
    food: {dry: 0.4, degradable: 0.15, carbon: 0.38, fossil: 0, heat: 18.6}
    garden: {dry: 0.4, degradable: 0.2, carbon: 0.49, fossil: 0, heat: 16.5}
    paper: {dry: 0.9, degradable: 0.4, carbon: 0.46, fossil: 0.01, heat: 15.1}
    plastic: {dry: 1, degradable: 0, carbon: 0.75, fossil: 1, heat: 24.5}
    glass: {dry: 1, degradable: 0, carbon: 0, fossil: 0, heat: 0}
    metal: {dry: 1, degradable: 0, carbon: 0, fossil: 0, heat: 0}
    wood: {dry: 0.85, degradable: 0.43, carbon: 0.5, fossil: 0, heat: 20.2}
    rubber: {dry: 0.84, degradable: 0, carbon: 0.67, fossil: 0.2, heat: 24.5}
    inert: {dry: 0.9, degradable: 0, carbon: 0.03, fossil: 1, heat: 0}
  decomposes: 0.5  # DOCf
  methane_in_gas: 0.5
  # Tables 3.1 and 3.2. The share of gas `captured` over a site's life is assumed.
  sites:
    sanitary: {correction: 1, oxidised: 0.1, captured: 0.5}
    controlled: {correction: 1, oxidised: 0.1, captured: 0}
    uncategorised: {correction: 0.6, oxidised: 0, captured: 0}
  # Table 4.1 and chapter 5, in kg per wet tonne.
  plants:
    composting: {methane: 4, nitrous_oxide: 0.24}
    digestion: {methane: 0.8, nitrous_oxide: 0}
    incinerator: {methane: 0.0002, nitrous_oxide: 0.05}
