"""Asks the rules for a symbol's values in a single SCED run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from hubspec.computation.setting import settings_in
from hubspec.computation.targets import Target
from hubspec.engine.evaluator import Engine, index_column
from hubspec.engine.scenario import Scenario
from hubspec.engine.world import RUNS, Member, Relation, Table
from hubspec.errors import HubspecError
from hubspec.rulebook.model import SCED_RUN, TableKey, Variable
from hubspec.rulebook.program import Program
from hubspec.tables.domains import CONSTRAINT

Members = dict[Relation, dict[Member, list[Member]]]


@dataclass
class OneRun:
    """`inputs` are the case's values for symbols with no subscripts."""

    program: Program
    time: int
    engine: Engine
    inputs: dict[str, float]
    assumptions: dict[str, None] = field(default_factory=dict)

    def variable(self, symbol: str) -> Variable:
        if not (found := self.program.named(symbol)):
            remedy = "this needs Section 22, Attachment P, as the shipped rules have it"
            raise HubspecError(f"the rules do not define {symbol}", remedy=remedy)
        return found[0]

    def table(
        self, symbol: str, values: Sequence[float] | pl.Series, **keys: Sequence[str] | pl.Series
    ) -> dict[TableKey, Table]:
        """Keys are named by their domains. Whatever is given for `ScedRun`, it is this run."""
        columns = [
            pl.lit(self.time, pl.Int64) if domain == SCED_RUN else pl.Series(names, dtype=pl.String)
            for domain, names in keys.items()
        ]
        frame = pl.DataFrame({"value": pl.Series(values, dtype=pl.Float64)})
        frame = frame.with_columns(**{f"k{n}": column for n, column in enumerate(columns)})
        return {(symbol, tuple(keys)): Table(frame)}

    def constraints(self, names: Sequence[str]) -> Members:
        """As the constraints that there are, and as those of this run."""
        return {(CONSTRAINT, ""): {"": [*names]}, (CONSTRAINT, SCED_RUN): {self.time: [*names]}}

    def values(
        self, variable: Variable, members: Members, tables: Mapping[TableKey, Table]
    ) -> pl.DataFrame:
        """A column for each domain but the run's, `value`, and what a null one `lacks`."""
        given = dict(tables)
        for name, value in self.inputs.items():
            given |= self.table(name, [value])
        world = Scenario(self.time, {RUNS: {"": [self.time]}, **members}).world()
        world = replace(world, tables=given)
        (setting,) = settings_in(world, self.program, [Target(variable)], self.engine)
        rows = setting.with_reasons(setting.values())
        self.assumptions |= dict.fromkeys(setting.assumptions(rows))
        return rows.select(
            *(
                pl.col(index_column(index)).alias(index.domain)
                for index in variable.indices
                if index.domain != SCED_RUN
            ),
            "value",
            pl.col("lacks").fill_null(""),
        )

    def every_value(
        self, symbol: str, members: Members, tables: Mapping[TableKey, Table]
    ) -> pl.DataFrame:
        rows = self.values(self.variable(symbol), members, tables)
        for *keys, _, why in rows.filter(pl.col("value").is_null()).head(1).rows():
            message = f"the rules give no {symbol} for {', '.join(keys)} in this case: {why}"
            raise HubspecError(message, remedy="check the case, and any revision applied")
        return rows
