"""A table of a SCED run's inputs that has no times holds in every run."""

import polars as pl

from hubspec.engine.world import Table
from hubspec.rulebook.model import SCED_RUN, TableKey
from hubspec.tables.layout import EVERY_RUN


def is_for_every_run(entry: tuple[TableKey, Table]) -> bool:
    (_, domains), table = entry
    return SCED_RUN in domains and EVERY_RUN in table.frame[f"k{domains.index(SCED_RUN)}"]


def for_each_run(tables: dict[TableKey, Table], runs: pl.Series) -> dict[TableKey, Table]:
    """A row that names its run outranks one that does not."""
    spread = dict(tables)
    for key, table in filter(is_for_every_run, tables.items()):
        run, frame = f"k{key[1].index(SCED_RUN)}", table.frame
        untimed = frame.filter(pl.col(run) == EVERY_RUN).drop(run)
        copies = untimed.join(runs.to_frame(run), how="cross").select(frame.columns)
        both = pl.concat([frame.filter(pl.col(run) != EVERY_RUN), copies])
        keys = [f"k{n}" for n in range(len(key[1]))]
        spread[key] = Table(both.unique(keys, keep="first", maintain_order=True), table.grain)
    return spread
