"""Works out, for each row, the shadow price that its cap allows and the generic cap."""

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.clock.periods import day_end, day_start
from hubspec.comparison.tolerance import POSTED, beyond
from hubspec.computation.one_run import OneRun
from hubspec.engine.evaluator import Engine
from hubspec.engine.world import Table
from hubspec.errors import counted, listed
from hubspec.rulebook.model import TableKey, Variable
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.domains import CONSTRAINT
from hubspec.validation.shadow_prices.posting import SYMBOLS


def with_caps(
    rows: pl.DataFrame, rulebook: Rulebook, engine: Engine
) -> tuple[pl.DataFrame, dict[str, str]]:
    """Adds expected, lacks, generic and rule. Also gives the edition of each rule."""
    frames, symbols = [], (SYMBOLS["allowed"], SYMBOLS["generic_cap"])
    rulebook = rulebook.only(*symbols)
    editions: dict[str, str] = {}
    for era in rulebook.eras(days_of(rows["start"])):
        part = rows.filter(pl.col("start").is_between(day_start(era[0]), day_end(era[-1]) - 1))
        run = OneRun(rulebook.program(era[0]), day_start(era[0]), engine, {})
        allowed, generic = map(run.variable, symbols)
        editions |= {str(v.citation): v.citation.edition for v in (allowed, generic)}
        expected = _for_each_row(run, allowed, part)
        frames.append(
            part.with_columns(
                expected=expected["value"],
                lacks=expected["lacks"],
                generic=_for_each_row(run, generic, part)["value"],
                rule=pl.lit(str(allowed.citation)),
            )
        )
    return pl.concat(frames), editions


def _for_each_row(run: OneRun, variable: Variable, rows: pl.DataFrame) -> pl.DataFrame:
    """Each distinct row is a constraint of its own, so no two rows can be confused."""
    inputs = [v for v in variable.closure if v.body is None and v.name in rows.columns]
    columns = list({each.name: None for each in inputs}) or ["start"]
    distinct = rows.select(columns).unique(maintain_order=True).with_row_index(CONSTRAINT)
    distinct = distinct.with_columns(pl.col(CONSTRAINT).cast(pl.String))
    names = distinct[CONSTRAINT]
    tables: dict[TableKey, Table] = {}
    for each in inputs:
        tables |= run.table(each.name, distinct[each.name], **dict.fromkeys(each.table[1], names))
    members = run.constraints(names.to_list())
    found = distinct.join(run.values(variable, members, tables), CONSTRAINT)
    return rows.select(columns).join(
        found, columns, "left", nulls_equal=True, maintain_order="left"
    )


def notes_on_caps(rows: pl.DataFrame) -> list[str]:
    notes = []
    other = rows.filter(beyond((pl.col("cap") - pl.col("generic")).abs(), POSTED))
    if other.height:
        caps = other.select("point", "cap", "generic").unique(maintain_order=True)
        named = (f"{name} at ${cap:,.2f}, not ${usual:,.2f}" for name, cap, usual in caps.rows())
        notes.append(
            f"The cap is not the generic one for its kind and voltage in "
            f"{counted(other.height, 'row')}, so it was set otherwise, as for an irresolvable "
            f"constraint or an IROL. It is taken as posted: {listed(named, most=8)}."
        )
    if unknown := rows["generic"].null_count():
        notes.append(f"The generic cap is unknown in {counted(unknown, 'row')} with no voltage.")
    return notes
