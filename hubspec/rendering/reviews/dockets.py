"""What a review says of a docket."""

from typing import Any

from hubspec.documents.text import shortened
from hubspec.errors import counted, listed
from hubspec.reviewing.docket.history import Docket, Entry

HEADER = ("no.", "date", "kind", "author", "what it does")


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


def rows(docket: Docket) -> list[tuple[str, ...]]:
    return [
        (
            str(each.filed.number or ""), str(each.filed.date or ""), each.filed.kind,
            each.filed.author, _what(each),
        )
        for each in docket.entries
    ]  # fmt: skip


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
    return [
        f"{each.section}: "
        + " → ".join(
            [each.base or "none", *(f"{now} ({filed.label})" for filed, now in each.steps)]
        )
        for each in docket.numbers
    ]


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


def filing_fields(entry: Entry) -> dict[str, Any]:
    filed = entry.filed
    pairs = dict.fromkeys(pair for change in entry.changes for pair in change.numbers)
    return {
        "number": filed.number,
        "date": filed.date and filed.date.isoformat(),
        "kind": filed.kind,
        "author": filed.author,
        "file": filed.path.name,
        "note": entry.note,
        "passages": sum(change.times for change in entry.changes),
        "untracked": entry.untracked,
        "sections": list(dict.fromkeys(change.section for change in entry.changes)),
        "numbers": [{"before": was, "after": now} for was, now in pairs],
        "charge_types": entry.charge_types,
        "cost": entry.cost,
        "decision": entry.decision,
        "effective": entry.effective,
    }


def history_fields(docket: Docket) -> list[dict[str, Any]]:
    return [
        {
            "section": each.section,
            "base": each.base,
            "steps": [{"filing": filed.number, "value": now} for filed, now in each.steps],
        }
        for each in docket.numbers
    ]
