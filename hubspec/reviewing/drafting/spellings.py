"""One subscript, such as a hub's name, spelled in several ways."""

from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.outline import Passage
from hubspec.documents.sections import Text
from hubspec.documents.subscripts import is_index, spelling_key
from hubspec.errors import listed
from hubspec.reviewing.finding import Finding, at


def check(text: Text) -> Iterator[Finding]:
    for section in text.sections:
        spelled: dict[str, dict[str, Formula | Passage]] = {}
        in_formulas = [(ref, formula) for formula in section.formulas for ref in formula.refs]
        for ref, source in in_formulas + [(row.target, row.passage) for row in section.rows]:
            for name in (each.name for each in ref.subscripts if not is_index(each.name)):
                spelled.setdefault(spelling_key(name), {}).setdefault(name, source)
        for forms in (each for each in spelled.values() if len(each) > 1):
            (first, _), (_, second), *_ = forms.items()
            message = f"One subscript is spelled {listed(f'“{form}”' for form in forms)}."
            yield at(second, "subscript-mismatch", Severity.WARNING, first, message)
