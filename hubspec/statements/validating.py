"""`validate` for a contract's statement, with its terms or without."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from hubspec.comparison.keyed import MATCHED, MISMATCHED
from hubspec.computation.keys import point_named
from hubspec.errors import HubspecError
from hubspec.files.sources import Data, readable_files
from hubspec.market.catalog import Catalog
from hubspec.rulebook.rulebook import Rulebook
from hubspec.statements.checking.implied import INDEX, implied_terms
from hubspec.statements.checking.ledger import Case
from hubspec.statements.checking.run import Checked, check
from hubspec.statements.contracts.pricing import Pricer, days_between
from hubspec.statements.contracts.terms import Terms
from hubspec.statements.frames import days_spanned
from hubspec.statements.reading.assembly import StatementReader
from hubspec.statements.reading.meters import volumes_from
from hubspec.statements.reading.periods import Clock
from hubspec.statements.reading.statement import Statement
from hubspec.statements.verdict import validation_of
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points
from hubspec.validation.options import Options
from hubspec.validation.price_rules import price_rules
from hubspec.validation.result import Validation
from hubspec.validation.spans import Spans

_MOSTLY = 0.75  # of the lines must be right, to show that times were read as they were meant
_A_DAY = timedelta(days=1)


class StatementJob:
    """A statement, read once, which can then be checked against any evidence."""

    def __init__(self, rulebook: Rulebook, published: Sequence[Data], options: Options) -> None:
        self._rulebook = price_rules(rulebook)
        self._options, self._points = options, Points(self._rulebook.program())
        self._clock = Clock(options.timezone, options.label)
        files = list(readable_files(published))
        self._reader = StatementReader(files, self._points, options.columns, options.sheets)
        self.statement = self._reader.read(self._clock)

    @property
    def days(self) -> list[date]:
        """The Operating Days that it bills, and those that it should."""
        ends = [*days_spanned(self.statement.lines), *(self._owed(self.statement) or ())]
        return days_between(min(ends), max(ends), self.statement.files[0].name)

    @property
    def markets(self) -> list[Market]:
        """The market that the user or the statement names, or else both."""
        stated = self._options.market or self.statement.market
        return [Market(stated)] if stated else [Market.REAL_TIME, Market.DAY_AHEAD]

    @property
    def points(self) -> list[str]:
        """The points that the user names, or else the statement's, if it names one."""
        named = [
            point_named(each, self._points, self._rulebook.program())
            for each in self._options.points
        ]
        return named or [*filter(None, [self.statement.point])]

    def validate(self, against: Sequence[Data], terms: Terms | None) -> Validation:
        """Checks the statement. With no `terms`, it is held to implied ones, and cannot pass."""
        options, days = self._options, self.days
        catalog = Catalog(
            against, self._points, None, self.statement.files, options.progress, options.executor
        )
        # In another time zone, the same lines reach into the days on either side.
        padded = [days[0] - _A_DAY, *days, days[-1] + _A_DAY]
        pricer = Pricer(catalog, Spans(self._rulebook), padded, options.prices_as_of)
        volumes = volumes_from(options.volume, terms.mw if terms else None)

        def checked(statement: Statement) -> Checked:
            places = [(terms.market, terms.point)] if terms else self._places(pricer)
            unknown = Terms(INDEX, places[0][1], places[0][0], confirmed=False)
            case = Case(statement, terms or unknown, pricer, volumes, self._owed(statement))
            if not terms:
                case = replace(case, terms=implied_terms(case, places))
            return check(case, options)

        best = checked(self.statement)
        if _share_right(best) < _MOSTLY:
            others = map(checked, self._other_readings())
            fitting = (each for each in others if _share_right(each) > _MOSTLY)
            best = max(fitting, key=_share_right, default=best)
        return validation_of(best, self._rulebook, against, options)

    def _other_readings(self) -> Iterator[Statement]:
        """The statement by each other clock that its words leave open."""
        for clock in self._reader.other_clocks(self._clock):
            with suppress(HubspecError):
                yield self._reader.read(clock)

    def _owed(self, statement: Statement) -> tuple[date, date] | None:
        first, last = self._options.first, self._options.last
        if not (first or last):
            return statement.period
        own = statement.period or days_spanned(statement.lines)
        return first or own[0], last or own[1]

    def _places(self, pricer: Pricer) -> list[tuple[Market, str]]:
        """Each market and point that the statement may be for."""
        places = [(m, p) for m in self.markets for p in self.points or pricer.hubs_and_zones(m)]
        if not places:
            remedy = "give its terms with --contract, or ERCOT's prices for its days with --against"
            raise self.statement.files[0].fault("it does not name its Settlement Point", remedy)
        return places


def _share_right(checked: Checked) -> float:
    """The share of the lines with an amount whose price, or else whose amount, is ERCOT's."""
    lines = checked.judged.lines.filter(pl.col("billed") != 0)
    status = pl.coalesce("price_status", "status")
    right = lines.filter(status == MATCHED).height
    return right / (right + lines.filter(status == MISMATCHED).height or 1)
