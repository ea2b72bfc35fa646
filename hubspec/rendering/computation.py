"""What goes with computed values: how many there are, what they lack, and what they assume."""

import polars as pl

from hubspec.computation.values import Computation
from hubspec.errors import counted, listed
from hubspec.rendering import text


def _lacks(found: Computation) -> list[str]:
    rows = found.values.drop_nulls("lacks")
    where = pl.col("point").unique().sort() if "point" in rows.columns else pl.lit(None)
    groups = rows.group_by("lacks", maintain_order=True).agg(pl.len(), where.alias("points"))
    return [
        counted(count, "value") + (f" at {listed(points, most=7)}" if points else "") + f": {why}"
        for why, count, points in groups.rows()
    ]


def summary(found: Computation, written_to: str = "") -> str:
    values = found.values
    unit = f", in {found.unit}" * (found.unit not in ("", "none", "flag"))
    lines = [
        f"Computed {values['value'].count():,} of {counted(values.height, 'value')} of "
        f"{found.symbol}{unit}." + f" Wrote {written_to}." * bool(written_to)
    ]
    lines += text.bullets("Not computed", _lacks(found))
    lines += text.bullets("Notes", found.notes) + text.bullets("Assumed", found.assumptions)
    return text.printable("\n".join(lines + text.not_used(found.unused)))


def about(found: Computation) -> pl.DataFrame:
    rows = [
        ("Symbol", f"{found.symbol} ({found.unit})"),
        *(("Note", each) for each in found.notes),
        *(("Assumed", each) for each in found.assumptions),
        *(("File", file.name) for file in found.used),
    ]
    return pl.DataFrame(rows, ["item", "value"], orient="row")
