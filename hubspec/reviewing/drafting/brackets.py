"""Formulas whose brackets do not balance."""

from collections.abc import Iterator
from dataclasses import replace

from hubspec.checks.finding import Severity
from hubspec.documents.brackets import unpaired
from hubspec.documents.sections import Text
from hubspec.reviewing.finding import Finding, at


def check(text: Text) -> Iterator[Finding]:
    for formula in text.formulas:
        if formula.imbalance:
            symbol, size = formula.symbol, unpaired(formula.text)
            message = f"The brackets of {symbol} do not balance: {formula.imbalance.message}."
            message += f" In all, {size} have no partner." if size > 1 else ""
            found = at(formula, "unbalanced-brackets", Severity.ERROR, symbol, message)
            yield replace(found, size=size)
