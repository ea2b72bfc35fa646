"""Parses a printed formula into the rule language's tree."""

import re
from functools import cache, lru_cache
from typing import Any

from lark import Lark, Token, Transformer, v_args
from lark.exceptions import UnexpectedInput

from hubspec.documents.subscripts import subscripts_in
from hubspec.documents.text import END, SUB, plain, shortened, subscript, unmarked
from hubspec.language import expressions as e
from hubspec.language.limits import check_size
from hubspec.language.nodes import map_children, walk
from hubspec.language.source import RuleError
from hubspec.language.statements import Definition
from hubspec.storage import shipped

# The index of a Σ that the document does not show.
UNSEEN = e.Ref("?")
LONGEST, MOST_OPERATIONS = 4000, 300
_FUNCTIONS = {
    name.casefold(): name
    for name in ("Max", "Min", "Abs", "IF", "Count", "First", "Last", "ArgMin", "ArgMax")
} | {"maximum": "Max", "minimum": "Min", "sum": "Σ"}


class UnreadableError(Exception):
    """Says why a formula could not be read."""


@cache
def _parser() -> Lark:
    grammar = (shipped("grammar") / "printed.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", transformer=_Builder())


@lru_cache(maxsize=4096)
def parse_printed(text: str) -> Definition:
    """Parses a formula that `Vocabulary.normalised` has prepared."""
    if len(text) > LONGEST or len(re.findall(r"[-+*/(\[{Σ]", text)) > MOST_OPERATIONS:
        raise UnreadableError("it is too long")
    # Only its commas tell IF(a, b, c) from a guard in brackets.
    marked = re.sub(r"(?i)(?<![,\w] )(?<!,)\bif(?= ?\()", "\x11", text)
    marked = re.sub(r", IF(?= ?\()", ", \x11", marked).replace("=", "\x12", 1)
    try:
        definition: Any = _parser().parse(marked)
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
        rest = plain(marked[error.pos_in_stream or 0 :].replace("\x11", "IF").replace("\x12", "="))
        raise UnreadableError(
            "it breaks off" if at_end else f"it cannot be read from “{shortened(rest, 40)}”"
        ) from None
    try:
        check_size(definition)
    except RuleError:
        raise UnreadableError("it is nested too deeply") from None
    return _widened_sums(definition, {each.name for each in definition.target.subscripts})  # type: ignore[no-any-return]


def ref(name: str, subscript: str | None) -> e.Ref:
    return e.Ref(name, tuple(map(e.Ref, subscripts_in(subscript or ""))))


def _widened_sums(node: Any, bound: set[str]) -> Any:
    """Rewrites Σ A * B as Σ (A * B), where B has the Σ's index and nothing else binds it."""
    if isinstance(node, e.Aggregate):
        bound = bound | {node.index.name}
    if isinstance(node, e.Binary) and node.operator == "*":
        left = _widened_sums(node.left, bound)
        if isinstance(left, e.Aggregate) and left.function == "Σ" and left.index.name not in bound:
            inner = {each.index for each in walk(node.right) if isinstance(each, e.Aggregate)}
            if left.index not in inner and left.index in walk(node.right):
                term = e.Binary("*", left.operands[0], node.right)
                return e.Aggregate("Σ", left.index, left.filter, (_widened_sums(term, bound),))
        return e.Binary("*", left, _widened_sums(node.right, bound))
    return map_children(node, lambda child: _widened_sums(child, bound))


def _over(function: str, limit: str, terms: tuple[e.Expr, ...], if_empty: Any = None) -> e.Expr:
    """The aggregate over the indices in a limit: one in `i = 1` or `z is prior`, two in `p, h`."""
    named, _, condition = unmarked(limit).partition(" where ")
    words = re.findall(r"[^\W\d]\w*", named)
    is_list = bool(re.fullmatch(r"[(), ]*\w+(?:[() ]*,[(), ]*\w+)*[(), ]*", named))
    *outer, last = (words if is_list else words[:1]) or [UNSEEN.name]
    own = None
    if condition:
        spelled = re.sub(r"\[([^\]]*)\]", lambda found: subscript(found[1]), condition)
        spelled = re.sub(rf"\bCount{SUB}[^{END}]*{END}(?! ?\()", r"\g<0>()", spelled)
        own = parse_printed(f"x = {spelled}").value
    node = e.Aggregate(function, e.Ref(last), own, terms, if_empty)
    for name in reversed(outer):
        node = e.Aggregate(function, e.Ref(name), None, (node,))
    return node


@v_args(inline=True)
class _Builder(Transformer[Token, Any]):
    def start(self, target: e.Ref, value: e.Expr, guard: Any, *_: Token) -> Definition:
        is_last = guard == "otherwise"
        return Definition(target, value, None if is_last else guard, is_last)

    def guard(self, condition: e.Expr) -> e.Expr:
        return condition

    group = guard

    def otherwise(self) -> str:
        return "otherwise"

    def relation(self, sign: str = "=") -> str:
        return "in" if sign == "∈" else str(sign)

    def binary(self, left: e.Expr, operator: str, right: e.Expr) -> e.Expr:
        return e.Binary(str(operator), left, right)

    def chain(self, low: e.Expr, first: str, middle: e.Expr, second: str, high: e.Expr) -> e.Expr:
        return e.Binary("and", e.Binary(first, low, middle), e.Binary(second, middle, high))

    def unary(self, operator: str, operand: e.Expr) -> e.Expr:
        return e.Unary(str(operator), operand)

    def juxtaposed(self, left: e.Expr, right: e.Expr) -> e.Expr:
        return e.Binary("*", left, right)

    def raised(self, base: e.Expr, power: str) -> e.Expr:
        exponent = parse_printed(f"x = {unmarked(power).lstrip('^')}").value
        return e.Call("Power", (base, exponent))

    def total(self, _: str, limit: str | None, term: e.Expr) -> e.Expr:
        return _over("Σ", limit or "", (term,))

    def lost_total(self, _: str, term: e.Expr) -> e.Expr:
        return _over("Σ", "", (term,))

    def at_subscript(self, value: e.Expr, _: str) -> e.Expr:
        return value

    def abbreviated(self, words: str, short: e.Expr) -> e.Expr:
        if not isinstance(short, e.Ref):
            raise UnreadableError(f"“{words}” is no function")
        return e.Ref(f"{words} ({short.name})")

    def number(self, digits: str, unit: str | None) -> e.Expr:
        figure = digits.lstrip("$").replace(",", "")
        words = ["$"] * digits.startswith("$") + re.findall(
            r"%|[A-Z]\w+|kV|second|hour", unit or ""
        )
        return e.Number("0" * figure.startswith(".") + figure, "/".join(words))

    def fraction(self, text: str) -> e.Expr:
        return e.Binary("/", e.Number(text[0]), e.Number(text[-1]))

    def name(self, symbol: str, subscript: str | None) -> e.Expr:
        if symbol in ("true", "false"):
            return e.Truth(symbol == "true")
        return ref(" ".join(symbol.split()), subscript)

    def call(self, *parts: Any) -> e.Expr:
        named = isinstance(parts[0], Token) and parts[0].type == "FUNCTION"
        word, limit, *arguments, if_empty = parts if named else ("IF", *parts)
        function = _FUNCTIONS.get(word.casefold(), str(word))
        terms: tuple[Any, ...] = tuple(each for each in arguments if each is not None)
        if limit or function == "Σ":
            return _over(function, limit or "", terms, if_empty)
        return e.Call(function, terms)
