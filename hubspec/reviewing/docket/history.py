"""Follows a docket: what each filing changed, each number's history, costs and decisions."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from hubspec.compiling import words
from hubspec.documents.reading import DOCUMENT_SUFFIXES, files_in, read_document
from hubspec.documents.sections import Filing
from hubspec.errors import HubspecError, listed
from hubspec.progress import Progress, tracked
from hubspec.reviewing.docket.filings import BALLOT, Filed, by_name, with_cover
from hubspec.reviewing.redline.changes import (
    UNTRACKED,
    Change,
    grouped,
    new_figures,
    tracked_changes,
)
from hubspec.reviewing.redline.since import changes_since

_GIVE = "give a folder with the Word files of one revision request"


@dataclass(frozen=True)
class Entry:
    """One filing, and what it changes since the last one with language."""

    filed: Filed
    changes: list[Change] = field(default_factory=list)  # those that are tracked
    untracked: int = 0  # the other passages that differ, as when ERCOT updates the base text
    cover: dict[str, str] = field(default_factory=dict)
    note: str = ""  # why it is only listed
    is_unread: bool = False
    charge_types: dict[str, list[str]] = field(default_factory=dict)  # under what it does to them

    def field_like(self, part: str) -> str:
        return next((value for name, value in self.cover.items() if part in name), "")

    @property
    def cost(self) -> str:
        return self.field_like("Estimated Cost")

    @property
    def decision(self) -> str:
        return self.cover.get("Action", "")

    @property
    def effective(self) -> str:
        return self.field_like("Effective Date")


@dataclass(frozen=True)
class NumberHistory:
    """One figure's values, filing by filing. `base` is the Protocols', or "" for a new figure."""

    section: str
    base: str
    steps: list[tuple[Filed, str]]


@dataclass(frozen=True)
class Docket:
    """A request's filings. `latest` is the last one with language, whose text is reviewed."""

    entries: list[Entry]
    numbers: list[NumberHistory]
    latest: Filed

    @property
    def is_complete(self) -> bool:
        """Whether every filing after the latest text could be read."""
        later = self.entries[[each.filed for each in self.entries].index(self.latest) :]
        return not any(each.is_unread for each in later)


def follow(folder: Path, progress: Progress | None = None) -> tuple[Docket, Filing]:
    files = [by_name(path) for path in files_in(folder)]
    read = [_opened(each, files) for each in tracked(files, "Reading", progress)]
    read.sort(key=lambda pair: _position(pair[0].filed, all(each.number for each in files)))
    names = dict.fromkeys(x.filed.revision for x, filing in read if filing and x.filed.revision)
    if len(names) > 1:
        message = f"this folder holds filings of {listed(names)}"
        raise HubspecError(message, place=str(folder), remedy=_GIVE)
    entries, numbers = [], _Numbers()
    latest: tuple[Filed, Filing] | None = None
    for entry, filing in read:
        if filing:
            earlier = latest[1] if latest else None
            changes = changes_since(earlier, filing) if earlier else tracked_changes(filing)
            own = [each for each in changes if each.author != UNTRACKED]
            entry = replace(entry, changes=grouped(own), untracked=len(changes) - len(own))
            entry = replace(entry, charge_types=_charge_types(earlier, filing))
            numbers.note(entry.filed, filing, own)
            latest = entry.filed, filing
        entries.append(entry)
    if not latest:
        notes = (f"{entry.filed.path.name}: {entry.note}" for entry in entries[:8])
        message = "no file in this folder has Protocol language"
        raise HubspecError(message, place="\n  ".join([str(folder), *notes]), remedy=_GIVE)
    return Docket(entries, numbers.histories, latest[0]), latest[1]


def _charge_types(earlier: Filing | None, filing: Filing) -> dict[str, list[str]]:
    def added_and_removed(each: Filing | None) -> tuple[set[str], set[str]]:
        was, now = (
            {f.name for f in formulas if words.says("charge symbol", f.name)}
            for formulas in ((each.before.formulas, each.after.formulas) if each else ((), ()))
        )
        return now - was, was - now

    (had_added, had_removed), (added, removed) = map(added_and_removed, (earlier, filing))
    done = {
        "adds": added - had_added,
        "removes": removed - had_removed,
        "no longer adds": had_added - added,
        "no longer removes": had_removed - removed,
    }
    return {verb: sorted(symbols) for verb, symbols in done.items() if symbols}


def _position(filed: Filed, are_numbered: bool) -> tuple[object, ...]:
    number, day = filed.number or 0, filed.date or date.max
    return (number, day) if are_numbered else (day, number)


def _opened(filed: Filed, files: list[Filed]) -> tuple[Entry, Filing | None]:
    """A file's entry, and its filing if that has language. Of several copies, Word's is read."""

    def rank(each: Filed) -> int:
        return [*DOCUMENT_SUFFIXES, each.path.suffix.lower()].index(each.path.suffix.lower())

    def is_twin(each: Filed) -> bool:
        numbered = filed.number and (each.revision, each.number) == (filed.revision, filed.number)
        return each.path.stem == filed.path.stem or bool(numbered and each.kind == filed.kind)

    best, suffix = min(filter(is_twin, files), key=rank), filed.path.suffix.lower()
    if filed.kind == BALLOT:
        return Entry(filed, note="a ballot, not read"), None
    if rank(best) < rank(filed):
        return Entry(filed, note=f"a copy of the {best.path.suffix} file"), None
    if suffix not in DOCUMENT_SUFFIXES:
        note = f"a {suffix or 'nameless'} file, not read"
        return Entry(filed, note=note, is_unread=suffix == ".pdf" and bool(filed.number)), None
    try:
        filing = Filing.of(read_document(filed.path))
    except HubspecError as error:
        is_filing = bool(filed.number) and "not a revision request" not in error.message
        return Entry(filed, note=error.message.partition(":")[0], is_unread=is_filing), None
    entry = Entry(with_cover(filed, filing.cover), cover=filing.cover.itemized)
    if not filing.has_language:
        return replace(entry, note="proposes no text"), None
    return entry, filing


class _Numbers:
    """Builds each figure's history, a filing at a time.

    A figure of the Protocols is known by its section and its value there. One that a filing inserts
    is followed through the changes that replace it.
    """

    def __init__(self) -> None:
        self._standing: dict[tuple[str, str], list[str]] = {}
        self._based: dict[tuple[str, str], NumberHistory] = {}
        self._previous: Filed | None = None
        self.histories: list[NumberHistory] = []

    def note(self, filed: Filed, filing: Filing, since: list[Change]) -> None:
        net = tracked_changes(filing, layered=False)
        values: dict[tuple[str, str], list[str]] = {key: [] for key in self._standing}
        for change in net:
            for was, now in change.numbers:
                if (key := (change.title, was)) not in self._based:
                    self._based[key] = self._new(change.section, was)
                values.setdefault(key, []).append(now)
        for key, own in values.items():
            known, own = self._standing.get(key, []), list(dict.fromkeys(own)) or [key[1]]
            if own != known:
                new = [each for each in own if each not in known] or own
                self._based[key].steps.append((filed, " and ".join(new)))
            self._standing[key] = own
        self._note_inserted(filed, filing, net, since)

    def _note_inserted(
        self, filed: Filed, filing: Filing, net: list[Change], since: list[Change]
    ) -> None:
        def stepped(section: str, figure: str) -> NumberHistory | None:
            own = (each for each in self.histories if each.section == section)
            return next((h for h in own if any(figure == step for _, step in h.steps[-2:])), None)

        for section, was, now in dict.fromkeys((c.section, *p) for c in since for p in c.numbers):
            history = stepped(section, was)
            if self._previous and not history and not stepped(section, now):
                history = self._new(section, "")
                history.steps.append((self._previous, was))
            if history and not history.base and history.steps[-1][1] != now:
                history.steps.append((filed, now))
        for each in new_figures(net, filing.before):
            if not stepped(each.section, each.figure):
                self._new(each.section, "").steps.append((filed, each.figure))
        self._previous = filed

    def _new(self, section: str, base: str) -> NumberHistory:
        self.histories.append(NumberHistory(section, base, []))
        return self.histories[-1]
