"""Carries a change in a rule over to a document's own printing of the formula.

ERCOT prints brackets, spaces and Σs in its own way, so only the terms that change are touched.
Each way of doing so is read back, and is used only if it then says what the new rule says.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from hubspec.documents.formulas import Formula, formulas_in
from hubspec.documents.outline import Passage
from hubspec.documents.subscripts import Vocabulary, plain_characters
from hubspec.documents.text import LOST, SIGMA, pieces
from hubspec.language.statements import Definition
from hubspec.rendering.filing.edits import Rewrite, rewritten, stretch
from hubspec.rendering.protocol.equations import Typesetter
from hubspec.tracing.alignment import verdict
from hubspec.tracing.equivalence import Status

_TOKEN = re.compile(r"\$?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?(?!\w)|[<>!]=|<>|[^\WΣ]+|\S")
_SAME_SIGNS = str.maketrans({"[": "(", "{": "(", "]": ")", "}": ")", LOST: SIGMA, "$": ""})


@dataclass(frozen=True)
class _Token:
    key: str
    start: int
    end: int
    passage: Passage | None = None


@dataclass(frozen=True)
class PrintedRule:
    """A rule, and how its paragraph is printed."""

    rule: Definition
    typesetter: Typesetter

    @property
    def text(self) -> str:
        return self.typesetter.text(self.rule)

    def is_said_by(self, formula: Formula, earlier: list[Formula], is_plain: bool) -> bool:
        found = verdict(formula, earlier, self.rule, self.typesetter.spelling, is_plain)
        return bool(found and found[0] is not Status.DIFFERENT)


def _tokens(marked: str, passage: Passage | None = None) -> Iterator[_Token]:
    at = 0
    for _, text in pieces(marked):
        for found in _TOKEN.finditer(text):
            key = plain_characters(found[0]).strip().translate(_SAME_SIGNS).casefold()
            yield _Token(key, at + found.start(), at + found.end(), passage)
        at += len(text)


def _own_tokens(formula: Formula) -> list[_Token]:
    """From its symbol on, and so without a label or a "Where"."""
    tokens = [token for each in formula.passages for token in _tokens(each.text, each)]
    name = formula.target.name.casefold()
    return tokens[next((n for n, each in enumerate(tokens) if each.key == name), 0) :]


def _matcher(old: list[_Token], new: list[_Token]) -> "SequenceMatcher[str]":
    return SequenceMatcher(None, [x.key for x in old], [x.key for x in new], False)


def resemblance(formula: Formula, old: PrintedRule) -> float:
    return _matcher(list(_tokens(old.text)), _own_tokens(formula)).ratio()


def _over(tokens: list[_Token], text: str, with_space: bool = False) -> Iterator[Rewrite]:
    """Replaces tokens that may run over several paragraphs. The text goes into the first."""
    for passage in dict.fromkeys(each.passage for each in tokens):
        assert passage
        own = [each for each in tokens if each.passage is passage]
        start = own[0].start
        if with_space and start and stretch(passage.text, start - 1, start) == " ":
            start -= 1
        yield Rewrite(passage, start, own[-1].end, text)
        text = ""


def _carried(
    theirs: list[_Token], old: list[_Token], new_text: str, is_early: bool
) -> list[Rewrite] | None:
    """What turns `old` into the new text, made in `theirs`. None if it has no sure place there.

    An insertion goes just after the term before it if `is_early`, or else just before the next.
    """
    new = list(_tokens(new_text))
    place = {
        i + n: j + n
        for i, j, size in _matcher(old, theirs).get_matching_blocks()
        for n in range(size)
    }
    found: list[Rewrite] = []
    for tag, i, i_end, j, j_end in _matcher(old, new).get_opcodes():
        if tag == "insert":
            if (beside := i - 1 if is_early else i) not in place:
                return None
            token = theirs[place[beside] if is_early else place[beside] - 1]
            assert token.passage
            text = stretch(new_text, new[j - 1].end, new[j_end - 1].end)
            found.append(Rewrite(token.passage, token.end, token.end, text))
        elif tag != "equal":
            if i not in place or i_end - 1 not in place:
                return None
            text = stretch(new_text, new[j].start, new[j_end - 1].end) if j_end > j else ""
            found += _over(theirs[place[i] : place[i_end - 1] + 1], text, with_space=not text)
    return found


def _as_guarded_as(
    formula: Formula, old: PrintedRule, new: PrintedRule
) -> tuple[PrintedRule, PrintedRule]:
    """A condition that the document gives in words, and that does not change, stays in words."""
    if not formula.definition or formula.definition.guard or old.rule.guard != new.rule.guard:
        return old, new
    a, z = (replace(each, rule=replace(each.rule, guard=None)) for each in (old, new))
    return a, z


@dataclass(frozen=True)
class FormulaEditor:
    words: Vocabulary
    is_plain: bool

    def exactly(self, formula: Formula, old: PrintedRule, new: PrintedRule) -> list[Rewrite]:
        """Makes a formula that says the old rule say the new one."""
        old, new = _as_guarded_as(formula, old, new)
        theirs, ours = _own_tokens(formula), list(_tokens(old.text))
        for base, is_early in ((ours, True), (ours, False), (theirs, True)):
            rewrites = _carried(theirs, base, new.text, is_early)
            after = self._read_back(formula, rewrites) if rewrites else None
            if rewrites and after and new.is_said_by(after, [after], self.is_plain):
                return rewrites
        return list(_over(theirs, new.text))

    def likewise(self, formula: Formula, old: PrintedRule, new: PrintedRule) -> list[Rewrite]:
        """Makes the same change in another version of the formula, if that has the same terms."""
        old, new = _as_guarded_as(formula, old, new)
        theirs, ours = _own_tokens(formula), list(_tokens(old.text))
        early, late = (_carried(theirs, ours, new.text, each) for each in (True, False))
        changed = sum(
            i_end - i
            for tag, i, i_end, *_ in _matcher(ours, list(_tokens(new.text))).get_opcodes()
            if tag != "equal"
        )
        struck = sum(
            x.passage is token.passage and x.start <= token.start < x.end
            for x in early or ()
            for token in theirs
        )
        if not early or struck > changed or (late is None and not changed):
            return []
        # Placed late, an insertion follows any subscripts that only the document has.
        for rewrites in filter(None, (late, early)):
            after = self._read_back(formula, rewrites)
            if after and (after.definition or not formula.definition):
                return rewrites
        return []

    def _read_back(self, formula: Formula, rewrites: list[Rewrite]) -> Formula | None:
        texts = (
            rewritten(p.text, (x for x in rewrites if x.passage is p)) for p in formula.passages
        )
        whole = replace(formula.passages[0], cells=(" ".join(texts),))
        after = next(formulas_in([whole], self.words, self.is_plain), None)
        return replace(after, condition=formula.condition) if after else None
