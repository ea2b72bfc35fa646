"""Decides which of the files' values may stand in for a variable's formula."""

from collections.abc import Iterable
from datetime import date

from hubspec.computation.binding.market_data import MarketData
from hubspec.computation.binding.posted_routes import (
    PostedRouter,
    counterparts,
    from_posted,
    is_unchanged,
)
from hubspec.market.posted_inputs import is_posted
from hubspec.proofs.routes import Router
from hubspec.rulebook.model import Variable
from hubspec.rulebook.program import Program


def router_for(
    data: MarketData, program: Program, day: date, withheld: Iterable[Variable] = ()
) -> Router:
    """Data never stands in for the value under test, nor for one that a revision changes."""
    barred, derived = {variable.fingerprint for variable in withheld}, {}
    in_files = data.tables.keys() - data.given_tables
    given = [v for v in program.variables if v.body and v.suppliable and v.table in in_files]
    standing = [*data.unrevised.versions(day)] if data.rulebook.applied and given else []
    for variable in (v for v in given if standing and v.fingerprint not in barred):
        before = counterparts(variable, standing)
        if any(old.fingerprint == variable.fingerprint for old in before):
            continue
        routes = (from_posted(variable, old) for old in before if variable.table in data.posted)
        if route := next(filter(None, routes), None):
            derived[variable] = route
            said = (
                f"Where --with changes {variable.name}, it is derived from the posted price. "
                "Each point is taken to have had an energized bus."
            )
        elif not any(is_unchanged(variable, old) for old in before):
            barred.add(variable.fingerprint)
            said = f"The files' {variable.name} is not used where --with changes it."
        else:
            continue
        data.assumptions[said] = None
    posted = {*data.posted, *filter(is_posted, data.given_tables)}
    return PostedRouter(program, data.tables.keys(), barred, posted=posted, derived=derived)
