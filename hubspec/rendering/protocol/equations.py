"""A rule as the Protocols print a formula."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from hubspec.documents.text import subscript
from hubspec.language import expressions as e
from hubspec.language.expressions import is_figure
from hubspec.language.notation import chain_of, level_of, show
from hubspec.language.statements import Definition
from hubspec.rendering.pages.blocks import Term
from hubspec.rulebook.model import HUB
from hubspec.tracing.spelling import Spelling, constants_of

_SIGNS = {"-": "–", "!=": "≠", "<=": "≤", ">=": "≥", "in": "∈"}
# Characters on a line, a subscript's counting for less.
_WIDTH, _SMALL = 54, 0.6


def figure(node: e.Expr, with_unit: bool = False) -> str:
    """The Protocols write a price as -$251."""
    if isinstance(node, e.Unary):
        return f"-{figure(node.operand, with_unit)}"
    assert isinstance(node, e.Number)
    whole, point, decimals = node.digits.partition(".")
    digits = f"{int(whole):,}{point}{decimals}"
    if node.unit.startswith("$"):
        return f"${digits}{node.unit[1:] * with_unit}"
    return digits + " " * (node.unit not in ("", "%")) + node.unit


@dataclass(frozen=True)
class Typesetter:
    """`link_to` gives the place where a symbol is defined."""

    spelling: Spelling
    link_to: Callable[[e.Ref], str]

    def subscripts(self, ref: e.Ref) -> list[str]:
        """With all that an index belongs to: RTLMP b, hb, North345, y."""
        names, hubs = [each.name for each in ref.subscripts], (HUB, *self.spelling.program.hubs)
        if any(name in hubs for name in names):
            return names
        chains = ([name, *self.spelling.owners(name)] for name in names)
        return list(
            dict.fromkeys(
                n for chain in chains for n in (chain if chain[-1] in hubs else chain[:1])
            )
        )

    def lines(self, rule: Definition) -> tuple[tuple[Term, ...], ...]:
        terms = [*self.terms(rule.target), Term("sign", "="), *self.terms(rule.value)]
        if rule.guard or rule.otherwise:
            terms += [Term("comma", ","), Term("word", "if" if rule.guard else "otherwise")]
            terms += self.terms(rule.guard) if rule.guard else ()
        return tuple(tuple(_nested(line)) for line in _broken(terms))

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
                return [Term("name", name, ", ".join(self.subscripts(node)), self.link_to(node))]
            case e.Unary(operator, operand):
                sign = Term("word", operator) if operator == "not" else Term("prefix", "-")
                return [sign, *self._bracketed(operand, level_of(operand) < level_of(node))]
            case e.Binary():
                terms: list[Term] = []
                for operator, operand, least in chain_of(node):
                    kind = "word" if operator in ("and", "or") else "sign"
                    terms += [Term(kind, _SIGNS.get(operator, operator))] * bool(operator)
                    terms += self._bracketed(operand, level_of(operand) < least)
                return terms
            case e.Call(function, arguments):
                return [Term("function", function), *self._listed(arguments)]
            case e.Aggregate(function, index, condition, operands, if_empty):
                limit = index.name + (f" where {_in_line(condition)}" if condition else "")
                tail = [Term("word", "else"), *self.terms(if_empty)] if if_empty else []
                if function != "Σ":
                    return [Term("function", function, limit), *self._listed(operands, tail)]
                is_single = isinstance(operands[0], e.Ref) and not tail
                body = self.terms(operands[0]) if is_single else self._listed(operands, tail)
                return [Term("sum", "∑", limit), *body]
        return [Term("name", show(node))]


def _in_line(condition: e.Expr) -> str:
    return (
        show(condition)
        .replace(" in ", " ∈ ")
        .replace("!=", "≠")
        .replace("<=", "≤")
        .replace(">=", "≥")
    )


def _width(term: Term) -> float:
    return len(term.text) + _SMALL * len(term.subscript) + (term.kind in ("sign", "word"))


def _broken(terms: list[Term]) -> Iterator[list[Term]]:
    """Before an operator, the outermost that leaves the line well filled; or after a comma."""
    depth = 0
    while sum(map(_width, terms)) > _WIDTH:
        used, inner, breaks = 0.0, depth, list[tuple[bool, int, int, int]]()
        commas: list[tuple[int, int]] = []
        for at, term in enumerate(terms):
            can_lead = term.text in ("+", "–", "*", "/", "if", "and", "or", "otherwise")
            if can_lead and at > 2 and (used <= _WIDTH or not breaks):
                breaks.append((used < _WIDTH / 2, inner - (term.text == "if"), -at, inner))
            elif at and terms[at - 1].kind == "comma" and used <= _WIDTH:
                commas.append((at, inner))
            used += _width(term)
            inner += (term.kind == "open") - (term.kind == "close")
        breaks = breaks or [(False, level, -at, level) for at, level in commas[-1:]]
        if not breaks:
            break
        _, _, place, depth = min(breaks)
        yield terms[:-place]
        terms = terms[-place:]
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
        text = term.text + subscript(" " * (term.kind == "name") + term.subscript) * bool(
            term.subscript
        )
        spaced = {"sign": f" {text} ", "word": f" {text} ", "comma": ", ", "sum": f"{text} "}
        parts.append(spaced.get(term.kind, text) + as_text(term.body))
    return "".join(parts).replace("  ", " ")
