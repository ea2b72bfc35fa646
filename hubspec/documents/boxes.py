"""Grey boxes: approved text that awaits implementation, under an instruction in brackets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from hubspec.documents.brackets import unpaired
from hubspec.documents.labels import LABEL, heading_in, label_in, level_of
from hubspec.documents.text import plain

REVISION_ID = r"\b(?:NPRR|OBDRR|NOGRR|PGRR|SCR|VCMRR|RRGRR|PRR|RMGRR|SMOGRR)"
_INSTRUCTION = re.compile(r"\s*\[([^\]:]{3,200}):\s*((Replace|Insert|Delete)\b.*)", re.I | re.S)


@dataclass(frozen=True)
class Instruction:
    """The words in brackets that open a grey box. `verb` is replace, insert or delete."""

    revisions: tuple[str, ...]
    verb: str
    text: str

    @property
    def subject(self) -> str:
        """What it replaces, inserts or deletes."""
        return re.split(r" (?:above|below|upon|with the following)\b", self.text)[0]


def revision_ids(text: str) -> tuple[str, ...]:
    """The ids of the revisions that a text names. `NPRRs 1290 and 1310` names two."""
    lists = re.findall(rf"({REVISION_ID})R?s? ?([0-9]+(?:(?:,? and|,) [0-9]{{2,4}}\b)*)", text)
    return tuple(dict.fromkeys(kind + n for kind, all_ in lists for n in re.findall(r"\d+", all_)))


def instruction_in(text: str) -> Instruction | None:
    if "[" not in text[:12] or not (found := _INSTRUCTION.match(plain(text))):
        return None
    named = revision_ids(found[1]) or tuple(re.split(r",? and |, ", found[1]))
    return Instruction(named, found[3].lower(), found[2].rstrip(":.] "))


def box_length(instruction: Instruction, following: Sequence[str]) -> int:
    """How many lines of plain text the box holds, going by what its instruction names."""
    subject = instruction.subject
    if instruction.verb == "delete":
        return 0
    if named := re.search(r"\b(?:formula|variable)s? “", subject):
        count = subject[named.start() :].count("“")
        return _length_of_formulas(count, following) if "formula" in named[0] else count
    if re.search(r"\bvariables?$", subject):
        return next((at for at, text in enumerate(following) if _ends_new_rows(text)), 0)
    labels = re.findall(LABEL, subject)
    sections = re.findall(r"Sections? ([0-9.]*[0-9])", subject) if not labels else []
    if "the paragraph" in subject or "the definition" in subject:
        return 1 + ("definition" in subject)
    # An attachment writes "F." for what its instructions call paragraph (F).
    named = re.search(r"paragraph \((\w)\)$", subject)
    if named and following and following[0].lstrip().startswith(f"{named[1]}."):
        return 1
    level, seen = level_of(labels[0], ()) if labels else 0, False
    for at, text in enumerate(following):
        heading, label = heading_in(text), label_in(text)
        if instruction_in(text) or (not labels and not sections and "defined as follows" in text):
            return at
        if heading and (not sections or at or not heading[0].startswith(sections[0])):
            if not (sections and heading[0].startswith(f"{sections[0]}.")):
                return at
        elif label and not sections and level_of(label, ()) <= level:
            if not labels or (seen and not _shares_a_table(following[:at], following[at + 1 :])):
                return at
            seen = seen or label == labels[-1]
    return len(following)


def _shares_a_table(box: Sequence[str], paragraph: Sequence[str]) -> bool:
    """Whether the next paragraph has the table of the box's first formula, and so is in it."""
    symbol = next((text.split()[0] for text in box if "=" in text[:60]), None)
    own = list(
        takewhile(lambda x: not (label_in(x) or heading_in(x) or instruction_in(x)), paragraph)
    )
    rows = [
        text.split()[0] for text in own if text.strip().count("\t") > 1 and "=" not in text[:60]
    ]
    return rows[:2] == ["Variable", symbol] and not any(x.startswith("Variable") for x in box)


def _ends_new_rows(text: str) -> bool:
    """Whether a line ends a box's new rows. An index's row belongs to the old table."""
    is_row = text.count("\t") > 1 and not label_in(text) and not heading_in(text)
    return not is_row or text[:1].islower()


def _length_of_formulas(count: int, following: Sequence[str]) -> int:
    """How many lines `count` formulas take. An open bracket or a leading sign carries one on."""
    formula = ""
    for at, text in enumerate(following):
        is_open = unpaired(formula) and "=" not in text and not text.rstrip().endswith(":")
        if not (at and (is_open or text.lstrip().startswith(tuple("+-–*/")))):
            count, formula = count - 1, ""
        if count < 0:
            return at
        formula += text
    return len(following)
