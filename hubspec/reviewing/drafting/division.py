"""Divisions by a count that can be zero, and quotients that are always 1."""

import re
from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.compiling import words
from hubspec.documents.sections import Text
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language.nodes import children, walk
from hubspec.reviewing.finding import Finding, at
from hubspec.rulebook.spelled_out import symbols_in
from hubspec.tracing.counts import words_count_only_live


def check(text: Text) -> Iterator[Finding]:
    for formula, definition, rows in text.parsed():
        tested = _names(definition.guard) | set(re.findall(r"\w+", formula.condition))
        for quotient in _unguarded(definition.value, tested):
            names = sorted(_names(quotient.right))
            meanings = (rows[name].definition for name in names if name in rows)
            if counts := [each for each in meanings if words.says("count", each)]:
                can_be_none = any(map(words_count_only_live, counts))
                severity = Severity.WARNING if can_be_none else Severity.NOTE
                message = f"{formula.symbol} divides by {listed(names)} with no guard against zero."
                yield at(formula, "unguarded-division", severity, formula.symbol, message)
        match definition.value:
            # In plain text, TLMP y / TLMP y has only lost its Σ.
            case e.Binary("/", above, below) if above == below and not isinstance(above, e.Ref):
                message = f"{formula.symbol} divides a number by itself, so it is always 1."
                yield at(formula, "constant-formula", Severity.NOTE, formula.symbol, message)


def _names(node: e.Expr | None) -> set[str]:
    return {ref.name for ref in symbols_in(node)}


def _unguarded(node: e.Expr, tested: set[str]) -> Iterator[e.Binary]:
    if isinstance(node, e.Call) and node.function == "IF" and node.arguments:
        tested = tested | _names(node.arguments[0])
    if isinstance(node, e.Binary) and node.operator == "/":
        calls = (each for each in walk(node.right) if isinstance(each, e.Call))
        is_bounded = any(each.function in ("Max", "Min") for each in calls)
        if (names := _names(node.right)) and not names & tested and not is_bounded:
            yield node
    for child in children(node):
        assert isinstance(child, e.Expr)
        yield from _unguarded(child, tested)
