"""`validate` and `settle` for contracts. It is apart so that checking prices never imports it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hubspec.api import arguments
from hubspec.api.arguments import Day, PathLike, Table, Tables
from hubspec.api.results import Reported
from hubspec.api.rules import Rules, load_rules
from hubspec.errors import HubspecError
from hubspec.files.sources import Data
from hubspec.rendering.money import contract
from hubspec.rendering.outputs import refuse_to_replace
from hubspec.rulebook.rulebook import Rulebook
from hubspec.statements import settling
from hubspec.statements.checking.result import ContractMoney
from hubspec.statements.contracts.terms_files import load_terms, terms_text
from hubspec.statements.validating import StatementJob
from hubspec.storage import write_whole
from hubspec.validation.options import Options
from hubspec.validation.result import Validation


class ContractSettlement(Reported, settling.ContractSettlement):
    _view = contract

    def write(self, path: PathLike) -> None:
        """The statement as a workbook, or its lines as CSV or Parquet, by the name's ending."""
        contract.write_statement(self, arguments.path(path))


def settle_contract(
    terms: PathLike,
    data: Tables,
    *,
    volume: "float | Table | None" = None,
    start: Day = None,
    end: Day = None,
    rules: Rules = None,
) -> ContractSettlement:
    """The statement that a terms file gives, on ERCOT's prices in `data`.

    The volumes are a flat MW or a meter, in `volume` or among `data`. With none, the result has
    only each month's average price by block.
    """
    rulebook = load_rules(rules)
    found = settling.settle_contract(
        rulebook,
        load_terms(arguments.path(terms), rulebook),
        arguments.data(data, "data"),
        arguments.volume(volume),
        *arguments.days(start, end),
    )
    return ContractSettlement.of(found)


def validate_statement(
    rulebook: Rulebook,
    published: Sequence[Data],
    against: Sequence[Data],
    options: Options,
    fetch: bool,
) -> Validation | None:
    """Checks a contract's statement. With no terms, None for a file that is no statement."""
    terms = load_terms(options.contract, rulebook) if options.contract else None
    try:
        job = StatementJob(rulebook, published, options)
    except HubspecError:
        if terms:
            raise
        return None
    if not (terms or job.statement.says_it_is_one):
        return None
    if not fetch:
        return job.validate(against, terms)
    from hubspec.api.fetching import fetch_prices

    markets, points = ([terms.market], terms.points) if terms else (job.markets, job.points)
    files, notes = fetch_prices(rulebook, against, markets, points, job.days, options.progress)
    result = job.validate([*against, *files], terms)
    return replace(result, notes=(*notes, *result.notes))


def write_terms(result: Validation, path: Path) -> None:
    """Writes the terms that a statement was checked by, for the user to confirm."""
    if not isinstance(result.money, ContractMoney):
        remedy = "a statement has volumes and amounts; `hubspec read` shows what was found"
        raise HubspecError("this is not a contract's statement, so it has no terms", remedy=remedy)
    refuse_to_replace(path, "your own terms")
    write_whole(path, terms_text(result.money.terms).encode())
