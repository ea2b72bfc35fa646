"""A term inside a Σ that lacks its index, and so is counted once for each member."""

from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.compiling import words
from hubspec.compiling.sums import free_indices, terms_of
from hubspec.documents.sections import Text
from hubspec.documents.subscripts import is_index
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language.nodes import walk
from hubspec.reviewing.finding import Finding, at, written
from hubspec.rulebook.spelled_out import symbols_in


def check(text: Text) -> Iterator[Finding]:
    for formula, definition, rows in text.parsed():
        aggregates = (each for each in walk(definition.value) if isinstance(each, e.Aggregate))
        for total in (each for each in aggregates if each.function == "Σ"):
            index = total.index.name
            # A time is often left out of the subscripts.
            if index not in rows or words.says("time", rows[index].definition):
                continue
            terms = terms_of(total.operands[0])
            lacking = [each for each in terms if index not in free_indices(each)]
            keyed = [ref for ref in symbols_in(*lacking) if any(map(is_index, free_indices(ref)))]
            if keyed and len(lacking) < len(terms):
                message = (
                    f"Its Σ over {index} also holds {listed(dict.fromkeys(map(written, keyed)))}. "
                    f"With no {index}, such a term is counted once for each member."
                )
                yield at(formula, "repeated-term", Severity.WARNING, formula.symbol, message)
