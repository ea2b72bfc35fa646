"""`settle`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike, Tables
from hubspec.api.results import Reported
from hubspec.api.rules import Revisions, Rules, load_rules
from hubspec.progress import Progress
from hubspec.rendering.settlement import screen
from hubspec.rendering.settlement.workbook import write_settlement
from hubspec.settlement import result, run


class Settlement(result.Settlement, Reported):
    _view = screen

    def write(self, path: PathLike) -> None:
        """A workbook, or every line as CSV or Parquet, by the name's ending."""
        write_settlement(self, arguments.path(path))


def settle(
    data: Tables,
    *,
    start: Day = None,
    end: Day = None,
    whole_market: bool = False,
    operands: bool = True,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
    engine: str = "columnar",
    progress: Progress | None = None,
) -> Settlement:
    """Every charge type that the positions in `data` touch, at the prices in `data`.

    With `with_`, the result is that under the revisions, and its `before` that without them.
    With `operands`, each line has the quantities and prices that it comes from.
    """
    settled = partial(
        run.settle,
        inputs=arguments.data(data, "data"),
        first=arguments.day(start, "the first day"),
        last=arguments.day(end, "the last day"),
        whole_market=whole_market,
        engine=arguments.engine(engine),
        progress=progress,
    )
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    after = settled(rulebook, with_operands=operands)
    revisions: Sequence[str] = [Path(each).name for each in arguments.as_list(with_)]
    if not revisions:
        return Settlement.of(after)
    standing = load_rules(rules, as_of=as_of)
    known = [name for name in rulebook.readings if name in standing.reading_names()]
    try:
        before = settled(standing.choosing(readings=known))
    except run.NoPositionsError:
        before = None
    return Settlement.of(run.with_before(after, before, revisions))
