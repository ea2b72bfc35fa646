"""The units of power, energy and price that a heading names."""

import re

from hubspec.tables.words import words

# Each unit of power or energy, in MW or in MWh.
IN_MEGAWATTS = {"kW": 0.001, "MW": 1, "GW": 1000, "kWh": 0.001, "MWh": 1, "GWh": 1000}
PER_ENERGY = re.compile(r"(?i)(/|\bper\b|(usd|cents?|dollars?)[_ ](per_)?) ?[mk]wh?")
_SPELLINGS = {unit.casefold(): unit for unit in IN_MEGAWATTS}


def is_energy(unit: str) -> bool:
    return unit in IN_MEGAWATTS and unit.endswith("h")


def unit_named(text: str) -> str:
    """The unit of power or energy that a text is, however it is capitalised; or ""."""
    return _SPELLINGS.get(text.strip().casefold(), "")


def units_in(text: str) -> set[str]:
    """The units of power or energy among a text's words."""
    return set(filter(None, map(unit_named, words(text).split())))


def energy_unit(text: str) -> str:
    """The one unit of power or energy that a text names, other than in a price; or ""."""
    units = units_in(PER_ENERGY.sub("", text))
    return units.pop() if len(units) == 1 else ""
