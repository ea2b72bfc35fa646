"""Finds the formulas among a section's paragraphs. One may run over several."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hubspec.documents.brackets import Imbalance, imbalance
from hubspec.documents.outline import Passage, Place
from hubspec.documents.printed import UnreadableError, parse_printed, ref
from hubspec.documents.subscripts import Vocabulary, is_symbol, plain_characters, symbol_of
from hubspec.documents.text import END, LOST, SIGMA, SUB, plain
from hubspec.language.expressions import Ref
from hubspec.language.statements import Definition
from hubspec.rulebook.spelled_out import symbols_in

_SCRIPT = f"(?:{SUB}[^{END}]*{END})"
_LEAD_IN = (
    rf"(?:\(\w{{1,4}}\) )?((?i:then|otherwise|where|else|and)\b[,:]? ?)"
    rf"?(?:[{SIGMA}{LOST}]{_SCRIPT}? ?)*"
)
_START = re.compile(
    rf"{_LEAD_IN}(?=(?P<left>[^\W\d][\w/*]*(?:,\w+)*,?{_SCRIPT}?"
    rf"(?: [\w/,()-]+){{0,6}}{_SCRIPT}?) ?=)"
)
_CONDITION = re.compile(r"(?i)(if|for|when|where|else|otherwise)\b")
_GOES_ON = re.compile(rf"(?:[-+*/=(\[{{{LOST}]|{SIGMA}{_SCRIPT}?)$")
_CARRIES_ON = re.compile(r"[-+*/)\]}]|(if|and|or)\b|otherwise\W*$")
_TOKEN = re.compile(
    rf"(?<![\w$.])((?!{SIGMA})[^\W\d]\w*(?:\*(?= ?[,)]))?|{SIGMA})({_SCRIPT}?)|{_SCRIPT}"
)
_LOST = "part of it was lost"
_REMARK = re.compile(r"\b(from|excluding|including|where|for|summed|only)\b.*")
_PROSE = re.compile(r"\b[a-z]{2,} [a-z]{2,} [a-z]{2,}\b")
_TERM_IN_WORDS = re.compile(r"(?:[A-Za-z][\w-]*[a-z] |[A-Z]+ (?=[A-Z][a-z]))+[\w ()-]*")
_UNIT_ON_THE_LEFT = re.compile(r"^(\w+) \((?:MWh?|%)\)(?= ?=)")
# Where text has dropped a picture, the spaces on both sides of it remain.
_GAP = re.compile(r"(?:(?<=[-–+*/,=])[ \t]+ |(?<=[(\[{]) +)(?=[A-Z(\[])")


@dataclass(frozen=True)
class Formula:
    """One printed equation."""

    passages: tuple[Passage, ...]
    text: str  # normalised
    target: Ref
    uses: tuple[Ref, ...]
    condition: str  # the prose above it that says when it applies
    definition: Definition | None
    imbalance: Imbalance | None
    unread: str  # why it has no definition
    with_gaps: Definition | None = None  # in plain text: with a Σ at each gap that may be one

    @property
    def place(self) -> Place:
        return self.passages[0].place

    @property
    def line(self) -> int:
        return self.passages[0].line

    @property
    def name(self) -> str:
        return self.target.name

    @property
    def symbol(self) -> str:
        """Its name as a finding gives it, with any numbered subscript."""
        return symbol_of(self.target)

    @property
    def refs(self) -> tuple[Ref, ...]:
        """Its left side, then the symbols on its right."""
        return self.target, *self.uses

    @property
    def is_lost(self) -> bool:
        return self.unread == _LOST

    @property
    def remark(self) -> str:
        """Words at its end that qualify it, and that its tree leaves out."""
        found = _REMARK.search(re.sub(_SCRIPT, "", self.text))
        return found[0] if found and self.definition else ""

    @property
    def quote(self) -> str:
        return " ".join(" ".join(each.text for each in self.passages).split())


def formulas_in(
    passages: Sequence[Passage], words: Vocabulary, is_plain: bool
) -> Iterator[Formula]:
    texts = [plain_characters(p.text) if _may_be_formula(p) else "" for p in passages]
    at, condition = 0, ""
    while at < len(passages):
        start, end = _start_of(texts[at]), at + 1
        if start is None:
            is_condition = _CONDITION.match(texts[at]) and not re.fullmatch(r"Where\W*", texts[at])
            condition = plain(passages[at].text) if is_condition else ""
        else:
            text = texts[at][start.end() :]
            while end < len(passages) and passages[end].place == passages[at].place:
                if not _continues(text, texts[end]):
                    break
                text, end = f"{text} {texts[end]}", end + 1
            if re.match("(?i)otherwise|else", start[0]):
                condition = "Otherwise"
            text = words.normalised(_UNIT_ON_THE_LEFT.sub(r"\1", text))
            if not _is_legend(text) and not _is_list_item(passages[at], text, words):
                own = tuple(passages[at:end])
                formula = _formula(own, text, condition, is_plain)
                yield _with_gaps(formula, words) if is_plain and formula.definition else formula
        at = end


def _is_legend(text: str) -> bool:
    """Whether a line only spells a symbol out, as in "ATG = Average Telemetered Generation"."""
    left, _, right = (part.strip() for part in text.partition("="))
    words = re.sub(_SCRIPT, " ", right)
    name = _TERM_IN_WORDS.match(words)
    if not name or re.match(r"(?i)(max|min|abs|if)\b", right):
        return False
    rest = words[name.end() :]
    is_sentence = _PROSE.search(right) or len(name[0].split()) > 8
    if rest.startswith("=") or (is_sentence and not re.search(r"[*/+] ", rest[:3])):
        return True
    is_titled = len(name[0].split()) > 2 and "(" not in name[0] and SUB not in text
    return not rest and (left[:1].islower() or is_titled)


def _is_list_item(passage: Passage, text: str, words: Vocabulary) -> bool:
    """Whether it is an item in a list of prices, such as "(m) PV = $0/MWh;"."""
    left = text.partition("=")[0].strip()
    is_variable = SUB in left or left in words.names
    is_listed = re.search(r"(;( and| or)?|\.)$", text) or not is_symbol(left)
    return bool(passage.label and not is_variable and is_listed)


def _with_gaps(formula: Formula, words: Vocabulary) -> Formula:
    left, _, right = " ".join(each.text.strip() for each in formula.passages).partition("=")
    marked = _GAP.sub(f" {LOST}", f"={right}")
    if marked == f"={right}" or "=" in left:
        return formula
    try:
        gapped = parse_printed(formula.text.partition("=")[0] + words.normalised(marked))
    except UnreadableError:
        return formula
    return replace(formula, with_gaps=gapped)


def _may_be_formula(passage: Passage) -> bool:
    return not (passage.is_row or passage.is_heading or passage.instruction)


def _start_of(text: str) -> re.Match[str] | None:
    found = _START.match(text) if "=" in text[:120] else None
    left = found["left"] if found else ""
    return None if _CONDITION.match(left) or _PROSE.search(left) or " if " in left else found


def _continues(text: str, following: str) -> bool:
    if _CARRIES_ON.match(following):
        return following.startswith("if") or not _PROSE.search(following)
    if not following or _start_of(following) or re.match(r"(Where|The above)\b", following):
        return False
    is_condition = _CONDITION.match(following) and not following.startswith("IF(")
    is_prose = _PROSE.search(following) or is_condition or following.endswith(":")
    if _GOES_ON.search(text):
        return not is_prose or not text.endswith(LOST)
    fault = imbalance(text)
    looks_like_terms = re.search(f"[{SUB}{SIGMA}{LOST}*+)]", following)
    return bool(fault and fault.left_open and looks_like_terms and not is_prose)


def _formula(passages: tuple[Passage, ...], text: str, condition: str, is_plain: bool) -> Formula:
    fault, definition, unread = imbalance(text, is_plain), None, ""
    if fault:
        unread = "its brackets do not balance" if fault.certain else _LOST
    else:
        try:
            definition = parse_printed(text)
        except UnreadableError as error:
            # Text saved in a Windows code page has ? for each Σ, ≠ and ≥.
            is_lost = text.endswith(LOST) or (is_plain and "?" in text)
            unread = _LOST if is_lost else str(error)
    left, _, right = text.partition("=")
    name, _, subscripts = left.partition(SUB)
    target = definition.target if definition else ref(name.strip(), subscripts)
    uses = symbols_in(definition.value, definition.guard) if definition else _tokens(right)
    certain = fault if fault and fault.certain else None
    return Formula(passages, text, target, tuple(uses), condition, definition, certain, unread)


def _tokens(text: str) -> list[Ref]:
    """The symbols of a formula that cannot be parsed."""
    found = (ref(m[1], m[2]) for m in _TOKEN.finditer(text) if m[1])
    return [x for x in found if x.name.isupper() and x.name not in (SIGMA, "IF", "MAX", "MIN")]
