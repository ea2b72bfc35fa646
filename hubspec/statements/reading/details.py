"""One table of a statement's lines, with the rows of totals and other charges among them."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.errors import counted, listed
from hubspec.files.table import ROW, Table, place_name
from hubspec.statements.contracts.terms import ALL_HOURS
from hubspec.statements.frames import whole_sum
from hubspec.statements.reading import wording
from hubspec.statements.reading.columns import Chosen, described, find_roles, key_columns
from hubspec.statements.reading.meters import item_name
from hubspec.statements.reading.numbers import number, numbers, step_of
from hubspec.statements.reading.periods import Clock, timed
from hubspec.statements.reading.statement import (
    FIGURES,
    LAST_ROW,
    LEGS,
    LINES,
    PRICES,
    SUBTOTAL,
    Role,
    Total,
)
from hubspec.statements.reading.wording import says
from hubspec.tables.amounts import is_blank
from hubspec.tables.units import IN_MEGAWATTS, energy_unit, is_energy
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import block_in, words

_COARSEST_PRICE = 0.1


class Detail:
    """A table of lines, numbered from `first_line`. Its attributes are as in Statement."""

    def __init__(
        self, table: Table, chosen: Chosen, points: Points, clock: Clock, first_line: int
    ) -> None:
        self.table, self._keys = table, key_columns(table)
        self._sheet = place_name(table.file, table.tab)
        self.times = timed(table, list(self._keys.values()), clock)
        taken = (*self.times.columns, *self._keys.values())
        free = [name for name in table.header if name not in taken]
        self.roles = roles = find_roles(table, self.times.rows, free, chosen)
        self.columns = tuple(described(table, roles, self.times.columns))
        self.direction = wording.direction_in(table.heading(roles.amount))
        self.other_charges: list[tuple[str, float]] = []
        self.assumptions = list(self.times.assumed)
        self.unread = [
            f"It is not clear what the numbers under {name} are."
            for name in roles.named(Role.UNKNOWN)
        ]
        self.has_lost_rows = False
        self.unit = self._volume_unit()
        rows, others = self._lines_and_others()
        rows = rows.with_row_index("@line", first_line)
        volumes = self._numbers(rows, roles.volume)
        self.volume_step = step_of(volumes) * IN_MEGAWATTS[self.unit]
        self.lines = rows.select(
            "start", "end", "impossible", **self._key_values(rows, points),
            line="@line", file=pl.lit(self._sheet), row=ROW, billed=self._amounts(rows),
            volume=(volumes * IN_MEGAWATTS[self.unit]).round(12),
        ).select(*LINES).cast(pl.Schema(LINES))  # fmt: skip
        self.figures = pl.concat([pl.DataFrame(schema=FIGURES), *self._figures(rows)])
        if name := self._keys.get("description"):
            self._join_components(rows[name])
        cells = others.select(table.header).rows()
        is_own = ~pl.Series(map(self._is_labelled_value, cells), dtype=pl.Boolean)
        self.totals = list(self._totals(others.filter(is_own)))
        self.rows_read = set(table.frame[ROW]) - set(others.filter(~is_own)[ROW])

    @property
    def length(self) -> float:
        """The usual length of a line, in seconds."""
        return float(self.lines.select((pl.col("end") - pl.col("start")).median()).item())

    @property
    def has_amounts(self) -> bool:
        return bool(self.roles.amount or self.roles.named(*LEGS))

    @property
    def has_figures(self) -> bool:
        return self.has_amounts or bool(self.roles.named(Role.VOLUME, Role.PRICE))

    @property
    def is_in_mw(self) -> bool:
        return not is_energy(self.unit)

    @property
    def notes(self) -> list[str]:
        used = self.roles.volume
        unused = [name for name in self.roles.named(Role.VOLUME) if name != used]
        return [f"The volumes are those under {used}, not {listed(unused)}."] if unused else []

    def _numbers(self, rows: pl.DataFrame, name: str) -> pl.Series:
        """A column's numbers, or nulls if there is no such column."""
        if not name:
            return pl.repeat(None, rows.height, dtype=pl.Float64, eager=True)
        return numbers(rows[name], self.roles.mark)

    def _volume_unit(self) -> str:
        name = self.roles.volume
        if (unit := energy_unit(self.table.heading(name))) or not name:
            return unit or "MWh"
        said = energy_unit(self.table.remarks)
        unit = said if is_energy(said) else "MWh"
        self.assumptions.append(f"The statement's {name} is read as {unit}.")
        return unit

    def _labels(self, rows: pl.DataFrame, but: tuple[str, ...] = ()) -> pl.Series:
        """Each row's words."""
        names = [n for n in self.table.header if n not in (*self.roles.by_name, *but)]
        texts = pl.concat_str(
            pl.lit(""), pl.col(names).cast(pl.String), separator=" ", ignore_nulls=True
        )
        return rows.with_columns(texts.str.strip_chars().alias("@label"))["@label"]

    def _lines_and_others(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The rows that are lines, and those with no time or that say they are totals."""
        rows, roles = self.times.rows, self.roles
        volumes, amounts = (
            self._numbers(rows, n).fill_null(0) for n in (roles.volume, roles.amount)
        )
        # A grid of 24 hours has an empty row for the hour that the clock skips.
        rows = rows.filter(~rows["impossible"] | (volumes != 0) | (amounts != 0))
        if (name := self._keys.get("description")) and roles.amount:
            for text in rows[name].drop_nulls().unique(maintain_order=True):
                if wording.money_role(text) is Role.CHARGE:
                    own = self._numbers(rows.filter(pl.col(name) == text), roles.amount)
                    self.other_charges.append((text, float(own.sum())))
                    rows = rows.filter(pl.col(name).ne_missing(text))
        labels = self._labels(rows, but=self.times.columns)
        is_total = labels.is_in([text for text in labels.unique() if says(text, "total")])
        is_total &= not is_total.all()
        others = pl.concat([self.times.undated, rows.filter(is_total)], how="diagonal")
        return rows.filter(~is_total), others.sort(ROW)

    def _is_labelled_value(self, row: tuple[object, ...]) -> bool:
        """Whether a row is part of a summary under the lines, and not of their columns."""
        cells = [str(cell) for cell in row if cell is not None and str(cell).strip()]
        if not any(number(cell) is not None for cell in cells):
            return True
        role = wording.role_in(cells[0])
        is_named = says(cells[0], "final") or role in (Role.VOLUME, *PRICES, *LEGS)
        return len(cells) == 2 and is_named

    def _key_values(self, rows: pl.DataFrame, points: Points) -> dict[str, pl.Expr]:
        found = dict.fromkeys(("item", "block", "point"), pl.lit(""))
        texts = {key: rows[name].drop_nulls().unique() for key, name in self._keys.items()}
        if name := self._keys.get("item"):
            found["item"] = item_name(pl.col(name).forward_fill())
        if name := self._keys.get("block"):
            blocks = {text: block_in(text).replace(ALL_HOURS, "") for text in texts["block"]}
            block = pl.col(name).replace_strict(blocks, default="", return_dtype=pl.String)
            is_long = pl.col("end") - pl.col("start") > HOUR
            found["block"] = pl.when(is_long).then(block).otherwise(pl.lit(""))
        if name := self._keys.get("point"):
            bare = "zones" if "zone" in words(name) else ""
            named = {text: points.named(text, bare).point for text in texts["point"]}
            filled = pl.col(name).forward_fill()
            found["point"] = filled.replace_strict(named, default="", return_dtype=pl.String)
        return found

    def _amounts(self, rows: pl.DataFrame) -> pl.Series:
        """What each line bills. Two columns, one for what each party pays, are netted."""
        roles, billed = self.roles, self._numbers(rows, self.roles.amount)
        charges = roles.named(Role.CHARGE)
        self.other_charges += [(name, float(self._numbers(rows, name).sum())) for name in charges]
        self._netted = ""
        for name in (each for each in roles.named(Role.AMOUNT) if each != roles.amount):
            values = self._numbers(rows, name)
            is_opposite = self.direction * wording.direction_in(self.table.heading(name)) < 0
            if is_opposite and not ((values != 0) & (billed != 0)).any():
                billed, self._netted = billed.fill_null(0) - values.fill_null(0).abs(), name
            elif not charges and ((values.abs() - billed.abs()).abs() > 0.005).any():
                self.unread.append(f"The amounts under {name} were not checked.")
        return billed

    def _join_components(self, descriptions: pl.Series) -> None:
        """Makes one line of rows that bill one energy in parts, such as an index and an adder."""
        same = "item", "block", "point", "start", "end"
        lines = self.lines.with_columns(part=descriptions)
        has_one_volume = pl.col("volume").drop_nulls().n_unique() <= 1
        is_split = (pl.col("part").n_unique() == pl.len()) & has_one_volume
        whole = pl.when(is_split.over(same)).then(pl.first("line").over(same)).otherwise("line")
        joined = lines.group_by(whole, maintain_order=True).agg(
            pl.exclude("line", "billed", "volume").first(), pl.max("volume"), whole_sum("billed")
        )
        self.lines = joined.select(*LINES)
        self.figures = self.figures.join(self.lines, "line", "semi")

    def _figures(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        for name in self.roles.named(*PRICES, *LEGS):
            role, values = self.roles.by_name[name], self._numbers(rows, name)
            if (unreadable := rows.filter(values.is_null() & ~is_blank(rows[name]))).height:
                self.unread.append(
                    f"{counted(unreadable.height, 'cell')} under {name} cannot be read as a "
                    f"number, the first in row {unreadable[ROW][0]}."
                )
            factor = wording.price_factor(self.table.heading(name)) if role in PRICES else 1
            figures = rows.select(
                line="@line",
                column=pl.lit(name),
                role=pl.lit(role.value),
                value=(values * factor).round(9),
                step=min(step_of(values, 0.01) * factor, _COARSEST_PRICE),
            )
            yield figures.drop_nulls("value").cast(pl.Schema(FIGURES))

    def _totals(self, rows: pl.DataFrame) -> Iterator[Total]:
        """Each figure of a row of totals. Any other row with figures is named as unread."""
        roles, lines, since = self.roles, self.lines, 0
        summed = ["" if self.is_in_mw else roles.volume, roles.amount, *roles.named(*LEGS)]
        values = {name: self._numbers(rows, name) for name in summed if name}
        if self._netted:
            paid, less = values[roles.amount], self._numbers(rows, self._netted).abs()
            values[roles.amount] = paid - less
        for at, (row, label) in enumerate(zip(rows[ROW], self._labels(rows), strict=True)):
            figures = {name: cells[at] for name, cells in values.items() if cells[at] is not None}
            is_last, place = not (lines["row"] > row).any(), f"{self._sheet}, row {row}"
            if not figures or (says(label, "statistic") and not says(label, "total")):
                continue
            if wording.money_role(label) is Role.CHARGE and roles.amount in figures:
                self.other_charges.append((label, figures[roles.amount]))
            elif says(label, "total", "final") or (is_last and not label):
                above, since = lines.filter(pl.col("row").is_between(since, row))["line"], row
                is_grand = (is_last or above.is_empty()) and "sub" not in words(label)
                scopes = (lines["line"], above) if is_grand else (above, lines["line"])
                for name, value in figures.items():
                    role = roles.by_name[name]
                    factor, step = (
                        (IN_MEGAWATTS[self.unit], 1) if role is Role.VOLUME else (1, 0.01)
                    )
                    yield Total(
                        f"{label or 'Total'} under {name}", role, value * factor,
                        step_of(pl.Series([value]), step) * factor, place,
                        tuple(scope for scope in scopes if scope.len()),
                        LAST_ROW if is_grand else SUBTOTAL, wording.direction_in(label),
                    )  # fmt: skip
            elif any(figures.values()):
                self.has_lost_rows = True
                self.unread.append(f"{place} has figures, but no time that can be read.")
