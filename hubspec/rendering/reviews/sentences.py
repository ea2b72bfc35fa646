"""What a review's screen and its page both say."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from hubspec.checks.finding import Severity
from hubspec.documents.differences import DELETED, Segment
from hubspec.documents.text import plain, shortened
from hubspec.errors import counted, listed
from hubspec.rendering.reviews import dockets, money
from hubspec.rendering.text import Cells
from hubspec.reviewing.backtest import Backtest
from hubspec.reviewing.effects import Effect, Verdict
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.redline.changes import Change
from hubspec.reviewing.result import Review
from hubspec.rulebook.model import Hub

_CHANGED = (Verdict.DIFFERS, Verdict.ADDED, Verdict.REMOVED)
_LONGEST_ROW, _MOST_AUTHORS = 60, 3
_FATES = {
    Verdict.DIFFERS: "can take another value",
    Verdict.UNDECIDED: "is neither proved equal nor shown to differ",
    Verdict.EQUAL: "is proved to keep its value",
}
_FATES_DOWNSTREAM = {
    Verdict.UNDECIDED: "neither proved equal nor shown to differ",
    Verdict.EQUAL: "proved equal",
}


def tally(findings: list[Finding]) -> str:
    counts = Counter(finding.severity for finding in findings)
    return listed(counted(counts[each], each.value) for each in Severity if counts[each])


def faults(review: Review, introduced: bool) -> list[Finding]:
    serious = (each for each in review.findings if each.severity is not Severity.NOTE)
    return [each for each in serious if each.introduced == introduced]


def own_findings(review: Review) -> list[tuple[str, list[Finding]]]:
    """The faults and the notes that the revision brings in, each under its heading."""
    notes = [f for f in review.findings if f.introduced and f.severity is Severity.NOTE]
    return [(f"Faults that it {_verb(review)}", faults(review, True)), ("Notes", notes)]


def older_findings(review: Review) -> list[tuple[str, list[Finding]]]:
    notes = [f for f in review.findings if not f.introduced and f.severity is Severity.NOTE]
    return [("Faults that it inherits", faults(review, False)), ("Notes on the older text", notes)]


def _verb(review: Review) -> str:
    # With no change to show, nothing says that a fault is new.
    return "has" if review.is_unmarked and not review.changes else "introduces"


def verdict(review: Review) -> str:
    return "FAIL" if not review.ok else "OK" if review.is_complete else "INCOMPLETE"


def headline(review: Review) -> str:
    if not review.has_language:
        return "It proposes no Protocol language, so there is nothing to check."
    places = sum(change.times for change in review.changes)
    names = dict.fromkeys(change.author for change in review.changes)
    authors = listed(names) if len(names) <= _MOST_AUTHORS else counted(len(names), "author")
    since = f" since {Path(review.since).name}" if review.since else ""
    by = "" if authors == review.revision else f", by {authors}"
    if places:
        sections = counted(len(review.sections), "section")
        changed = f"It changes {counted(places, 'passage')} in {sections}{since}{by}."
    elif review.is_unmarked:
        changed = "It has no tracked changes."
    else:
        changed = f"It shows no change{since}."
    new, old = (tally(faults(review, introduced)) for introduced in (True, False))
    said = [
        dockets.headline(review.docket) if review.docket else "",
        money.headline(review),
        changed,
        f"It {_verb(review)} {new}." if new else "No check finds a fault that it introduces.",
        "" if review.is_complete else "Not every change could be followed: see Not checked.",
        f"It inherits {old}." if old else "",
    ]
    return " ".join(filter(None, said))


def number_sentences(review: Review) -> list[str]:
    replaced = (f"{was} becomes {now}, in {at}" for was, now, at in number_rows(review))
    return [*replaced, *money.figure_sentences(review)]


def number_rows(review: Review, most: int = 3) -> list[tuple[str, str, str]]:
    """Each figure that changes, what it becomes, and where."""
    places: dict[tuple[str, str], list[str]] = {}
    for change in review.numbers:
        for pair in change.numbers:
            places.setdefault(pair, []).extend([change.place, *change.also])
    return [(*pair, _where(at, most)) for pair, at in places.items()]


def _where(places: list[str], most: int) -> str:
    """Counts the places, and names each paragraph once, however often it has the figure."""
    paragraphs = dict.fromkeys(places)
    noun = " paragraphs" if len(paragraphs) > most else ""
    return f"{counted(len(places), 'place')}: {listed(paragraphs, most=most)}{noun}"


def restored_sentences(review: Review) -> list[str]:
    sections = listed(review.restored, most=40)
    return [f"Later changes undo all those in {sections}."] if sections else []


def in_context(change: Change, context: int, most: int) -> Iterator[Segment]:
    """The changed words, with a few of those around them. A long row that goes is only named."""
    last = len(change.segments) - 1
    if change.kind == "table row" and not change.after and len(change.before) > _LONGEST_ROW:
        yield Segment(DELETED, f"{change.before.partition(' | ')[0]} | …")
        return
    for at, (kind, words) in enumerate(change.segments):
        if kind:
            yield Segment(kind, shortened(words, most))
        elif len(words) <= 2 * context:
            yield Segment(kind, words)
        else:
            head, tail = words[:context].rpartition(" ")[0], words[-context:].partition(" ")[2]
            before, after = f"{head} " if at else "", f" {tail}" if at < last else ""
            yield Segment(kind, f"{before}…{after}")


def place_in_section(change: Change) -> str:
    where = change.place.removeprefix(change.section).lstrip(", ") or change.kind
    return f"{where} ({change.times} places)" if change.also else where


def overlap_sentences(review: Review) -> list[str]:
    return [
        f"{name} also proposes revisions to {listed(sections, most=6) or 'this text'}."
        for name, sections in review.overlaps.items()
    ]


def effect_sentence(effect: Effect) -> str:
    subscripts = (each for variable in effect.variables for each in variable.subscripts)
    hubs = listed(dict.fromkeys(x.name for x in subscripts if isinstance(x, Hub)), most=3)
    where = f" in {listed(effect.sections, most=4)}" + (f" ({hubs})" if hubs else "")
    fate = effect.difference or _FATES.get(effect.verdict, f"is {effect.verdict}")
    sentence = f"{effect.symbol}{where}{', downstream,' if effect.is_downstream else ''} {fate}"
    case = effect.counterexample
    return f"{sentence}: {money.case_words(case)}." if case else f"{sentence}."


def meaning_sentences(review: Review) -> list[str]:
    """Its effects on the rules. Symbols that are added, removed or downstream share sentences."""
    if not (meaning := review.meaning):
        return []
    sentences = ["It is proved to change no result."] if meaning.changes_nothing else []
    if not meaning.runs:
        sentences.append("The rules do not run with it, so its effects are known only in part.")
    elif not meaning.is_whole and not any(e.verdict in _CHANGED for e in meaning.effects):
        sentences.append(
            "What was imported shows no change of value, but that proves nothing of the rest of "
            "the document: see Not checked."
        )
    compared = [e for e in meaning.effects if e.verdict not in (Verdict.ADDED, Verdict.REMOVED)]
    sentences += (effect_sentence(e) for e in compared if e.counterexample or not e.is_downstream)
    for verdict, fate in _FATES_DOWNSTREAM.items():
        if own := [each for each in compared if each.is_downstream and each.verdict is verdict]:
            sentences.append(f"Downstream, {fate}: {listed(dict.fromkeys(e.symbol for e in own))}.")
    for verdict in (Verdict.ADDED, Verdict.REMOVED):
        if own := [each for each in meaning.effects if each.verdict is verdict]:
            sections = listed(dict.fromkeys(n for each in own for n in each.sections), most=4)
            symbols = listed((each.symbol for each in own), most=20)
            sentences.append(f"{verdict.capitalize()} in {sections}: {symbols}.")
    return sentences


def backtest_table(tested: Backtest, by_month: bool = False) -> Cells:
    keys = ["symbol", "point", "month"] if by_month else ["symbol", "point"]
    figures = ["intervals", "changed", "mean price", "mean change", "worst"]
    rows = [
        [
            *(row[name] for name in keys),
            f"{row['intervals']:,}",
            "new" if row["before"] is None else f"{row['changed']:,}",
            f"{row['after'] if row['before'] is None else row['before']:,.2f}",
            "" if row["mean"] is None else f"{row['mean']:+,.4f}",
            "" if row["worst"] is None else f"{row['worst']:+,.2f}",
            f"{row['worst_at']:%Y-%m-%d %H:%M}" if row["worst_at"] else "",
        ]
        for row in tested.summary(by_month).to_dicts()
    ]
    return Cells([*keys, *figures, "worst at"], rows, range(len(keys), len(keys) + len(figures)))


def finding_head(finding: Finding) -> str:
    by = f", by {finding.author}" if finding.author else ""
    at = f" at {finding.place}" if finding.place else ""
    return f"{finding.severity}{at}{by} [{finding.code}]"


def unchecked_sentences(review: Review, everything: bool = True) -> list[str]:
    """First the changes that were not followed, then what is left out in any case."""
    unread = [
        f"{f.target.name} in {f.place} is not parsed, as {f.unread}: "
        f"“{shortened(plain(f.quote), 70)}”"
        for f in review.unread
    ]
    total, parsed = len(review.formulas), len(review.formulas) - len(unread)
    count = f"Of {counted(total, 'formula')}, {parsed:,} parse and {review.executable:,} run."
    if unread and not everything:
        names = dict.fromkeys(f"{f.target.name} ({f.place.section})" for f in review.unread)
        count, unread = f"{count} Not parsed: {listed(names, most=8)}.", []
    counts = [count] if review.executable < total else []
    return [*review.unfollowed, *review.unchecked, *counts, *unread]


def by_section(review: Review) -> dict[tuple[str, str, str], list[Change]]:
    """By section and author, in the changes' own order, which is that of time."""
    groups: dict[tuple[str, str, str], list[Change]] = {}
    for change in review.changes:
        groups.setdefault((change.section, change.title, change.author), []).append(change)
    return groups


def sections_table(review: Review, width: int) -> Cells:
    """How many passages change in each section, and by whom. Long cells are cut to `width`."""
    counts: dict[str, Counter[str]] = {section: Counter() for section in review.sections}
    for change in review.changes:
        for place in (change.place, *change.also):
            section = place.partition("(")[0].partition(",")[0]
            counts.setdefault(section, Counter())[change.author] += 1
    rows = []
    for section, by in counts.items():
        if by:
            title = shortened(review.titles.get(section, ""), width)
            rows.append((section, title, f"{by.total():,}", shortened(", ".join(by), width)))
    return Cells(("section", "title", "passages", "by"), rows, [2])
