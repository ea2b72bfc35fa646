"""What a review says of a docket."""

from hubspec.documents.text import shortened
from hubspec.errors import counted, listed
from hubspec.rendering.text import ALL, Cells
from hubspec.reviewing.docket.history import Docket, Entry


def headline(docket: Docket) -> str:
    """Where its numbers end, and its last decision."""
    ends = [f"{n.base} becomes {n.steps[-1][1]}" for n in docket.numbers if n.base and n.steps]
    said = [f"{listed(ends, most=3)}."] if ends else []
    for last in [each for each in docket.entries if each.decision][-1:]:
        said.append(f"{last.filed.author}, {last.filed.date}: {last.decision}.")
    return " ".join(said)


def summary(docket: Docket) -> list[str]:
    """Where the request stands."""
    said = [f"The docket has {counted(len(docket.entries), 'file')}."]
    said += [f"Effective: {each.effective}." for each in docket.entries if each.effective][-1:]
    said.append(f"The text reviewed is that of {docket.latest.path.name}.")
    if not docket.is_complete:
        said.append("A later filing could not be read, and may have newer text.")
    return said


def filings(docket: Docket, longest_author: int = ALL) -> Cells:
    rows = []
    for entry in docket.entries:
        filed, author = entry.filed, shortened(entry.filed.author, longest_author)
        number, day = str(filed.number or ""), str(filed.date or "")
        rows.append((number, day, filed.kind, author, _what(entry)))
    return Cells(("no.", "date", "kind", "author", "what it does"), rows, [0])


def _what(entry: Entry) -> str:
    passages = sum(change.times for change in entry.changes)
    sections = listed(dict.fromkeys(c.section for c in entry.changes if c.section), most=3)
    parts = [entry.decision, entry.note if not entry.cost else "estimates the cost"]
    if passages:
        parts.append(f"changes {counted(passages, 'passage')} in {sections}")
    if entry.untracked:
        parts.append(f"{counted(entry.untracked, 'untracked change')}")
    named = "" if entry.filed.number else f"{entry.filed.path.name}: "
    return named + ("; ".join(filter(None, parts)) or "the same language")


def numbers(docket: Docket) -> list[str]:
    """The values that each number has taken, filing by filing."""
    said = []
    for each in docket.numbers:
        steps = (f"{now} ({filed.label})" for filed, now in each.steps)
        said.append(f"{each.section}: {' → '.join([each.base or 'none', *steps])}")
    return said


def charge_types(docket: Docket) -> list[str]:
    return [
        f"{each.filed.label} {verb} {listed(symbols)}."
        for each in docket.entries
        for verb, symbols in each.charge_types.items()
    ]


def costs(docket: Docket) -> list[str]:
    estimates = (each for each in docket.entries if each.cost)
    return [f"{e.filed.label}, {e.filed.date}: {shortened(e.cost, 300)}" for e in estimates]


def decisions(docket: Docket) -> list[str]:
    return [
        f"{each.filed.label}, {each.filed.date}, {each.filed.author}: {each.decision}."
        + (f" Effective: {each.effective}." if each.effective else "")
        for each in docket.entries
        if each.decision
    ]
