"""A rule as the Protocols print a formula."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from hubspec.documents.text import subscript
from hubspec.language import expressions as e
from hubspec.language.expressions import is_figure
from hubspec.language.notation import chain_of, level_of, show
from hubspec.language.statements import Definition
from hubspec.rendering.pages.blocks import Term
from hubspec.rulebook.model import HUB
from hubspec.tracing.spelling import Spelling, constants_of

_SIGNS = {"-": "–", "!=": "≠", "<=": "≤", ">=": "≥", "in": "∈"}
_RELATIONS = ("≠", "≤", "≥", "∈", "<", ">")
# Widths are in capital letters. A line must fit in a grey box, even in a wider font than Times.
_FIRST_LINE, _LATER_LINE, _SUBSCRIPT = 44, 40, 0.7


def figure(node: e.Expr) -> str:
    """The Protocols write a price as -$251."""
    if isinstance(node, e.Unary):
        return f"-{figure(node.operand)}"
    assert isinstance(node, e.Number)
    whole, point, decimals = node.digits.partition(".")
    digits = f"{int(whole):,}{point}{decimals}" if whole.isdecimal() else node.digits
    if node.unit.startswith("$"):
        return f"${digits}"
    return digits + node.unit if node.unit in ("", "%") else f"{digits} {node.unit}"


@dataclass(frozen=True, eq=False)
class Typesetter:
    """`link_to` gives the place where a symbol is defined. `unprinted` indices are left out.

    `periods` has the letter for the hour or the interval, of each symbol that is printed with one.
    """

    spelling: Spelling
    link_to: Callable[[e.Ref], str] = lambda _: ""
    unprinted: frozenset[str] = frozenset()
    periods: dict[str, str] = field(default_factory=dict)

    def letter(self, index: str) -> str:
        return self.spelling.name(e.Ref(index))

    def subscript(self, ref: e.Ref) -> str:
        """Two ends of a path stand in brackets: q, (j, k)."""
        names, indices = self.subscripts(ref), self.spelling.indices
        ends, names = [indices.get(name) for name in names], list(map(self.letter, names))
        for at, (a, z) in enumerate(pairwise(ends)):
            if a and z and a.domain == z.domain and a.column and z.column:
                names[at : at + 2] = [f"({names[at]}, {names[at + 1]})"]
                break
        return ", ".join(names)

    def subscripts(self, ref: e.Ref) -> list[str]:
        """With all that an index belongs to in a hub: RTLMP b, hb, North345, y."""
        ref, period = self.spelling.respelled.get(ref, ref), self.periods.get(ref.name)
        names = [each.name for each in ref.subscripts if each.name not in self.unprinted]
        names += [period] if period else []
        hubs = (HUB, *self.spelling.program.hubs)
        if any(name in hubs for name in names):
            return names
        chains = ([name, *self.spelling.owners(name)] for name in names)
        kept = (chain if chain[-1] in hubs else chain[:1] for chain in chains)
        return list(dict.fromkeys(name for chain in kept for name in chain))

    def lines(self, rule: Definition) -> tuple[tuple[Term, ...], ...]:
        terms = [*self.terms(rule.target), Term("sign", "="), *self.terms(rule.value)]
        if rule.guard or rule.otherwise:
            terms += [Term("comma", ","), Term("word", "if" if rule.guard else "otherwise")]
            terms += self.terms(rule.guard) if rule.guard else ()
        return tuple(tuple(_nested(line)) for line in _broken(terms))

    def text(self, rule: Definition) -> str:
        """On one line, with its subscripts marked."""
        return " ".join(as_text(line).strip() for line in self.lines(rule))

    def _is_only(self, index: str) -> bool:
        """The Protocols simply name the one bus of a point that they do not name."""
        return bool(self.unprinted & {*self.spelling.owners(index)})

    def _bracketed(self, node: e.Expr, needed: bool = True) -> list[Term]:
        inside = self.terms(node)
        return [Term("open", "("), *inside, Term("close", ")")] if needed else inside

    def _listed(self, nodes: Sequence[e.Expr], tail: Sequence[Term] = ()) -> list[Term]:
        inside = [term for node in nodes for term in (Term("comma", ","), *self.terms(node))]
        return [Term("open", "("), *inside[1:], *tail, Term("close", ")")]

    def terms(self, node: e.Expr) -> list[Term]:
        if is_figure(node):
            return [Term("number", figure(node))]
        match node:
            case e.Ref(name):
                constant = constants_of(self.spelling.program).get(name)
                if constant and is_figure(constant.value):
                    return [Term("number", figure(constant.value), link=self.link_to(node))]
                name = self.spelling.name(node)
                return [Term("name", name, self.subscript(node), self.link_to(node))]
            case e.Unary(operator, operand):
                sign = Term("word", operator) if operator == "not" else Term("prefix", "-")
                return [sign, *self._bracketed(operand, level_of(operand) < level_of(node))]
            case e.Binary():
                terms: list[Term] = []
                for operator, operand, least in chain_of(node):
                    kind = "word" if operator in ("and", "or") else "sign"
                    terms += [Term(kind, _SIGNS.get(operator, operator))] if operator else []
                    # The Protocols write (-1) * X.
                    is_minus_one = node.operator in ("*", "/") and e.figure_of(operand) == -1
                    terms += self._bracketed(operand, level_of(operand) < least or is_minus_one)
                return terms
            case e.Call(function, arguments):
                return [Term("function", function), *self._listed(arguments)]
            case e.Aggregate("First", index, None, (only,), None) if self._is_only(index.name):
                return self.terms(only)
            case e.Aggregate(function, index, condition, operands, if_empty):
                limit = self.spelling.name(index) + (
                    f" where {_in_line(condition)}" if condition else ""
                )
                tail = [Term("word", "else"), *self.terms(if_empty)] if if_empty else []
                if function != "Σ":
                    return [Term("function", function, limit), *self._listed(operands, tail)]
                is_single = isinstance(operands[0], e.Ref) and not tail
                body = self.terms(operands[0]) if is_single else self._listed(operands, tail)
                return [Term("sum", "∑", limit), *body]
        return [Term("name", show(node))]


def _in_line(condition: e.Expr) -> str:
    return re.sub(r"(?<= )(in|[!<>]=)(?= )", lambda found: _SIGNS[found[0]], show(condition))


def _width(term: Term) -> float:
    def width(text: str) -> float:
        return sum(1 if c.isupper() or c in "mw" else 0.7 if c.isalnum() else 0.45 for c in text)

    spacing = {"sign": 1.2, "word": 0.9, "comma": 0.45, "sum": 1.5}.get(term.kind, 0.1)
    return width(term.text) + _SUBSCRIPT * width(term.subscript) + spacing


def _broken(terms: list[Term]) -> Iterator[list[Term]]:
    """Breaks a formula into lines that fit: before the outermost operator that leaves a line well
    filled, or else after a comma or a bracket."""
    depth, room = 0, _FIRST_LINE
    while sum(map(_width, terms)) > room:
        used, level, options = 0.0, depth, []
        for at, (before, term) in enumerate(pairwise(terms), 1):
            used += _width(before)
            level += (before.kind == "open") - (before.kind == "close")
            is_operator = term.kind in ("sign", "word") and term.text not in ("=", "not", "else")
            if (is_operator or before.kind in ("comma", "open")) and term.kind != "close":
                is_awkward = before.kind == "open" or term.text in _RELATIONS
                rank = (is_awkward, used < room / 2, level - (term.text == "if"), not is_operator)
                options.append((max(used - room, 0), *rank, -at, level))
        if not options:
            break
        *_, place, depth = min(options)
        yield terms[:-place]
        terms, room = terms[-place:], _LATER_LINE
    yield terms


def _nested(terms: list[Term]) -> Iterator[Term]:
    """Puts what each Σ sums, as far as this line goes, inside it."""
    at = 0
    while at < len(terms):
        end, depth = at + 1, 0
        while terms[at].kind == "sum" and end < len(terms) and (depth or end == at + 1):
            depth += (terms[end].kind == "open") - (terms[end].kind == "close")
            end += 1
        yield replace(terms[at], body=tuple(_nested(terms[at + 1 : end])))
        at = end


def as_text(terms: Sequence[Term]) -> str:
    """On one line, with its subscripts marked."""
    parts = []
    for term in terms:
        gap = " " if term.kind == "name" and term.subscript else ""
        text = term.text + subscript(gap + term.subscript)
        spaced = {"sign": f" {text} ", "word": f" {text} ", "comma": ", ", "sum": f"{text} "}
        parts.append(spaced.get(term.kind, text) + as_text(term.body))
    return "".join(parts).replace("  ", " ")
