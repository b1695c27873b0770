"""What a tonne of waste emits, in t CO2e, by the IPCC's defaults. A mix is masses by material."""

from collections.abc import Callable, Mapping

from capplan.case.starter.figures import catalogue

Mix = Mapping[str, float]
_EVAPORATION = 2.44  # MJ per kg of water


def buried(mix: Mix, site: str) -> float:
    """All the methane that it will ever release at this kind of site."""
    defaults = catalogue()["greenhouse"]
    kind = defaults["sites"][site]
    carbon = _mean(mix, lambda m: m["degradable"]) * defaults["decomposes"] * kind["correction"]
    methane = carbon * defaults["methane_in_gas"] * 16 / 12
    released = methane * (1 - kind["captured"]) * (1 - kind["oxidised"])
    return float(released * defaults["warming"]["methane"])


def fossil_carbon_dioxide(mix: Mix) -> float:
    """From burning it whole."""
    return _mean(mix, lambda m: m["dry"] * m["carbon"] * m["fossil"]) * 44 / 12


def process_gases(plant: str) -> float:
    """A plant's methane and nitrous oxide."""
    defaults = catalogue()["greenhouse"]
    gases = defaults["plants"].get(plant, {})
    return float(sum(kg / 1000 * defaults["warming"][gas] for gas, kg in gases.items()))


def heating_value(mix: Mix) -> float:
    """MJ per wet kg, once its water is boiled off."""
    return _mean(mix, lambda m: m["dry"] * m["heat"] - (1 - m["dry"]) * _EVAPORATION)


def _mean(mix: Mix, of: Callable[[Mapping[str, float]], float]) -> float:
    materials = catalogue()["greenhouse"]["materials"]
    return sum(mass * of(materials[name]) for name, mass in mix.items()) / sum(mix.values())
