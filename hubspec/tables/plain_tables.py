"""Recognises a user's own table of an input: its columns are named after the rules' own words."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from hubspec.clock.periods import GRAINS, HOUR, Grain
from hubspec.errors import HubspecError, listed
from hubspec.files.table import Table
from hubspec.language.units import FLAG, Unit
from hubspec.rulebook.model import HUB_BUS, SCED_RUN, SETTLEMENT_POINT, TLMP, Variable
from hubspec.rulebook.program import Program
from hubspec.tables.domains import CONTINGENCY_COLUMNS, POINT_COLUMNS, UNIT_COLUMNS
from hubspec.tables.layout import RUN, Layout, Market, Names, Value, find, squashed
from hubspec.tables.times import moments
from hubspec.tables.times.time_columns import infer_times
from hubspec.tables.times.timed_rows import date_order
from hubspec.tables.units import IN_MEGAWATTS, is_energy, unit_named
from hubspec.tables.word_lists import vocabulary

MEMBERS = "members"
UNNAMED = "(yours)"  # the participant in a book that has no column for one
_LENGTHS = {grain: word for word, grain in GRAINS.items()} | {Grain.INTERVAL: "15 minutes"}
_WITH_UNIT = re.compile(r"(?i)(.+?)\s*(?:[(\[](.+)[)\]]|[\s_]([kmg]wh?))")


def plain_layout(table: Table, programs: Iterable[Program]) -> Layout | None:
    """The layout of a table of inputs, or of members, under any of some versions of the rules."""
    # Only ERCOT's own layouts vouch for a Settlement Point Price.
    kinds = ("", vocabulary("prices")["energy_weighted"])
    posted = {market.symbol(kind) for market in Market for kind in kinds}
    names = {squashed(symbol_in(name)): name for name in reversed(table.header)}
    names |= {squashed(name): name for name in reversed(table.header)}
    named: dict[Variable, dict[str, Names]] = {}
    members = None
    for program in programs:
        members = members or _of_members(table, program)
        for v in program.variables:
            is_suppliable = squashed(v.name) in names and v.suppliable and v.table != TLMP
            if is_suppliable and v.name not in posted:
                named[v] = _key_columns(v, table.header, program)
    if not named:
        return members
    fitting = {variable: keys for variable, keys in named.items() if all(keys.values())}
    # A position that is passed over would count as none, so it must fit even if others do.
    found = {variable.name for variable in fitting}
    for variable in (v for v in named if v.name not in found and (v.kind or not fitting)):
        if members:
            return members
        remedy = f"a table of {variable.name} needs a column for {listed(named[variable])}"
        raise table.file.fault(f"it does not say what each {variable.name} is for", remedy)
    return _timed(table, _of_values(table, fitting, names), list(fitting))


def symbol_in(header: str) -> str:
    """A column's name without its unit: `DAES (MW)` is DAES."""
    return found[1] if (found := _WITH_UNIT.fullmatch(header)) else header


def _role(column: str) -> str:
    """A key's role in a layout, which starts with a capital."""
    return column[0].upper() + column[1:]


def _key_columns(variable: Variable, header: Names, program: Program) -> dict[str, Names]:
    """The column of each key that a variable needs, by its role. It is empty if there is none."""
    found: dict[str, Names] = {}
    for column, domain in zip(variable.columns, variable.table[1], strict=True):
        declared = program.domains.get(domain)
        spellings: Names = (column, f"{column}Name")
        is_point = domain == SETTLEMENT_POINT or (declared and declared.patterns)
        # With one point to each value, the column need not say which end of a path that is.
        if is_point and variable.table[1].count(domain) == 1:
            spellings = (*spellings, SETTLEMENT_POINT, *POINT_COLUMNS)
        names = find(spellings, tuple(name for name in header if (name,) not in found.values()))
        # One participant's own book need not name that participant.
        is_optional = variable.kind and declared and declared.of_the_market
        if domain != SCED_RUN and (names or not is_optional):
            found[_role(column)] = names
    return found


def _of_members(table: Table, program: Program) -> Layout | None:
    """The layout of a table that pairs owners with members, in columns named after domains."""
    columns = {d: names for d in (HUB_BUS, *program.domains) if (names := find((d,), table.header))}
    fits = len(columns) == len(table.header) == 2
    return Layout("a table of members", MEMBERS, columns=columns) if fits else None


def _of_values(
    table: Table, fitting: dict[Variable, dict[str, Names]], names: dict[str, str]
) -> Layout:
    by_name: dict[str, dict[object, Variable]] = {}
    for variable in fitting:
        by_name.setdefault(variable.name, {}).setdefault(variable.table, variable)
    columns = {role: name for keys in fitting.values() for role, name in keys.items()}
    if contingency := find(CONTINGENCY_COLUMNS, table.header):
        columns["contingency"] = contingency
    values = []
    for name, variables in by_name.items():
        column, first = names[squashed(name)], next(iter(variables.values()))
        if len(alike := [n for n in table.header if squashed(symbol_in(n)) == squashed(name)]) > 1:
            raise table.file.fault(f"it has two columns of {name}: {listed(alike)}", "keep one")
        unit = "flag" if first.unit == FLAG else _stated_unit(table, column, first)
        values.append(
            Value((column,), supplies=tuple(map(_supplies, variables.values())), unit=unit)
        )
    return Layout(f"a table of {listed(by_name)}", "inputs", columns=columns, values=tuple(values))


def _supplies(variable: Variable) -> str:
    pairs = zip(variable.table[1], map(_role, variable.columns), strict=True)
    inside = ", ".join(
        domain if role == domain else f"{domain} as {role}" for domain, role in pairs
    )
    return f"{variable.name}[{inside}]" if inside else variable.name


def _stated_unit(table: Table, column: str, variable: Variable) -> str:
    """The unit in a column's heading or in a column of units; "" if it is the declared one."""
    found = _WITH_UNIT.fullmatch(table.heading(column))
    stated = {found[2] or found[3]} if found else set()
    units = find(UNIT_COLUMNS, table.header)
    if units and str(variable.unit) in IN_MEGAWATTS:
        # A column called Unit may name generators instead.
        stated.update(filter(unit_named, table.distinct(units[0]).cast(pl.String).drop_nulls()))
    stated = {unit_named(each) or each.replace(" ", "") for each in stated}
    if len(stated) > 1:
        message = f"it gives {variable.name} in {listed(sorted(stated))}"
        raise table.file.fault(message, "give all of its rows in one unit")
    unit = stated.pop() if stated else ""
    if unit in IN_MEGAWATTS and str(variable.unit) in IN_MEGAWATTS:
        return unit
    if unit and (unit == "%" or str(Unit.parse(unit)).casefold() != str(variable.unit).casefold()):
        message = f"it gives {variable.name} in {unit}, and the rules have it in {variable.unit}"
        raise table.file.fault(message, f"convert it, and call the column {variable.name}")
    return ""


def _timed(table: Table, layout: Layout, variables: Sequence[Variable]) -> Layout:
    """The layout with its columns of times, and the length of each row."""
    if table.sample.is_empty():
        return layout  # such as a sheet that was left blank
    per_run = any(SCED_RUN in variable.table[1] for variable in variables)
    name = variables[0].name
    try:
        layout = infer_times(table, layout)
    except HubspecError:
        if any(_may_be_time(name) for name in layout.unclaimed(table.header)):
            remedy = "write them as 2025-04-01 13:15"
            remedy = "give each row its SCEDTimestamp" if per_run else remedy
            raise table.file.fault(f"the times of {name} cannot be read", remedy) from None
        return layout  # the same at all times
    if per_run:
        return replace(layout, length=RUN, label="")
    if _has_one_time_a_day(table, layout) and max(v.grain for v in variables) >= Grain.HOUR:
        roles = {"timestamp" if role == "day" else role: n for role, n in layout.columns.items()}
        layout = replace(layout, columns=roles)
    if any(variable.kind for variable in variables):
        date_order(table, layout)  # refuses ambiguous dates
    grain = _row_period(table, layout, variables)
    for each in variables:
        # Power and energy can be summed over a longer period. Nothing else can.
        if not each.grain or (grain > each.grain and str(each.unit) not in IN_MEGAWATTS):
            remedy = f"give one value a {each.grain.word}" if each.grain else "drop the times"
            if each.grain or not grain or len(variables) == 1:
                raise table.file.fault(f"it gives {each.name} too often", remedy)
    return replace(layout, length=_LENGTHS[grain])


def _moments(table: Table, name: str) -> pl.DataFrame:
    return moments.likeliest_moments(table.distinct(name)).drop_nulls("clock")


def _has_one_time_a_day(table: Table, layout: Layout) -> bool:
    """Whether what passed for dates are times, such as those of an award at 18:00 each day."""
    if not (name := layout.column("day")) or {"hour", "year"} & layout.columns.keys():
        return False
    read = _moments(table, name)
    hours = read["clock"] % moments.DAY / HOUR
    is_midnight = (hours == 0) | ((read["offset"] == 0).fill_null(False) & hours.is_in([5.0, 6.0]))
    is_called_so = re.search(r"(?i)interval|hour", name) and (read["span"] == "time").all()
    return bool(is_called_so) or not is_midnight.all()


def _row_period(table: Table, layout: Layout, variables: Sequence[Variable]) -> Grain:
    """The period that one row covers. A timestamp alone covers one of its variable's."""
    if not (name := layout.column("timestamp")):
        grains = {"interval": Grain.INTERVAL, "hour": Grain.HOUR, "day": Grain.DAY}
        return next((each for role, each in grains.items() if role in layout.columns), Grain.MONTH)
    finest = max(variable.grain for variable in variables)
    if not any(v.kind or is_energy(str(v.unit)) for v in variables):
        return finest
    # Absent rows of a position are zero, so hourly rows must not pass for first quarters.
    clocks = _moments(table, name)["clock"]
    if (clocks % HOUR != 0).any():
        return Grain.INTERVAL
    if ends := [echo.column[0] for echo in layout.echoes if echo.label != layout.label]:
        first = table.sample.select(name, ends[0]).drop_nulls().head(1)
        pair = [moments.moments(each)["clock"] for each in first]
        if ((pair[1] - pair[0]) % HOUR != 0).any():
            return Grain.INTERVAL
        return Grain.HOUR if finest >= Grain.HOUR else finest
    is_hourly = (clocks.sort().diff() == HOUR).any()
    return Grain.HOUR if is_hourly or any(v.grain is Grain.HOUR for v in variables) else finest


def _may_be_time(name: str) -> bool:
    return any(word in name.lower() for word in ("date", "time", "hour", "start", "interval"))
