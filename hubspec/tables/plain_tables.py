"""Recognises a user's own table of an input: its columns are named after the rules' own words."""

from collections.abc import Iterable
from dataclasses import replace

from hubspec.clock.periods import GRAINS, Grain
from hubspec.errors import HubspecError, listed
from hubspec.files.sheet import Sheet
from hubspec.language.units import FLAG
from hubspec.rulebook.model import HUB_BUS, SCED_RUN, SETTLEMENT_POINT, TLMP, Variable
from hubspec.rulebook.program import Program
from hubspec.tables.layout import RUN, Layout, Names, Value, find
from hubspec.tables.time_columns import infer_times

MEMBERS = "members"
_LENGTHS = {Grain.INTERVAL: "15 minutes"} | {g: word for word, g in GRAINS.items() if g < 5}


def plain_layout(sheet: Sheet, programs: Iterable[Program]) -> Layout | None:
    found, problems = [], []
    timed: dict[str, Layout] = {}  # most versions read the table alike, so its times are read once
    for program in programs:
        try:
            found.append(_of_values(sheet, program, timed) or _of_members(sheet, program))
        except HubspecError as error:
            problems.append(error)
    if problems and not any(found):
        raise problems[0]
    # Each version of the rules has its own inputs; the one that knows the most columns decides.
    return max(filter(None, found), key=lambda layout: len(layout.values), default=None)


def _column(domain: str, header: Names, program: Program) -> Names:
    is_point = domain in program.domains and program.domains[domain].patterns
    others = (SETTLEMENT_POINT, "Point", "Location") if is_point else (f"{domain}Name",)
    return find((domain, *others), header)


def _of_members(sheet: Sheet, program: Program) -> Layout | None:
    """Two columns, each named after a domain: which members belong to which owner."""
    columns = {d: names for d in (HUB_BUS, *program.domains) if (names := find((d,), sheet.header))}
    fits = len(columns) == len(sheet.header) == 2
    return Layout("a table of members", MEMBERS, columns=columns) if fits else None


def _of_values(sheet: Sheet, program: Program, timed: dict[str, Layout]) -> Layout | None:
    # Only ERCOT's own layouts vouch for a Settlement Point Price.
    named = [
        variable
        for variable in program.variables
        if variable.suppliable and variable.table != TLMP and "SPP" not in variable.name
        if find((variable.name,), sheet.header)
    ]
    if not named:
        return None

    def keys(variable: Variable) -> dict[str, Names]:
        domains = (domain for domain in variable.table[1] if domain != SCED_RUN)
        return {domain: _column(domain, sheet.header, program) for domain in domains}

    fitting = [variable for variable in named if all(keys(variable).values())]
    if not fitting:
        remedy = f"a table of {named[0].name} needs a column for {listed(keys(named[0]))}"
        raise sheet.file.fault(f"it does not say what each {named[0].name} is for", remedy)
    supplies: dict[str, dict[str, None]] = {}
    for variable in fitting:
        inside = ", ".join(variable.table[1])
        supplies.setdefault(variable.name, {})[variable.name + f"[{inside}]" * bool(inside)] = None
    flags = {variable.name for variable in fitting if variable.unit == FLAG}
    columns = {domain: names for each in fitting for domain, names in keys(each).items()}
    if contingency := find(("Contingency", "ContingencyName"), sheet.header):
        columns["contingency"] = contingency
    layout = Layout(
        f"a table of {listed(supplies)}",
        "inputs",
        columns=columns,
        values=tuple(
            Value(find((n,), sheet.header), supplies=tuple(s), unit="flag" * (n in flags))
            for n, s in supplies.items()
        ),
    )
    finest = max(fitting, key=lambda v: SCED_RUN in v.table[1])
    if (key := repr((layout, finest.table, finest.grain))) not in timed:
        timed[key] = _timed(sheet, layout, finest)
    return timed[key]


def _timed(sheet: Sheet, layout: Layout, variable: Variable) -> Layout:
    per_run = SCED_RUN in variable.table[1]
    try:
        layout = infer_times(sheet, layout)
    except HubspecError:
        if any(_may_be_time(name) for name in layout.unclaimed(sheet.header)):
            remedy = (
                "give each row its SCEDTimestamp" if per_run else "write them as 2025-04-01 13:15"
            )
            raise sheet.file.fault(f"the times of {variable.name} cannot be read", remedy) from None
        return layout  # the same at all times
    roles = layout.columns.keys()
    if per_run:
        return replace(layout, length=RUN, label="")
    grain = variable.grain
    if "timestamp" not in roles:
        grains = {"interval": Grain.INTERVAL, "hour": Grain.HOUR, "day": Grain.DAY}
        grain = next((each for role, each in grains.items() if role in roles), Grain.MONTH)
    if not grain or grain > variable.grain:
        remedy = f"give one value a {variable.grain.word}" if variable.grain else "drop the times"
        raise sheet.file.fault(f"it gives {variable.name} too often", remedy)
    return replace(layout, length=_LENGTHS[grain])


def _may_be_time(name: str) -> bool:
    return any(word in name.lower() for word in ("date", "time", "hour", "start", "interval"))
