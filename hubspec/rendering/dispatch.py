"""A dispatch as text, JSON or a workbook."""

from collections.abc import Callable, Mapping
from pathlib import Path

import polars as pl

from hubspec.dispatching.result import Dispatch
from hubspec.errors import listed
from hubspec.rendering.json_values import Json, document
from hubspec.rendering.outputs import checked_suffix
from hubspec.rendering.tables import workbook
from hubspec.rendering.text import bullets, joined, table, wrapped
from hubspec.storage import write_whole

NOTICE = (
    "This is an energy-only dispatch of one run, not ERCOT's full engine: it has no Ancillary "
    "Services, losses, ramp rates, offer mitigation or price adders."
)
_MOST_ROWS = 20
Values = Mapping[str, float | None]


def _totals(found: Dispatch) -> Values:
    return {
        "system lambda, $/MWh": found.system_lambda,
        "cost of offers, $/hour": found.cost,
        "penalties, $/hour": found.penalties,
        "Load, MW": found.load,
        "shortfall, MW": found.shortfall,
        "surplus, MW": found.surplus,
    }


_PARTS: dict[str, tuple[str, str, Callable[[Dispatch], Values]]] = {
    "Totals": ("total", "value", _totals),
    "LMPs": ("bus", "LMP", lambda found: found.lmp),
    "Hubs": ("hub", "LMP", lambda found: found.hub_lmp),
    "Base Points": ("Resource", "MW", lambda found: found.base_points),
}


def _frames(found: Dispatch) -> dict[str, pl.DataFrame]:
    """The tables, by title. With revisions, each value is given before and after them."""
    made = {}
    for title, (key, unit, values_of) in _PARTS.items():
        columns = {unit: values_of(found)}
        if found.before:
            columns = {f"{unit} before": values_of(found.before), f"{unit} after": values_of(found)}
        names = list({name: None for values in columns.values() for name in values})
        frame = pl.DataFrame({key: names}, {key: pl.String}).with_columns(
            pl.Series(column, [values.get(name) for name in names], pl.Float64)
            for column, values in columns.items()
        )
        change = (pl.nth(2) - pl.nth(1)).round(6).alias("change")
        made[title] = frame.with_columns(change) if found.before else frame
    constraints = found.constraints
    if found.before:
        both = [
            each.constraints.with_row_index().insert_column(2, pl.lit(when).alias("rules"))
            for when, each in (("before", found.before), ("after", found))
        ]
        constraints = pl.concat(both).sort("index", maintain_order=True).drop("index")
    return {**made, "Constraints": constraints}


def write_workbook(found: Dispatch, path: Path) -> None:
    checked_suffix(path, [".xlsx"])
    facts = [("Case", found.name), ("Day", str(found.day)), ("Rules", found.rules)]
    rows = [*facts, ("Note", NOTICE), *(("Assumed", each) for each in found.assumptions)]
    sheets = {title: frame for title, frame in _frames(found).items() if frame.height}
    about = pl.DataFrame(rows, ["about", "text"], orient="row")
    write_whole(path, workbook(sheets | {"About": about}))


def screen(found: Dispatch, everything: bool = False) -> str:
    revisions = f", before and after {listed(found.applied)}" if found.before else ""
    lines = [wrapped(f"{found.name}, by the rules of {found.day}{revisions}."), wrapped(NOTICE)]
    for title, frame in _frames(found).items():
        shown = frame if everything else _worth_showing(title, frame)
        if shown.height:
            header = [name.replace("_", " ") for name in shown.columns]
            numeric = [n for n, kind in enumerate(shown.dtypes) if kind.is_float()]
            rows = (
                [_cell(value, name) for value, name in zip(row, header, strict=True)]
                for row in shown.rows()
            )
            lines += ["", *table(header, rows, numeric)]
        if title != "Totals" and (rest := frame[:, 0].n_unique() - shown[:, 0].n_unique()):
            lines += [] if shown.height else [""]
            lines.append(f"  {title} not shown: {rest:,}. --all shows them.")
    return joined([*lines, *bullets("Assumed", found.assumptions)])


def _worth_showing(title: str, frame: pl.DataFrame) -> pl.DataFrame:
    if title == "Totals":
        is_zero = pl.all_horizontal(pl.col(pl.Float64) == 0)
        return frame.filter(~is_zero | (pl.int_range(pl.len()) < 2))
    if title == "Constraints":
        acting = frame.filter((pl.col("state") != "slack").any().over("constraint"))
        price = pl.col("shadow_price").max().over("constraint")
        return acting.sort(price, descending=True, maintain_order=True).head(_MOST_ROWS)
    if frame.height <= _MOST_ROWS:
        return frame
    ranked = frame.sort(pl.last(), descending=True, nulls_last=True, maintain_order=True)
    return pl.concat([ranked.head(_MOST_ROWS // 2), ranked.tail(_MOST_ROWS // 2)])


def _cell(value: object, column: str) -> object:
    if not isinstance(value, float):
        return value
    sign = "+" if column == "change" else ""
    return f"{round(value, 2) + 0.0:{sign},.2f}"


def as_dict(found: Dispatch) -> Json:
    return document(
        "hubspec.dispatch/1",
        found,
        "day rules applied cost penalties load shortfall surplus system_lambda lmp hub_lmp "
        "base_points shadow_prices violations constraints assumptions",
        case=found.name,
        notice=NOTICE,
        before=found.before and as_dict(found.before),
    )
