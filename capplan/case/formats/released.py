"""What the first release did not read. A sheet of the user's own may have these names."""

from capplan.case.schema import TABLES, columns

LATER_TABLES = ("programmes", "handling", "rules")
_LATER_COLUMNS = {
    "": "units start_year timing growth default_routes strategy inflation loan_rate loan_years",
    "periods": "recycling landfill_tax carbon_price",
    "sources": "population per_person households growth coverage collection_cost",
    "composition": "captured",
    "facilities": "density shortfall_cost recycled energy haul_cost closing_cost aftercare "
    "aftercare_years",
    "outputs": "input",
    "routes": "haul_cost",
    "scenarios": "times",
}
# The headings that mark a sheet of another name as a misnamed table, or as the settings.
FIRST_COLUMNS = {
    table: frozenset(columns(table)).difference(_LATER_COLUMNS.get(table, "").split())
    for table in ("", *TABLES)
    if table not in LATER_TABLES
}
