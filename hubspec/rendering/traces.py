"""What `trace` found."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.tracing.alignment import Item
from hubspec.tracing.equivalence import Status
from hubspec.tracing.trace import Trace

_KINDS = {
    "bus": "bus rows",
    "formula": "formulas",
    "variable": "variable rows",
    "constant": "constants",
    "row": "table rows",
}


def screen(trace: Trace, everything: bool = False) -> str:
    differing = [item for item in trace.items if item.differs]
    declared = [item for item in trace.items if item.declared]
    rules = f"the rules of {trace.day}" + f" with {listed(trace.revisions)}" * bool(trace.revisions)
    if differing:
        verdict = f"FAIL  The document differs from {rules} in {counted(len(differing), 'place')}."
    else:
        but = f", but for {counted(len(declared), 'difference')} that the rulebook declares"
        verdict = f"OK  The document agrees with {rules}{but * bool(declared)}."
    counts = Counter((item.kind, item.status) for item in trace.items)
    statuses = [each for each in Status if any(status is each for _, status in counts)]
    rows = [(name, *(counts[kind, each] for each in statuses)) for kind, name in _KINDS.items()]
    table = text.table(("", *statuses), (row for row in rows if any(row[1:])), range(1, 9))
    lines = [text.wrapped(verdict), "", *table]
    unboxed = (
        f"{name} is in the document's own text, but not in force on {trace.day}."
        for name in trace.unboxed
    )
    lines += text.bullets("Unboxed", unboxed)
    lines += _listed("Differences", differing, True)
    lines += _listed("Declared differences", declared, False)
    others = [
        i
        for i in trace.items
        if not i.differs and not i.declared and (everything or i.status is not Status.SAME)
    ]
    lines += _listed("Other items", others, everything) if everything or len(others) < 20 else []
    inferred = sum(item.status is Status.SAME and bool(item.detail) for item in trace.items)
    sums = [
        f"In {counted(inferred, 'formula')} the text has lost a Σ or its index, which is not "
        "compared."
    ]
    draft = ["--draft FILE writes the revision that catches up."] * bool(differing)
    lines += text.bullets(
        "Notes",
        [
            *trace.notes,
            *sums * bool(inferred),
            "Prose is not compared, but for the figures of constants.",
            *draft,
        ],
    )
    return text.printable("\n".join(lines))


def _listed(title: str, items: list[Item], with_texts: bool) -> list[str]:
    lines = ["", title] * bool(items)
    for item in items:
        where = (
            item.section
            + item.paragraph
            + f", grey box of {listed(item.grey_box)}" * bool(item.grey_box)
        )
        why = "".join(
            f": {each}" for each in (item.detail,) if each
        ) + f" ({item.declared})" * bool(item.declared)
        lines.append(
            text.wrapped(f"{where}, {item.kind} {item.symbol}: {item.status}{why}", "  - ")
        )
        texts = (("document", item.document), ("rulebook", item.rulebook)) if with_texts else ()
        lines += (text.wrapped(words, f"      {side}: ") for side, words in texts if words)
    return lines


def as_dict(trace: Trace) -> dict[str, Any]:
    return {
        "schema": "hubspec.trace/1",
        "ok": trace.ok,
        "day": str(trace.day),
        "revisions": list(trace.revisions),
        "unboxed": list(trace.unboxed),
        "counts": {
            status.value: sum(item.status is status for item in trace.items) for status in Status
        },
        "items": [
            asdict(item) | {"status": item.status.value, "grey_box": list(item.grey_box)}
            for item in trace.items
        ],
        "notes": list(trace.notes),
    }
