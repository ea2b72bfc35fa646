"""The role of each column in a table of a statement's lines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.errors import HubspecError, listed
from hubspec.files.table import Table
from hubspec.statements.reading import wording
from hubspec.statements.reading.numbers import holds_numbers, mark_of
from hubspec.statements.reading.statement import Role
from hubspec.statements.reading.wording import says
from hubspec.tables.roles import meanings
from hubspec.tables.units import energy_unit, is_energy
from hubspec.tables.words import block_in, words
from hubspec.validation.result import Column

Chosen = Mapping[str, Role]  # the roles that the user gave, by the words of a column's name
KEYS = ("point", "block", "item", "description")
_SHOWN_AS = {
    Role.FIXED: (meanings.Role.OTHER, "the fixed price"),
    Role.ADDER: (meanings.Role.OTHER, "the adder"),
    Role.FIXED_AMOUNT: (meanings.Role.AMOUNT, "at the fixed price"),
    Role.FLOATING_AMOUNT: (meanings.Role.AMOUNT, "at the floating price"),
    Role.CHARGE: (meanings.Role.AMOUNT, "outside the contract"),
}


def chosen_roles(pairs: Sequence[tuple[str, str]]) -> Chosen:
    """The roles of `--column NAME=ROLE`."""
    roles = {role.value: role for role in Role if role is not Role.UNKNOWN}
    for name, role in pairs:
        if role.lower() not in roles:
            message = f"in a statement, the column {name} cannot be {role}"
            raise HubspecError(message, remedy=f"write {listed(roles, 'or')}")
    return {words(name): roles[role.lower()] for name, role in pairs}


def role_of(table: Table, name: str, chosen: Chosen) -> Role:
    return chosen.get(words(name)) or wording.role_in(table.heading(name))


def has_figures(table: Table, chosen: Chosen) -> bool:
    """Whether any column is headed as a volume, a price or an amount, and holds numbers."""
    return any(
        role_of(table, name, chosen) not in (Role.OTHER, Role.UNKNOWN)
        and holds_numbers(table.columns[name])
        for name in table.header
    )


def key_columns(table: Table) -> dict[str, str]:
    """The column of text, if any, for each of KEYS."""
    keys: dict[str, str] = {}
    for name in table.header:
        cells = table.columns[name]
        is_text = cells.dtype == pl.String and not holds_numbers(cells)
        fits = dict.fromkeys(KEYS, is_text) | {
            "item": is_text or says(name, "identifier"),
            "block": is_text and any(map(block_in, cells.drop_nulls().unique().head(8))),
        }
        free = (key for key in KEYS if key not in keys and fits[key] and cells.count())
        if key := next((key for key in free if says(name, f"{key}_column")), ""):
            keys[key] = name
    return keys


@dataclass(frozen=True)
class Roles:
    """`volume` and `amount` name the columns that are settled. `mark` is the decimal mark."""

    by_name: dict[str, Role]
    volume: str
    amount: str
    mark: str

    def named(self, *roles: Role) -> list[str]:
        return [name for name, each in self.by_name.items() if each in roles]


def find_roles(table: Table, rows: pl.DataFrame, free: list[str], chosen: Chosen) -> Roles:
    """The roles of those `free` columns that hold numbers on the dated `rows`."""
    roles = {name: role_of(table, name, chosen) for name in free if holds_numbers(rows[name])}

    def named(role: Role) -> list[str]:
        return [name for name, each in roles.items() if each is role]

    def as_volume(name: str) -> tuple[bool, ...]:
        heading = table.heading(name)
        in_energy = is_energy(energy_unit(heading))
        is_share = wording.volume_basis(heading) == "share"
        return words(name) in chosen, not says(heading, "other_volume"), in_energy, is_share

    def as_amount(name: str) -> tuple[bool, ...]:
        # Beside taxes and fees, a total is more than the contract's own amount.
        is_sum = says(name, "total", "final")
        return words(name) in chosen, is_sum != bool(named(Role.CHARGE)), says(name, "final")

    # An index bill's only amount may be headed `Market charge`.
    amounts = named(Role.AMOUNT) or (
        [] if named(Role.FIXED_AMOUNT) else named(Role.FLOATING_AMOUNT)
    )
    amount = max(amounts, key=as_amount, default="")
    others = [name for name in amounts if name != amount]
    if len(others) == 1 and named(Role.FIXED_AMOUNT) and not named(Role.FLOATING_AMOUNT):
        roles[others[0]] = Role.FLOATING_AMOUNT
    roles |= {amount: Role.AMOUNT} if amount else {}
    mark = mark_of((rows[n] for n, role in roles.items() if role is not Role.OTHER), table.name)
    return Roles(roles, max(named(Role.VOLUME), key=as_volume, default=""), amount, mark)


def described(table: Table, roles: Roles, times: Sequence[str]) -> Iterator[Column]:
    """Each column with its role, as for any publication."""
    keys = key_columns(table).values()
    for name in table.header:
        if own := roles.by_name.get(name):
            role, about = _SHOWN_AS.get(own) or (meanings.Role(own.value), "")
        else:
            others = meanings.Role.KEY if name in keys else meanings.Role.OTHER
            role, about = meanings.Role.TIME if name in times else others, ""
        yield Column(table.file.name, table.label, name, role.value, about)
