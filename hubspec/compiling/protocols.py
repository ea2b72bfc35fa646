"""A user's copy of the Protocols, read once and then kept in the cache."""

import pickle
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from hubspec.compiling.copies import Shape, shapes_of
from hubspec.compiling.glossary import Glossary
from hubspec.compiling.graph import PROTOCOLS, Node, printed_nodes
from hubspec.documents.citations import Citation, citations_in, title_key
from hubspec.documents.reading import DOCUMENT_SUFFIXES, files_in, read_document
from hubspec.documents.sections import Filing, PrintedSection
from hubspec.errors import HubspecError
from hubspec.rulebook.caching import Packed
from hubspec.rulebook.program import Program
from hubspec.storage import code_version, keep_sealed, sealed, shipped

_SYMBOL = re.compile(r"(?<![A-Za-z0-9_])[A-Z][A-Z0-9_]{2,}(?![A-Z0-9_])")
_GIVE = "give the Protocols as Word files or text: one file, or a folder of them"


@dataclass(frozen=True)
class Mention:
    """A place that names a symbol: a row of a variable table, or a sentence."""

    section: str
    paragraph: str
    is_row: bool


@dataclass
class Protocols:
    """What a review needs of the Protocols. `skipped` are the files that could not be read."""

    files: list[Path] = field(default_factory=list)
    titles: dict[str, list[str]] = field(default_factory=dict)  # by section number
    nodes: list[Node] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)
    citations: list[Citation] = field(default_factory=list)
    mentions: dict[str, list[Mention]] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    # Sections with formulas stay pickled until a backtest asks for them.
    _printed: dict[str, list[Packed[PrintedSection]]] = field(default_factory=dict)

    def printed(self, number: str) -> list[PrintedSection]:
        return [section for each in self._printed.get(number, ()) for section in each]

    def twin_of(self, section: PrintedSection) -> PrintedSection | None:
        """Its own copy of a section with formulas, which may have another number here."""
        key, numbers = section_key(section.number, section.title), [section.number, *self._printed]
        held = (n for n in numbers for t in self.titles.get(n, ()) if section_key(n, t) == key)
        copies = self.printed(next(held, ""))
        return min(copies, key=lambda each: bool(each.boxes) != bool(section.boxes), default=None)

    def add(self, other: "Protocols") -> None:
        """Adds another file's sections, but not those that an earlier file holds."""
        held = set(self.titles)
        self.titles = other.titles | self.titles
        self._printed = other._printed | self._printed
        self.nodes += [each for each in other.nodes if each.section not in held]
        self.shapes += [each for each in other.shapes if each.section not in held]
        self.citations += [each for each in other.citations if each.section not in held]
        for name, places in other.mentions.items():
            self.mentions.setdefault(name, []).extend(p for p in places if p.section not in held)


def section_key(number: str, title: str) -> tuple[str, str]:
    """What a section is known by in any edition: its chapter and its title."""
    return number.partition(".")[0], title_key(title)


def read_protocols(path: Path, rules: Program) -> Protocols:
    """Reads a file, or every Word and text file in a folder."""
    if not path.exists():
        raise HubspecError("there is no such file or folder", place=str(path), remedy=_GIVE)
    whole = Protocols()
    for file in _files(path):
        try:
            whole.add(_cached(file, rules))
            whole.files.append(file)
        except HubspecError as error:
            if not path.is_dir():
                raise
            whole.skipped.append(f"{file.name} is not read: {error.message}")
    if not whole.titles:
        place = "\n  ".join([str(path), *whole.skipped[:5]])
        raise HubspecError("no section of the Protocols is here", place=place, remedy=_GIVE)
    return whole


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [each for each in files_in(path) if each.suffix.lower() in DOCUMENT_SUFFIXES]


def _cached(file: Path, rules: Program) -> Protocols:
    try:
        content = sha256(file.read_bytes()).hexdigest()
    except OSError as error:
        message = f"cannot read the file: {error.strerror}"
        raise HubspecError(message, place=str(file), remedy=_GIVE) from None
    others = [shipped("layouts") / "vocabulary/protocols.yaml", shipped("grammar") / "printed.lark"]
    code = code_version(["documents", "compiling", "language"], others)
    units = sorted({(v.name, str(v.unit)) for v in rules.variables if v.suppliable})
    entry = f"protocols-{sha256(repr((content, code, units)).encode()).hexdigest()[:32]}.pickle"
    if stored := sealed(entry):
        found: Protocols = pickle.loads(stored)
    else:
        found = _read(file, rules, content)
        keep_sealed(entry, pickle.dumps(found))
    return found


def _read(file: Path, rules: Program, name: str) -> Protocols:
    text = Filing.of(read_document(file)).before
    sections = [section for section in text.sections if section.number]
    found = Protocols(
        nodes=list(printed_nodes(sections, Glossary(sections, rules), PROTOCOLS, name)),
        shapes=list(shapes_of(sections)),
        citations=list(citations_in(text.passages)),
    )
    for section in sections:
        found.titles.setdefault(section.number, []).append(section.title)
        if section.formulas:
            found._printed.setdefault(section.number, []).append(Packed([section]))
    for symbol, mention in dict.fromkeys(_mentions(sections)):
        found.mentions.setdefault(symbol, []).append(mention)
    return found


def _mentions(sections: list[PrintedSection]) -> Iterator[tuple[str, Mention]]:
    """Each place outside the formulas that names a symbol of some formula or variable table."""
    rows = {row.passage.line: row for each in sections for row in each.rows}
    known = {ref.name for each in sections for ref in each.refs}
    known |= {row.target.name for row in rows.values()}
    for passage in (p for each in sections for p in each.outside_formulas):
        place, row = passage.place, rows.get(passage.line)
        names = {row.target.name} if row else known.intersection(_SYMBOL.findall(passage.text))
        for name in names:
            yield name, Mention(place.section, place.top_label, bool(row))
