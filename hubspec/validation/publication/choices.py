"""What the user says with --sheet and --column. One that names nothing is an error."""

import re
from collections.abc import Iterable

from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.files.table import Table
from hubspec.tables.layout import Identity, squashed
from hubspec.tables.roles.meanings import Role, meaning_of
from hubspec.tables.roles.numbers import Told
from hubspec.tables.vocabulary import Points


def sheet_name(table: Table) -> str:
    """What --sheet calls this table alone."""
    return f"{table.tab}, table {table.part}" if table.tab else f"table {table.part}"


def is_chosen(table: Table, sheets: Iterable[str]) -> bool:
    return not {squashed(table.tab), squashed(sheet_name(table))}.isdisjoint(map(squashed, sheets))


def check_sheets(sheets: Iterable[str], tables: list[Table]) -> None:
    for name in sheets:
        if not any(is_chosen(table, [name]) for table in tables):
            known = dict.fromkeys(table.label or sheet_name(table) for table in tables)
            remedy = did_you_mean(name, known, f"it has {listed(known)}")
            raise HubspecError(f"the publication has no sheet {name}", remedy=remedy)


def check_columns(names: Iterable[str], known: Iterable[str]) -> None:
    spellings = {squashed(name): name for name in known}
    for name in (each for each in names if squashed(each) not in spellings):
        usual = f"its columns are {listed(spellings.values())}"
        remedy = did_you_mean(name, list(spellings.values()), usual)
        raise HubspecError(f"the publication has no column {name}", remedy=remedy)


def told_of(columns: Iterable[tuple[str, str]], points: Points) -> Told:
    return {squashed(name): _role_or_series(said, points) for name, said in columns}


def _role_or_series(said: str, points: Points) -> str:
    roles = [role.value for role in Role]
    if said.lower() in roles:
        return said.lower()
    found = meaning_of(said, points)
    is_a_series = found.role in (Role.PRICE, Role.SPREAD) and found.series.identity != Identity.OPEN
    is_a_node = re.fullmatch(r"[A-Z0-9_]+", said) and points.is_node(said)
    if not (is_a_series or is_a_node):
        remedy = did_you_mean(said, roles, f"write a point's name, or {listed(roles, 'or')}")
        raise HubspecError(f"{said} is neither a role nor a point", remedy=remedy)
    return said
