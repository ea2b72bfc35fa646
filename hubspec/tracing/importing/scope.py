"""Which sections are held against the rulebook's own text, and which are compiled from print.

A price needs what print lacks, such as its buses and identities, so a document's section about
prices is read as edits of the rulebook. A section about money says all that its rules need.
"""

from collections.abc import Iterable

from hubspec.compiling import words
from hubspec.compiling.glossary import DOLLARS
from hubspec.documents.sections import PrintedSection
from hubspec.language import statements as s
from hubspec.rulebook.dependencies import outline
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tracing.parts import included_sections, is_formalized, rule_section

_RULES = (s.Definition, s.Constant, s.Hub, s.Apply)


def is_about_money(section: s.Section) -> bool:
    """Whether it has a party's dollar amount or positions, or ranges over parties."""
    statements = list(s.statements_in(section))
    variables = (x for x in statements if isinstance(x, s.Input | s.Declaration))
    domains = {x.domain for x in statements if isinstance(x, s.IndexDeclaration)}
    has_parties = not is_formalized(section) and not domains.isdisjoint(words.table("parties"))
    return has_parties or any(
        getattr(each, "kind", "") or (each.unit == DOLLARS and each.target.subscripts)
        for each in variables
    )


def symbols_of(sections: Iterable[s.Section]) -> set[str]:
    return {name for section in sections for name in outline(section).defines}


def for_prices(rulebook: Rulebook, *others: str) -> Rulebook:
    """The rules without the sections about money, except those that give the other symbols."""
    sections = [*rulebook.sections, *rulebook.text_of(rulebook.newest())]
    return rulebook.only(
        *symbols_of(sections) - symbols_of(filter(is_about_money, sections)), *others
    )


def is_hub(printed: PrintedSection) -> bool:
    has_price = any(words.says("price symbol", each.name) for each in printed.formulas)
    has_buses = bool(printed.buses or included_sections(printed))
    return has_buses or (has_price and words.says("hub title", printed.title))


def is_price_section(printed: PrintedSection, program: Program) -> bool:
    """Whether it defines a hub, or is one of the rulebook's sections that work out prices."""
    if printed.boxes:
        return is_hub(printed)
    amounts = {r.target.name for r in printed.rows if r.unit == DOLLARS and r.target.subscripts}
    if any(formula.name in amounts for formula in printed.formulas):
        return False
    held = rule_section(printed, program)
    if not held:
        return is_hub(printed)
    statements = list(s.statements_in(held))
    results = [each for each in statements if isinstance(each, s.Declaration) and each.exported]
    is_renamed = printed.formulas and results and all(each.ours for each in results)
    has_rules = any(isinstance(each, _RULES) for each in statements) and not is_renamed
    return (has_rules or is_formalized(held)) and not is_about_money(held)
