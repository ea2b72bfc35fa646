"""A case: offers, loads and transmission limits, checked against each other."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hubspec.dispatching.tables import Row, Tables, read_tables
from hubspec.errors import HubspecError, did_you_mean, listed

FORMAT = 1
OTHER_BUSES = "*"
# The place of a Load that has no bus: the distributed Load, whose shift factors are all zero.
REFERENCE = ""
OWN_SETTINGS = ("format", "name", "day")


@dataclass(frozen=True)
class Resource:
    """A Resource and its offer. `steps` are widths in MW with their prices, from 0 MW up."""

    name: str
    bus: str
    minimum: float
    steps: list[tuple[float, float]]


@dataclass(frozen=True)
class Line:
    name: str
    ends: tuple[str, str]
    reactance: float


@dataclass(frozen=True)
class Constraint:
    """A limit on a flow. On a `line` it holds in both directions; with `shift_factors`, in one."""

    name: str
    limit: float
    element: str
    line: str
    outage: str
    shift_factors: dict[str, float]
    kv: float | None
    cap: float | None
    place: str


@dataclass(frozen=True)
class Case:
    place: str
    name: str
    day: date | None
    buses: list[str]
    resources: list[Resource]
    loads: dict[str, float]
    lines: dict[str, Line]
    constraints: list[Constraint]
    hub_buses: list[Row]
    inputs: dict[str, Row]
    ignored: list[str]


def read_case(path: Path) -> Case:
    tables = read_tables(path)
    settings = _by_name(tables.rows["settings"], "setting")
    name, day = _name_and_day(settings)
    for needed in (each for each in ("offers", "loads") if not tables.rows[each]):
        remedy = f"give it a list or a sheet called `{needed}`; see docs/congestion.md"
        raise HubspecError(f"the case has no {needed}", place=tables.place, remedy=remedy)
    lines = {name: _line(row) for name, row in _by_name(tables.rows["lines"], "line").items()}
    buses = _buses(tables, lines)
    loads: dict[str, float] = {}
    for row in tables.rows["loads"]:
        bus = row.text("bus") if lines else row.cells.get("bus", REFERENCE)
        loads[bus] = loads.get(bus, 0) + row.number("mw")
    if sum(loads.values()) <= 0:
        raise tables.rows["loads"][0].fault(
            "the loads add up to no Load", "give them in MW, above 0"
        )
    return Case(
        tables.place, name or path.stem, day, list(buses), list(_resources(tables.rows["offers"])),
        loads, lines, _constraints(tables, lines, buses), tables.rows["hub_buses"], settings,
        tables.ignored,
    )  # fmt: skip


def _name_and_day(settings: dict[str, Row]) -> tuple[str, date | None]:
    """The case's name and day. It removes them from `settings`, leaving the rules' inputs."""
    own = {key.lower(): settings.pop(key) for key in list(settings) if key.lower() in OWN_SETTINGS}
    if (row := own.get("format")) and row.text("value") != str(FORMAT):
        message = f"it is in format {row.text('value')}; this hubspec reads format {FORMAT}"
        raise row.fault(message, "upgrade hubspec")
    name = own["name"].cells.get("value", "") if "name" in own else ""
    if not (row := own.get("day")):
        return name, None
    try:
        return name, date.fromisoformat(row.text("value").removesuffix(" 00:00:00"))
    except ValueError:
        raise row.fault(f"{row.text('value')} is not a day", "write it as 2025-04-01") from None


def _by_name(rows: list[Row], column: str) -> dict[str, Row]:
    found: dict[str, Row] = {}
    for row in rows:
        if found.setdefault(row.text(column), row) is not row:
            raise row.fault(f"the {column} {row.text(column)} is given twice", "give it once")
    return found


def _known(row: Row, column: str, names: Collection[str], kind: str) -> str:
    if (name := row.text(column)) not in names:
        raise row.fault(f"there is no {kind} {name}", did_you_mean(name, names, "add it"))
    return name


def _at_least_zero(row: Row, column: str) -> float:
    if row.number(column) < 0:
        raise row.fault(f"`{column}` cannot be {row.text(column)}", "give 0 or more")
    return row.number(column)


def _line(row: Row) -> Line:
    line = Line(row.text("line"), (row.text("from"), row.text("to")), row.number("reactance"))
    if line.ends[0] == line.ends[1]:
        raise row.fault(f"{line.name} joins {line.ends[0]} to itself", "check its ends")
    if abs(line.reactance) < 1e-9:
        raise row.fault(f"{line.name} has no reactance", "give it one, or merge its two buses")
    return line


def _buses(tables: Tables, lines: dict[str, Line]) -> dict[str, None]:
    placed = [row for name in ("offers", "loads", "hub_buses") for row in tables.rows[name]]
    named = [row for row in (*placed, *tables.rows["shift_factors"]) if "bus" in row.cells]
    named = [row for row in named if row.text("bus") != OTHER_BUSES]
    for row in (each for each in placed if each.cells.get("bus") == OTHER_BUSES):
        raise row.fault(f"a bus cannot be called {OTHER_BUSES}", "name the bus")
    if not lines:
        return dict.fromkeys(sorted({row.text("bus") for row in named}))
    ends = dict.fromkeys(sorted({bus for line in lines.values() for bus in line.ends}))
    for row in (each for each in named if each.text("bus") not in ends):
        remedy = did_you_mean(row.text("bus"), ends, "add its line")
        raise row.fault(f"bus {row.text('bus')} is disconnected: no line reaches it", remedy)
    return ends


def _resources(offers: list[Row]) -> Iterator[Resource]:
    grouped: dict[str, list[Row]] = {}
    for row in offers:
        grouped.setdefault(row.text("resource"), []).append(row)
    for name, rows in grouped.items():
        bus, steps = rows[0].text("bus"), []
        for row in rows:
            steps.append((_at_least_zero(row, "mw"), row.number("price")))
            if row.cells.get("bus", bus) != bus:
                raise row.fault(f"{name} is at two buses", "give each Resource one")
            if len(steps) > 1 and steps[-1][1] < steps[-2][1]:
                raise row.fault(f"the offer of {name} falls", "list its steps in rising price")
        minimums = {_at_least_zero(row, "minimum") for row in rows if "minimum" in row.cells}
        if len(minimums) > 1:
            raise rows[0].fault(f"{name} has two minimums", "give one, on its first step")
        least, most = max(minimums, default=0.0), sum(mw for mw, _ in steps)
        if least > most + 1e-9:
            message = f"the case is infeasible: {name} must make {least:g} MW, and offers {most:g}"
            raise rows[0].fault(message, "lower its minimum, or widen its steps")
        yield Resource(name, bus, min(least, most), steps)


def _constraints(
    tables: Tables, lines: dict[str, Line], buses: Collection[str]
) -> list[Constraint]:
    line_rows = _by_name(tables.rows["lines"], "line")
    limited = [
        Row(row.place, {**row.cells, "constraint": name}, row.numbers)
        for name, row in line_rows.items()
        if "limit" in row.cells
    ]
    rows = _by_name([*limited, *tables.rows["constraints"]], "constraint")
    factors: dict[str, list[Row]] = {}
    for row in tables.rows["shift_factors"]:
        factors.setdefault(_known(row, "constraint", rows, "constraint"), []).append(row)
    found = []
    for name, row in rows.items():
        if ("line" in row.cells) == (name in factors):
            has = "both a line and" if name in factors else "neither a line nor"
            raise row.fault(f"{name} has {has} shift factors", "give it one or the other")
        line = _known(row, "line", lines, "line") if "line" in row.cells else ""
        outage = row.cells.get("outage", "")
        if line and outage and _known(row, "outage", lines, "line") == line:
            raise row.fault(f"{name} limits the line that is out", "name another line")
        kv = row.numbers.get("kv", line_rows[line].numbers.get("kv") if line else None)
        cap = _at_least_zero(row, "cap") if "cap" in row.cells else None
        if outage and kv is None and cap is None:
            raise row.fault(
                f"the cap of {name} depends on its voltage", "give its `kv`, or a `cap`"
            )
        limit = _at_least_zero(row, "limit") if line else row.number("limit")
        given = {} if line else _shift_factors(row, factors[name], buses)
        element = row.cells.get("element", line or name)
        found.append(Constraint(name, limit, element, line, outage, given, kv, cap, row.place))
    return found


def _shift_factors(constraint: Row, rows: list[Row], buses: Collection[str]) -> dict[str, float]:
    given = {bus: row.number("shift_factor") for bus, row in _by_name(rows, "bus").items()}
    for row in (each for each in rows if abs(each.number("shift_factor")) > 2):
        raise row.fault(f"a shift factor cannot be {row.text('shift_factor')}", "write 45% as 0.45")
    if OTHER_BUSES not in given and (absent := [bus for bus in buses if bus not in given]):
        message = f"{constraint.text('constraint')} has no shift factor at {listed(absent, most=5)}"
        raise constraint.fault(message, f'give it, or one for the bus "{OTHER_BUSES}": all others')
    return {bus: given[bus if bus in given else OTHER_BUSES] for bus in buses}
