"""The kinds of contract in rules/contracts, and the constants that their terms set."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache

from hubspec.language import statements as s
from hubspec.language.expressions import Number
from hubspec.language.nodes import Node, rewrite
from hubspec.rulebook.files import read_documents, rule_files
from hubspec.rulebook.rulebook import Rulebook
from hubspec.storage import shipped

_SHARED = "floating-price"
_PREFIX = "Contract"


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind's own section, with the one that all kinds share."""

    name: str
    title: str
    rules: Rulebook

    @property
    def symbol(self) -> str:
        """The variable that gives what the buyer pays: SwapAmount for a swap."""
        return f"{self.name.title()}Amount"

    @property
    def units(self) -> dict[str, str]:
        """The unit of each term that is a number: ContractBasisShare is the term basis_share."""
        return {
            re.sub(r"(?<=[a-z])(?=[A-Z])", "_", each.name.removeprefix(_PREFIX)).lower(): value.unit
            for section in self.rules.sections
            for each in s.statements_in(section)
            if isinstance(each, s.Constant)
            and each.name.startswith(_PREFIX)
            and isinstance(value := each.value, Number)
        }

    def rules_with(self, numbers: Mapping[str, Decimal], switches: list[str]) -> Rulebook:
        """The rules with these terms set. Each term and each switch also sets its `Has` to 1."""
        values = {_PREFIX + _camel(term): value for term, value in sorted(numbers.items())}
        values |= {f"Has{_camel(term)}": Decimal(1) for term in sorted([*numbers, *switches])}

        def with_value(node: Node) -> Node:
            match node:
                case s.Constant(name=name, value=Number(_, unit)) if name in values:
                    value = values[name] * (100 if unit == "%" else 1)
                    return replace(node, value=Number(f"{value.normalize():f}", unit))
            return node

        sections = [rewrite(section, with_value) for section in self.rules.sections]
        return Rulebook(sections, {}, f"{self.rules.content_hash} {self.name} {values}")


@cache
def kinds() -> dict[str, Kind]:
    """Each kind by its name, which is that of its section."""
    documents, content_hash = read_documents(rule_files(shipped("rules") / "contracts"))
    items = (item for document in documents for item in document.items)
    sections = {item.number: item for item in items if isinstance(item, s.Section)}
    shared = sections.pop(_SHARED)
    return {
        name: Kind(name, own.title, Rulebook((shared, own), {}, content_hash))
        for name, own in sections.items()
    }


def _camel(term: str) -> str:
    return term.title().replace("_", "")
