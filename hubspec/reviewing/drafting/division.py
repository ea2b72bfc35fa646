"""Divisions by a count that can be zero, and quotients that are always 1."""

import re
from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.compiling.sums import refs_in
from hubspec.documents.sections import Text
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language.nodes import children, walk
from hubspec.reviewing.finding import Finding, at, symbol_of
from hubspec.tracing.counts import is_count_in_words, words_count_only_live


def check(text: Text) -> Iterator[Finding]:
    for section in text.sections:
        for formula in (each for each in section.formulas if each.definition):
            assert formula.definition
            symbol, value = symbol_of(formula.target), formula.definition.value
            rows = {r.target.name: r for table in section.tables_for(formula) for r in table.rows}
            tested = _names(formula.definition.guard) | set(re.findall(r"\w+", formula.condition))
            for quotient in _unguarded(value, tested):
                names = sorted(_names(quotient.right))
                meanings = [rows[name].definition for name in names if name in rows]
                if counts := [*filter(is_count_in_words, meanings)]:
                    can_be_none = any(map(words_count_only_live, counts))
                    severity = Severity.WARNING if can_be_none else Severity.NOTE
                    message = f"{symbol} divides by {listed(names)} with no guard against zero."
                    yield at(formula, "unguarded-division", severity, symbol, message)
            match value:
                # In plain text, TLMP y / TLMP y has only lost its Σ.
                case e.Binary("/", above, below) if above == below and not isinstance(above, e.Ref):
                    message = f"{symbol} divides a number by itself, so it is always 1."
                    yield at(formula, "constant-formula", Severity.NOTE, symbol, message)


def _names(node: e.Expr | None) -> set[str]:
    return {ref.name for ref in refs_in(node)} if node else set()


def _unguarded(node: e.Expr, tested: set[str]) -> Iterator[e.Binary]:
    if isinstance(node, e.Call) and node.function == "IF" and node.arguments:
        tested = tested | _names(node.arguments[0])
    if isinstance(node, e.Binary) and node.operator == "/":
        is_bounded = any(
            isinstance(n, e.Call) and n.function in ("Max", "Min") for n in walk(node.right)
        )
        if (names := _names(node.right)) and not names & tested and not is_bounded:
            yield node
    for child in children(node):
        assert isinstance(child, e.Expr)
        yield from _unguarded(child, tested)
