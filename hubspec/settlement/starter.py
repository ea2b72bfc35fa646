"""The sheets of a workbook in which to write positions."""

import polars as pl

from hubspec.errors import listed
from hubspec.rulebook.rulebook import Rulebook
from hubspec.settlement.charge_types import charge_types
from hubspec.tables.word_lists import vocabulary


def starter_sheets(rulebook: Rulebook) -> dict[str, pl.DataFrame]:
    """A list with made-up rows, empty tables of the usual determinants, and a guide to the rest."""
    words, types = vocabulary("settlement"), charge_types(rulebook).values()
    starter = words["starter"]
    positions = {v.name: v for each in types for v in each.positions if v.kind}
    products = listed((each["name"] for each in words["products"]), "or", most=100)
    guide = [(topic, said.format(products=products)) for topic, said in starter["guide"].items()]
    for name, variable in positions.items():
        charges = (each.symbol for each in types if name in {v.name for v in each.positions})
        period = f"{variable.unit} for each {variable.grain.word}"
        said = f"{variable.text} {period}, by {listed(variable.columns)}."
        guide.append((name, f"{said} It enters {listed(charges, most=4)}."))
    header, *rows = starter["list"]
    sheets = {
        "Positions": pl.DataFrame(rows, header, orient="row").with_columns(
            pl.col(header[-1]).cast(pl.Float64)
        )
    }
    for title, names in starter["tables"].items():
        if set(names) <= positions.keys():
            columns = [starter["time"], *positions[names[0]].columns, *names]
            sheets[title] = pl.DataFrame(schema=dict.fromkeys(columns, pl.String))
    return sheets | {starter["guide_sheet"]: pl.DataFrame(guide, ["Topic", "Help"], orient="row")}
