"""The rulebook's check of bus tables, on a printed one."""

from collections.abc import Iterator
from dataclasses import replace

from hubspec.checks.bus_tables import faults_in
from hubspec.documents.sections import Text
from hubspec.grouping import group_by
from hubspec.language.source import NOWHERE
from hubspec.language.statements import Bus
from hubspec.reviewing.finding import Finding, at


def check(text: Text) -> Iterator[Finding]:
    for section in text.sections:
        for rows in group_by(section.buses, lambda row: row.passage.place.boxes).values():
            buses = [
                Bus(row.number if row.number.isdecimal() else str(n + 1), row.name, row.kv,
                    span=replace(NOWHERE, line=n))
                for n, row in enumerate(rows)
            ]  # fmt: skip
            for fault in faults_in(buses, "the table", section.number):
                row = rows[fault.span.line]
                message = f"{fault.message[0].upper()}{fault.message[1:]}."
                yield at(row.passage, fault.code, fault.severity, row.name, message)
