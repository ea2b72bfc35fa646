"""A term inside a Σ that lacks its index, and so is counted once for each member."""

from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.compiling import words
from hubspec.compiling.sums import free_indices, refs_in, terms_of
from hubspec.documents.sections import Text
from hubspec.documents.subscripts import is_index
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language.nodes import walk
from hubspec.reviewing.finding import Finding, at, symbol_of, written


def check(text: Text) -> Iterator[Finding]:
    for section, formula in ((p, f) for p in text.sections for f in p.formulas if f.definition):
        assert formula.definition
        rows = {r.target.name: r for table in section.tables_for(formula) for r in table.rows}
        for total in (n for n in walk(formula.definition.value) if isinstance(n, e.Aggregate)):
            index = total.index.name
            # A time is often left out of the subscripts.
            if (
                total.function != "Σ"
                or index not in rows
                or words.says("time", rows[index].definition)
            ):
                continue
            terms = terms_of(total.operands[0])
            lacking = [each for each in terms if index not in free_indices(each)]
            refs = (ref for term in lacking for ref in refs_in(term))
            keyed = dict.fromkeys(
                written(ref) for ref in refs if any(map(is_index, free_indices(ref)))
            )
            if keyed and len(lacking) < len(terms):
                message = (
                    f"Its Σ over {index} also holds {listed(keyed)}. With no {index}, "
                    "such a term is counted once for each member."
                )
                symbol = symbol_of(formula.target)
                yield at(formula, "repeated-term", Severity.WARNING, symbol, message)
