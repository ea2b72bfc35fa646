"""What goes with computed values: how many there are, what they lack, and what they assume."""

import polars as pl

from hubspec.computation.evaluation.results import Computation
from hubspec.computation.keys import POINT
from hubspec.errors import counted, listed
from hubspec.rendering import tables, text
from hubspec.rulebook.model import SETTLEMENT_POINT


def _lacks(found: Computation) -> list[str]:
    """For each reason, how many values it leaves unknown, and where."""
    rows = found.values.drop_nulls("lacks")
    keys = [key for key in found.keys if rows[key].dtype == pl.String]
    places = [key for key in keys if key in (POINT, SETTLEMENT_POINT)] or keys[-2:]
    where = pl.concat_str(places, separator=" / ").unique().sort() if places else pl.lit(None)
    groups = rows.group_by("lacks", maintain_order=True).agg(pl.len(), where.alias("places"))
    return [
        counted(count, "value") + (f" at {listed(names, most=7)}" if names else "") + f": {why}"
        for why, count, names in groups.rows()
    ]


def summary(found: Computation, written_to: str = "") -> str:
    values = found.values
    unit = "" if found.unit in ("", "none", "flag") else f", in {found.unit}"
    headline = (
        f"Computed {values['value'].count():,} of {counted(values.height, 'value')} of "
        f"{found.symbol}{unit}."
    )
    lines = [f"{headline} Wrote {written_to}." if written_to else headline]
    lines += text.bullets("Not computed", _lacks(found))
    lines += text.bullets("Notes", found.notes) + text.bullets("Assumed", found.assumptions)
    return text.joined(lines + text.not_used(found.unused))


def about(found: Computation) -> pl.DataFrame:
    rows = [
        ("Symbol", f"{found.symbol} ({found.unit})"),
        *(("Note", each) for each in found.notes),
        *(("Assumed", each) for each in found.assumptions),
        *(("File", file.name) for file in found.used),
    ]
    return tables.about_sheet(rows)
