"""The verb that downloads. It is apart so that the others never import a network library."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike
from hubspec.api.results import Reported
from hubspec.fetching import run
from hubspec.fetching.evidence import fetch_evidence, fetch_inputs
from hubspec.fetching.needs import Need, Series, needs_of
from hubspec.fetching.reports import reports_named
from hubspec.files.sources import Data
from hubspec.progress import Progress
from hubspec.rendering import downloads
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import Market
from hubspec.validation.options import Options
from hubspec.validation.price_rules import price_rules
from hubspec.validation.result import Validation
from hubspec.validation.run import validate


class Fetched(Reported, run.Fetched):
    _view = downloads

    def __bool__(self) -> bool:
        """True only if no day is lacking."""
        return self.ok


def fetch(report: Names, *, start: Day, end: Day = None, out: PathLike) -> Fetched:
    """Downloads ERCOT's files for the Operating Days from `start` to `end` into a folder."""
    wanted = reports_named(arguments.names(report))
    return Fetched.of(run.fetch(wanted, *arguments.days(start, end), arguments.path(out)))


def fetch_prices(
    rulebook: Rulebook,
    against: Sequence[Data],
    markets: Sequence[Market],
    points: Sequence[str],
    days: Sequence[date],
    progress: Progress | None = None,
) -> tuple[list[Path], tuple[str, ...]]:
    """Downloads Settlement Point Prices and their corrections. With no points, it takes the hubs.

    Returns the files to add to `against`, and notes on what could not be had.
    """
    rules = price_rules(rulebook)
    need = Need(set(points or rules.program().hub_at), set(days), set(days))
    needs = {Series(market): need for market in markets if days}
    fetched = fetch_evidence(rules, needs, against, progress)
    return fetched.files, downloads.notes(fetched)


def fetch_and_validate(
    rulebook: Rulebook,
    published: Sequence[Data],
    against: Sequence[Data],
    options: Options,
    derive: bool = False,
) -> Validation:
    """`validate --fetch`. The result's notes say what could not be had.

    Where mismatches are unexplained, it also fetches those days' inputs and validates again.
    """
    rules = price_rules(rulebook, options.symbol)
    fetched = fetch_evidence(rules, needs_of(rules, published, options), against, options.progress)
    evidence, notes = [*against, *fetched.files], downloads.notes(fetched)
    result = validate(rulebook, published, evidence, options, derive)
    if any(cause.code == "unexplained" for cause in result.causes):
        inputs = fetch_inputs(result.findings, options.progress)
        notes += downloads.notes(inputs)
        if inputs.files:
            result = validate(rulebook, published, [*evidence, *inputs.files], options, derive)
    return replace(result, notes=tuple(dict.fromkeys([*notes, *result.notes])))
