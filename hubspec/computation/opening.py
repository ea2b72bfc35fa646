"""Opens the files for some symbols: what `evaluate` and `explain` both start from."""

from collections.abc import Iterable, Sequence
from itertools import product

from hubspec.clock.periods import Grain, period
from hubspec.computation.binding.market_data import needs_of, reads_no_prices
from hubspec.computation.binding.positions import Positions, read_positions
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.binding.user_tables import Given
from hubspec.computation.job import Job, Symbol
from hubspec.computation.keys import Keys, Selection, is_point_domain, key_columns, point_indices
from hubspec.computation.position_lists import Listed, listed_positions
from hubspec.computation.targets import (
    every_version,
    folded_domains,
    spelled,
    targets_at,
    versions_for,
)
from hubspec.engine.evaluator import reach
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.language.expressions import Expr
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import supplied_by
from hubspec.progress import Progress
from hubspec.rulebook.model import TableKey, Variable, use
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points

# A weight reads no prices, but it is wanted for the times that the inputs of this price cover.
_TIMING = Market.REAL_TIME.symbol()


def open_catalog(
    rulebook: Rulebook,
    inputs: Sequence[Data],
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Catalog:
    """The files, each recognised as ERCOT's or as a table of the rules' inputs."""
    names = Points(rulebook.program())
    return Catalog(inputs, names, versions_for(rulebook), (), progress, executor)


def open_job(
    rulebook: Rulebook,
    names: Sequence[str],
    inputs: Sequence[Data] | Catalog,
    span: Window | None,
    keys: Keys,
    given: Sequence[Given] = (),
    *,
    whole_market: bool = False,
    as_posted: bool = False,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> tuple[Job, StreamedData, Positions]:
    """Reads what the symbols need for a span of time, or else for all that the files hold."""
    names = list(dict.fromkeys(spelled(name, rulebook) for name in names))
    rulebook = _only(rulebook, names)
    newest = rulebook.program()
    lookout = min(Grain.DAY, reach(*(use(v) for name in names for v in newest.named(name))))
    window = span and _whole(span, lookout)
    symbols = tuple(Symbol(name).also_in([newest]) for name in names)
    reads_positions = any(each.positions or not each.variables for each in symbols)
    catalog, lists = inputs, Listed()
    # Whoever brings an open catalog has read its lists of positions into `given`.
    if not isinstance(catalog, Catalog):
        catalog = open_catalog(rulebook, catalog, progress, executor)
        lists = listed_positions(catalog, rulebook, window) if reads_positions else lists
    given = [*given, *lists.given]
    # Positions tell which days matter, and so spare assembling the rules of all the others.
    if not _reads_all_tables(symbols, catalog, given):
        programs = list(every_version(rulebook, window))
        symbols = tuple(each.also_in(programs) for each in symbols)
    held_by = [variable for each in symbols for variable in each.positions]
    positions = read_positions(catalog, held_by, given, _variables(symbols))
    if not window and all(each.positions for each in symbols) and (held := positions.span()):
        window = _whole(held, min(each.reach for each in symbols))
    programs = list(every_version(rulebook, window))
    symbols = tuple(each.also_in(programs) for each in symbols)
    selection = Selection.of(keys, _variables(symbols), newest)
    formulas = _formulas(programs, names, selection.points)
    data = StreamedData(
        catalog, rulebook, formulas, window, not selection.points, given, positions.tables
    )
    data.whole_market = whole_market
    data.assumptions |= lists.assumptions | positions.assumptions
    data.left_out[:0] = positions.left_out
    data.add_postings(_tables_read(symbols, as_posted), _points_needed(symbols, selection, data))
    in_files = tuple(sorted(data.points(newest)))
    return Job(symbols, selection, in_files, as_posted=as_posted), data, positions


def _only(rulebook: Rulebook, names: Sequence[str]) -> Rulebook:
    """The rules that the symbols need. A caller's wider choice is kept, as it is assembled."""
    if not set(names) <= set(rulebook.wanted or ()):
        rulebook = rulebook.only(*names)
    if reads_no_prices(*(use(v) for name in names for v in rulebook.program().named(name))):
        return rulebook.only(*rulebook.wanted or (), _TIMING)
    return rulebook


def _formulas(programs: list[Program], names: Sequence[str], points: Sequence[str]) -> list[Expr]:
    """All that may be evaluated, and so decides which inputs are read."""
    formulas = []
    for program, name in product(programs, names):
        at_points = [target.variable for target in targets_at(program, name, points)]
        formulas += needs_of(program, at_points or program.named(name))
    if reads_no_prices(*formulas):
        formulas += needs_of(programs[0], programs[0].named(_TIMING))
    return formulas


def _tables_read(symbols: Sequence[Symbol], as_posted: bool) -> set[TableKey]:
    return {
        each.table
        for symbol in symbols
        for variable in symbol.variables
        for each in variable.closure
        if each.suppliable and (as_posted or each.name != symbol.name)
    }


def _whole(span: Window, grain: Grain) -> Window:
    return period(span[0], grain)[0], period(span[1] - 1, grain)[1]


def _variables(symbols: Iterable[Symbol]) -> list[Variable]:
    return [variable for each in symbols for variable in each.variables]


def _reads_all_tables(symbols: Sequence[Symbol], catalog: Catalog, given: Sequence[Given]) -> bool:
    """Whether the symbols read every table of the user's own, so that no other version could."""
    read = {each.table for variable in _variables(symbols) for each in variable.closure}
    own = {
        key for layout in catalog.layouts() if not layout.official for key in supplied_by(layout)
    }
    names = {name for name, _ in read}
    return own <= read and {each.name for each in symbols} | {each.name for each in given} <= names


def _points_needed(
    symbols: Sequence[Symbol], selection: Selection, data: StreamedData
) -> set[str] | None:
    """The only points whose posted prices can matter, or None for all."""
    program = data.rulebook.program()
    for variable in (each for each in _variables(symbols) if not each.is_sparse):
        columns = key_columns(variable, program)
        ends = [columns[index] for index in point_indices(variable, program)]
        is_selected = all(each in selection.by_column for each in ends) or (
            len(ends) == 1 and selection.points
        )
        folded = folded_domains(use(variable))
        if not is_selected or any(is_point_domain(domain, program) for domain in folded):
            return None
    return selection.named_points | data.points(program)
