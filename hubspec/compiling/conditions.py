"""Turns the words above a symbol's formulas into guards. A condition in words becomes a flag."""

import re
from collections.abc import Callable, Sequence
from functools import reduce

from hubspec.compiling.paragraphs import Paragraph
from hubspec.documents.formulas import Formula
from hubspec.documents.printed import UnreadableError, parse_printed
from hubspec.documents.subscripts import Vocabulary, is_symbol
from hubspec.documents.text import squashed
from hubspec.language import expressions as e
from hubspec.rulebook.spelled_out import symbols_in

_OPENING = re.compile(r"(?i)^(?:(?:otherwise|else|where)\b,? ?)*(?:if|when)?\b,? ?")
_CLOSING = re.compile(r"(?i)(?:[,:; ]|\bthen)+$")
_SMALL = frozenset(
    ("the", "a", "an", "of", "for", "is", "has", "that", "and", "to", "in", "then", "i", "e", "as")
)
_WORDS_IN_A_NAME = 7


def bare(condition: str) -> str:
    """A condition without its "Otherwise, if" and its "then:"."""
    return _CLOSING.sub("", _OPENING.sub("", condition))


def flag_name(condition: str, length: int = _WORDS_IN_A_NAME) -> str:
    """The flag for a condition: If_Sink_Resource_Node for "If the sink is a Resource Node"."""
    found = re.findall(r"[A-Za-z0-9]+", bare(condition))
    kept = [word[0].upper() + word[1:] for word in found if word.lower() not in _SMALL]
    return "_".join(["If", *kept[:length]])


def as_formula(condition: str, vocabulary: Vocabulary) -> e.Expr | None:
    """The condition as a printed comparison, if it is nothing more."""
    if not re.search("[<>=≤≥≠]", condition):
        return None
    try:
        value = parse_printed(f"x = {vocabulary.normalised(bare(condition))}").value
    except UnreadableError:
        return None
    is_test = isinstance(value, e.Binary) and value.operator not in e.ARITHMETIC
    return value if is_test and all(is_symbol(ref.name) for ref in symbols_in(value)) else None


def guards_of(
    formulas: Sequence[Formula], paragraph: Paragraph, test: Callable[[str], e.Expr]
) -> list[tuple[Formula, e.Expr | None]]:
    """Each formula of one symbol with its guard, in the order in which they are tried.

    `test` makes a condition of words. A guard of None holds wherever no earlier one does.
    """
    if len(formulas) == 1:
        return [(formulas[0], _own_guard(formulas[0]))]
    runs: list[list[Formula]] = [[]]
    for formula in formulas:
        runs[-1].append(formula)
        if _is_last_case(formula) and formula is not formulas[-1]:
            runs.append([])
    guarded: list[tuple[Formula, e.Expr | None]] = []
    # A second set of cases is for a narrower kind of thing, so it is tried before the first.
    for number, run in reversed(list(enumerate(runs, 1))):
        which = [test(f"form {number} of {run[0].target.name} applies")] if number > 1 else []
        for formula in run:
            own = _own_guard(formula)
            said = "" if own or _is_last_case(formula) else bare(formula.condition)
            if not (own or said or formula is run[-1]):
                said = paragraph.lead_in(formula) or f"formula {formula.line} applies"
            parts = [*which, *filter(None, [own, test(said) if said else None])]
            guarded.append((formula, _all(parts)))
    return guarded


def exclusive(guards: Sequence[e.Expr | None]) -> list[e.Expr | None]:
    """Each guard with the earlier ones ruled out, since the first that holds is meant."""
    return [
        guard and _all([guard, *(e.Unary("not", each) for each in guards[:at] if each)])
        for at, guard in enumerate(guards)
    ]


def _all(parts: Sequence[e.Expr]) -> e.Expr | None:
    return reduce(lambda a, b: e.Binary("and", a, b), parts) if parts else None


def _own_guard(formula: Formula) -> e.Expr | None:
    return formula.definition.guard if formula.definition else None


def _is_last_case(formula: Formula) -> bool:
    if formula.definition and formula.definition.otherwise:
        return True
    return squashed(formula.condition) in ("otherwise", "else")
