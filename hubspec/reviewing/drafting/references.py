"""Cross-references that no longer lead where they should."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from hubspec.checks.finding import Severity
from hubspec.documents.citations import SECTION, quoted, title_key
from hubspec.documents.differences import likeness
from hubspec.documents.labels import LABEL
from hubspec.documents.outline import Passage
from hubspec.documents.sections import Text
from hubspec.reviewing.finding import Finding, at

CODE = "stale-reference"
_PARAGRAPH = re.compile(rf"\b(?:[Pp]aragraph|[Ii]tem) ((?:{LABEL})+) (above|below)\b")
_FEWEST_NEIGHBOURS, _ALIKE = 3, 0.75


def check(text: Text) -> Iterator[Finding]:
    yield from _titles(text)
    yield from {each.lines: each for each in (*_misplaced(text), *_odd_rows(text))}.values()
    for section in text.sections:
        paths = {passage.place.labels for passage in section.passages}
        known = {"".join(path[start:]) for path in paths for start in range(len(path))}
        for passage, found in _matches(_PARAGRAPH, section.passages):
            if known and found[1] not in known and not passage.instruction:
                message = f"It cites {found[0]}, but Section {section.number} has no {found[1]}."
                # Labels four deep repeat the first level's, so their path is only a guess.
                is_deep = any(len(path) > 3 for path in paths) and found[1].count("(") > 2
                severity = Severity.NOTE if is_deep else Severity.WARNING
                yield _stale(passage, found, severity, message)


def renumbered(before: Text, after: Text) -> Iterator[Finding]:
    """References to a paragraph above or below, left as they were though the redline moved it."""
    old = {passage.line: passage for passage in before.passages}
    new = {passage.line: passage for passage in after.passages}
    for passage, found in _matches(_PARAGRAPH, after.passages):
        earlier = old.get(passage.line)
        if earlier and _was_cited(found, earlier) and not passage.instruction:
            meant, now = _cited(before, earlier, found), _cited(after, passage, found)
            moved = new.get(meant.line) if meant else None
            if meant and moved and moved is not now and moved.label not in ("", meant.label):
                message = f"It cites {found[0]}, which this redline renumbers {moved.label}."
                yield _stale(passage, found, Severity.ERROR, message)


def _was_cited(found: re.Match[str], earlier: Passage) -> bool:
    def times(text: str) -> int:
        return sum(each[1] == found[1] for each in _PARAGRAPH.finditer(text))

    return 0 < times(earlier.text) <= times(found.string)


def _cited(text: Text, source: Passage, found: re.Match[str]) -> Passage | None:
    """The nearest paragraph with that label, in the direction given."""
    fitting = [
        each
        for each in text.passages
        if each.label and each.place.section == source.place.section
        if each.place.paragraph.endswith(found[1])
        and (each.line < source.line) == (found[2] == "above")
        if each.place.boxes == source.place.boxes[: len(each.place.boxes)]
    ]
    return min(fitting, key=lambda each: abs(each.line - source.line), default=None)


def _matches(
    pattern: re.Pattern[str], passages: list[Passage]
) -> Iterator[tuple[Passage, re.Match[str]]]:
    return ((each, found) for each in passages for found in pattern.finditer(each.text))


def _stale(passage: Passage, found: re.Match[str], severity: Severity, message: str) -> Finding:
    return replace(at(passage, CODE, severity, found[1], message), quote=quoted(passage, found))


def _titles(text: Text) -> Iterator[Finding]:
    """Finds citations whose section number and title do not agree."""
    titles: dict[str, list[str]] = defaultdict(list)
    for section in text.sections:
        titles[section.number].append(section.title)
    numbers = {title_key(t): n for n, all_ in titles.items() for t in all_ if len(t) > 20}
    for passage, found in _matches(SECTION, text.passages):
        # An attachment cites its own sections by their own numbers.
        inside = f"{passage.place.section.partition('.')[0]}.{found[1]}"
        own = titles.get(found[1], []) + (titles.get(inside, []) if inside[2:3].isalpha() else [])
        cited = title_key(found[2] or "")
        if not cited or any(cited.startswith(title_key(title)) for title in own):
            continue
        fits = max((key for key in numbers if cited.startswith(key)), key=len, default="")
        ends = fits and any(title_key(part) == fits for part in _beginnings(found[2]))
        if ends:
            message = f"It cites Section {found[1]} by the title of Section {numbers[fits]}."
            yield _stale(passage, found, Severity.WARNING, message)
        elif own and found[2].split()[:2] == found[2].title().split()[:2] and not _is_listed(found):
            message = f"It cites Section {found[1]} by another title than its own, “{own[0]}”."
            yield _stale(passage, found, Severity.NOTE, message)


def _is_listed(found: re.Match[str]) -> bool:
    """Whether the words are one more item and no title, as in "Section 1, Section 2, Others"."""
    return bool(re.search(r"Section [0-9.]+, $", found.string[: found.start()]))


def _beginnings(words: str) -> Iterator[str]:
    """Where a cited title may end: at a comma, or with the sentence."""
    return (words[: end.start()] for end in re.finditer(r",|\)|$", words))


def _within(number: str, outer: str) -> bool:
    return f"{number}.".startswith(f"{outer}.")


def _misplaced(text: Text) -> Iterator[Finding]:
    """Finds rows that cite a section next to the one with the symbol's formula.

    The rows beside one that cite the same section are stale too, if their namesakes in other tables
    cite the right one.
    """
    homes: dict[str, set[str]] = defaultdict(set)
    for formula in text.formulas:
        homes[formula.name].add(formula.place.section)
    tables = [table for section in text.sections for table in section.tables]
    cited = {row: list(SECTION.finditer(row.passage.text)) for t in tables for row in t.rows}
    elsewhere: dict[str, set[str]] = defaultdict(set)
    for row, found in cited.items():
        elsewhere[row.target.name].update(each[1] for each in found)
    numbers = {number for each in elsewhere.values() for number in each}
    for table in tables:
        rows = {row: cited[row][0] for row in table.rows if len(cited[row]) == 1}
        moved: dict[str, str] = {}
        for row, match in rows.items():
            own, parent = homes[row.target.name], match[1].rpartition(".")[0]
            is_right = any(_within(a, match[1]) or _within(match[1], a) for a in own)
            depth = match[1].count(".") + 1
            meant = {".".join(a.split(".")[:depth]) for a in own if _within(a, parent)} & numbers
            if meant and not is_right and row.passage.place.section not in own:
                moved[match[1]] = min(meant)
        for row, match in rows.items():
            name, right = row.target.name, moved.get(match[1], "")
            home = next((each for each in sorted(homes[name]) if _within(each, right)), "")
            if right and (home or right in elsewhere[name]):
                why = f"its formula is in Section {home}" if home else f"another cites {right}"
                message = f"The row of {name} cites Section {match[1]}, but {why}."
                yield _stale(row.passage, match, Severity.WARNING, message)


def _odd_rows(text: Text) -> Iterator[Finding]:
    """Finds a row that cites another section than its neighbours do, in much the same words."""
    for table in (table for section in text.sections for table in section.tables):
        citing = list(_matches(SECTION, [row.passage for row in table.rows]))
        for passage, found in citing:
            beside = Counter(m[1] for p, m in citing if likeness(passage.text, p.text) > _ALIKE)
            usual, times = beside.most_common(1)[0]
            if beside[found[1]] == 1 and times >= _FEWEST_NEIGHBOURS:
                message = (
                    f"This row cites Section {found[1]}, where {times} rows beside it cite "
                    f"Section {usual} in much the same words."
                )
                yield _stale(passage, found, Severity.WARNING, message)
