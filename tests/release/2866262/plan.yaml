# An illustrative plan for the village, typed as the manual allows. It is not the cheapest.
Builds:
  - {Facility: Compost, option: large, period: 2030, notes: Agreed}
