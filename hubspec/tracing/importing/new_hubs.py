"""A printed hub's name and bus table, as a statement of the rule language."""

import re
from collections import Counter
from dataclasses import replace

from hubspec.documents.sections import PrintedSection
from hubspec.documents.subscripts import is_index
from hubspec.documents.text import plain
from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.rulebook.model import HUB
from hubspec.rulebook.program import Program
from hubspec.tracing.importing.translation import identifier
from hubspec.tracing.parts import buses_of, included_sections, short_name


def printed_hub(
    printed: PrintedSection, program: Program, old: s.Hub | None
) -> tuple[s.Hub, list[str]]:
    """The hub, and what a person must look at."""
    rows, marks, buses = buses_of(printed), [], []
    stems = Counter(row.name.removesuffix(f"_{row.kv}") for row in rows)
    for at, row in enumerate(rows, 1):
        stem = row.name.removesuffix(f"_{row.kv}")
        name = stem if stems[stem] > 1 else row.name
        if re.fullmatch(r"\w[\w.-]* [0-9]+(\.[0-9]+)?", f"{name} {row.kv}", re.ASCII):
            buses.append(s.Bus(row.number if row.number.isdecimal() else str(at), name, row.kv))
        else:
            marks.append(f"the bus row “{plain(row.passage.text)}” cannot be read, and is left out")
    hubs = {hub.section: hub.name for hub in program.hubs.values()}
    cited = included_sections(printed)
    includes = tuple(Ref(hubs[number]) for number in cited if number in hubs)
    marks += [f"Section {number} has no hub to include" for number in cited if number not in hubs]
    if old:
        return replace(old, includes=includes, items=tuple(buses)), marks
    subscripts = printed.formulas[0].target.subscripts if printed.formulas else ()
    named = (each.name for each in subscripts if not is_index(each.name))
    name = identifier(next(named, "") or short_name(printed.title) or printed.title)
    # The table's last column is all that the Protocols say of the Settlement Point's name.
    column = plain(rows[0].passage.cells[3]) if rows and len(rows[0].passage.cells) > 3 else ""
    short = identifier(column or name).upper()
    patterns = program.domains[HUB].patterns if HUB in program.domains else ()
    point = (patterns or ("*",))[0].replace("*", short)
    title = re.sub(r"\s*\([^()]*\)\s*$", "", printed.title)
    return s.Hub(name, title, point, (short,), includes, items=tuple(buses)), marks
