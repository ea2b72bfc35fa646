"""A trace's screen and its JSON, and the sentences that its page shares."""

from collections import Counter

from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rendering.json_values import Json, document
from hubspec.tracing.equivalence import Status
from hubspec.tracing.items import Item
from hubspec.tracing.trace import LACKING, Trace

_MOST_LISTED = 20
_KINDS = {
    "bus": "bus rows",
    "formula": "formulas",
    "variable": "variable rows",
    "constant": "constants",
    "row": "table rows",
}


def verdict(trace: Trace) -> str:
    rules = f"the rules of {trace.day}"
    rules += f" with {listed(trace.revisions)}" if trace.revisions else ""
    if differing := sum(item.differs for item in trace.items):
        return f"The document differs from {rules} in {counted(differing, 'place')}."
    unheld = sum(item.declared.startswith(LACKING) for item in trace.items)
    declared = sum(bool(item.declared) for item in trace.items) - unheld
    but = [f"{counted(declared, 'difference')} that the rulebook declares"] if declared else []
    but += [f"{unheld:,} in grey boxes of revisions that it lacks"] if unheld else []
    return f"The document agrees with {rules}{', but for ' if but else ''}{' and '.join(but)}."


def tally(trace: Trace) -> text.Cells:
    """How many items of each kind have each status."""
    counts = Counter((item.kind, item.status) for item in trace.items)
    statuses = [each for each in Status if any(status is each for _, status in counts)]
    rows = [
        [name, *(str(counts[kind, each]) for each in statuses)]
        for kind, name in _KINDS.items()
        if any(counts[kind, each] for each in statuses)
    ]
    return text.Cells(["", *statuses], rows, range(1, len(statuses) + 1))


def notes(trace: Trace) -> list[str]:
    found = list(trace.notes)
    if inferred := sum(item.status is Status.SAME and bool(item.detail) for item in trace.items):
        formulas = counted(inferred, "formula")
        found.append(f"In {formulas} the text has lost a Σ or its index, which is not compared.")
    return [*found, "Prose is not compared, but for the figures of constants."]


def finding(item: Item) -> str:
    detail = f": {item.detail}" if item.detail else ""
    declared = f" ({item.declared})" if item.declared else ""
    return f"{item.kind} {item.symbol}: {item.status}{detail}{declared}"


def place_of(item: Item) -> str:
    box = f", grey box of {listed(item.grey_box)}" if item.grey_box else ""
    return f"{item.section}{item.paragraph}{box}"


def screen(trace: Trace, everything: bool = False) -> str:
    differing = [item for item in trace.items if item.differs]
    declared = [item for item in trace.items if item.declared]
    answer = f"{'OK' if trace.ok else 'FAIL'}  {verdict(trace)}"
    lines = [text.wrapped(answer), "", *text.table(*tally(trace))]
    unboxed = (
        f"{name} is in the document's own text, but not in force on {trace.day}."
        for name in trace.unboxed
    )
    lines += text.bullets("Unboxed", unboxed)
    lines += _listed("Differences", differing, True)
    others = [
        item
        for item in trace.items
        if not item.differs and not item.declared and (everything or item.status is not Status.SAME)
    ]
    unlisted = []
    for title, items in (("Declared differences", declared), ("Other items", others)):
        if everything or len(items) < _MOST_LISTED:
            lines += _listed(title, items, everything and items is others)
        else:
            unlisted = ["--all lists every item, and --report sets each beside its source."]
    draft = ["--draft FILE writes the revision that catches up."] if differing else []
    lines += text.bullets("Notes", [*notes(trace), *unlisted, *draft])
    return text.joined(lines)


def _listed(title: str, items: list[Item], with_texts: bool) -> list[str]:
    lines = ["", title] if items else []
    for item in items:
        lines.append(text.wrapped(f"{place_of(item)}, {finding(item)}", "  - "))
        texts = (("document", item.document), ("rulebook", item.rulebook)) if with_texts else ()
        lines += (text.wrapped(words, f"      {side}: ") for side, words in texts if words)
    return lines


def as_dict(trace: Trace) -> Json:
    counts = {each.value: sum(item.status is each for item in trace.items) for each in Status}
    return document("hubspec.trace/1", trace, "ok day revisions unboxed notes items", counts=counts)
