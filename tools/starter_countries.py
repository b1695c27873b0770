"""Derives capplan/case/starter/countries.csv, whose README names the files that FOLDER must hold.

pip install pycountry
python tools/starter_countries.py FOLDER
"""

import argparse
from pathlib import Path

import pandas as pd

TABLE = Path(__file__).parents[1] / "capplan/case/starter/countries.csv"
INCOMES = {"LIC": "LIC", "LMIC": "LMC", "UMIC": "UMC", "UMC (2019)": "UMC", "HIC": "HIC"}
MATERIALS = {
    "food": "food_organic_waste",
    "garden": "yard_garden_green_waste",
    "paper": "paper_cardboard",
    "plastic": "plastic",
    "glass": "glass",
    "metal": "metal",
    "wood": "wood",
    "rubber": "rubber_leather",
    "inert": "other",
}
TREATMENTS = {
    "dumped": ["open_dump"],
    "sanitary": ["sanitary_landfill"],
    "controlled": ["controlled_landfill"],
    "unspecified": ["unspecified_landfill"],
    "burnt": ["incineration", "rdf"],
    "recycled": ["recycling"],
    "composted": ["composting", "anaerobic_digestion"],
}
# Names in common use that neither the World Bank nor ISO 3166 lists.
OTHER_NAMES = {
    "ARE": "UAE",
    "ATG": "Antigua",
    "BIH": "Bosnia",
    "BRN": "Brunei",
    "CHI": "Jersey|Guernsey|JE|GG|JEY|GGY",
    "CIV": "Ivory Coast",
    "COD": "Democratic Republic of the Congo|DR Congo|DRC|Congo-Kinshasa|Congo",
    "COG": "Congo-Brazzaville|Congo Republic",
    "CPV": "Cape Verde",
    "FSM": "Micronesia",
    "GBR": "UK|Great Britain|Britain|England|Scotland|Wales|Northern Ireland",
    "KNA": "St Kitts",
    "KOR": "Korea|Republic of Korea|Korea, South",
    "MAC": "Macau",
    "MAF": "Saint Martin",
    "MKD": "Macedonia",
    "MMR": "Burma",
    "NLD": "Holland",
    "PSE": "Palestine",
    "RUS": "Russia",
    "STP": "Sao Tome",
    "SWZ": "Swaziland",
    "SXM": "Sint Maarten",
    "TLS": "East Timor",
    "TTO": "Trinidad",
    "TUR": "Turkey",
    "USA": "America",
    "VCT": "St Vincent",
    "VIR": "US Virgin Islands",
    "XKX": "XK",
}


def generation(third, second):
    """Kilograms per person and day in 2022, and yearly growth to 2050."""
    per_person = {y: third[f"msw_{y}_tpy"] / third[f"population_{y}"] / 0.365 for y in (2022, 2050)}
    growth = (third.msw_2050_tpy / third.msw_2022_tpy) ** (1 / 28) - 1
    return pd.DataFrame(
        {
            "per_person": per_person[2022].where(per_person[2022].between(0.15, 3.5)),
            "per_person_year": third.msw_year_reported,
            "per_person_earlier": second.msw_t_per_year / second.population / 0.365,
            "per_person_growth": (per_person[2050] / per_person[2022]) ** (1 / 28) - 1,
            "growth": growth.where(growth.between(-0.02, 0.05)),
        }
    )


def coverage(third):
    """By weight if it is known, and else by people."""
    share = third.collection_total_weight_share.fillna(1 - third.treatment_uncollected_share)
    share = share.fillna(third.collection_total_population_share)
    return share.where(share.between(0.1, 1)).rename("coverage")


def composition(second):
    """Shares that add up to 1, where the main ones are given and all come within 5 points of it."""
    shares = pd.DataFrame({k: second[f"composition_{v}_percent"] for k, v in MATERIALS.items()})
    total = shares.sum(axis=1)
    usable = total.between(95, 105) & (shares[["food", "paper", "plastic"]] > 0).all(axis=1)
    shares = shares.fillna(0).div(total, axis=0)
    return shares.assign(composition_year=second.composition_year)[usable]


def treatment(third):
    """Shares of what has a known treatment, where that is at least half of what is collected."""
    shares = pd.DataFrame(
        {
            name: third[[f"treatment_{part}_share" for part in parts]].sum(axis=1)
            for name, parts in TREATMENTS.items()
        }
    )
    known, collected = shares.sum(axis=1), 1 - third.treatment_uncollected_share.fillna(0)
    shares = shares.div(known, axis=0)
    # Every plant leaves a residue, so a report of recycling alone is a part of the picture.
    return shares[(known >= collected / 2) & (shares.recycled + shares.composted <= 0.8)]


def names(code):
    import pycountry

    found = pycountry.countries.get(alpha_3=code)
    known = [getattr(found, key, "") for key in ("alpha_2", "name", "common_name", "official_name")]
    return "|".join(dict.fromkeys(filter(None, [*known, OTHER_NAMES.get(code)])))


def derive(folder):
    third, second, households, grid = (
        pd.read_csv(folder / f"{name}.csv", index_col="iso3")
        for name in ("waw3_countries", "waw2_countries", "household_size", "grid_intensity")
    )
    name = third.country.str.replace(r"(.*), The$", r"The \1", regex=True)
    table = pd.DataFrame({"name": name, "income": third.income_2022.map(INCOMES)}).join(
        [
            generation(third, second),
            coverage(third),
            households.persons_per_household.rename("household"),
            households.year.rename("household_year"),
            (grid.latest_g_per_kwh / 1000).rename("grid"),
            grid.latest_year.rename("grid_year"),
            composition(second),
            treatment(third),
        ]
    )
    by_income = table.groupby("income")
    medians = ["per_person", "per_person_growth", "growth", "coverage", "household", "grid"]
    # Means of shares add up to 1, as medians do not.
    groups = by_income[medians].median().join(by_income[[*MATERIALS, *TREATMENTS]].mean())
    # A mean would give every country a little of what few have.
    rare = ["dumped", "burnt", "composted"]
    groups[rare] *= by_income[rare].quantile(2 / 3) >= 0.01
    groups[[*TREATMENTS]] = groups[[*TREATMENTS]].div(groups[[*TREATMENTS]].sum(axis=1), axis=0)
    table = pd.concat([table.assign(other_names=table.index.map(names)), groups])
    return table.round(4).round({"per_person": 3, "per_person_earlier": 2, "grid": 3})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    derive(parser.parse_args().folder).to_csv(
        TABLE, index_label="code", float_format="%g", lineterminator="\n"
    )
