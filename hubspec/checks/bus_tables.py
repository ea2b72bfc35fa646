"""Bus tables with a name twice, or with rows out of order."""

from collections.abc import Iterator

from hubspec.checks.finding import Finding, Severity
from hubspec.language import statements as s
from hubspec.rulebook.program import Program
from hubspec.rulebook.resolving.hubs import bus_rows


def check(program: Program) -> Iterator[Finding]:
    for section in program.sections:
        for hub in (node for node in s.statements_in(section) if isinstance(node, s.Hub)):
            yield from faults_in(bus_rows(hub), hub.name, section.number)


def faults_in(rows: list[s.Bus], hub: str, section: str) -> Iterator[Finding]:
    seen: dict[str, s.Bus] = {}
    previous = 0
    for bus in rows:
        where = (bus.span, section, hub)
        if (first := seen.setdefault(bus.name, bus)) is not bus:
            severity = Severity.ERROR if first.kv == bus.kv else Severity.WARNING
            message = f"{bus.name} is in rows {first.row} and {bus.row} of {hub}"
            yield Finding("duplicate-hub-bus", severity, message, *where, "name each once")
        if int(bus.row) != previous + 1:
            message = f"row {bus.row} of {hub} stands where row {previous + 1} should"
            remedy = "look for a lost row, or renumber"
            yield Finding("row-numbering", Severity.WARNING, message, *where, remedy)
        previous = int(bus.row)
