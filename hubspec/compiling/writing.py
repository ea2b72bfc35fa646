"""Compiled paragraphs as the text of a rule file, with each inference marked at its place."""

import textwrap
from collections.abc import Iterable, Iterator

from hubspec.compiling.compiler import Compiled, labels_of, number_of, sections_of
from hubspec.compiling.linking import Rule
from hubspec.documents.formulas import Formula
from hubspec.documents.text import plain, shortened
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.formatter import STEP, WIDTH, format_document
from hubspec.language.nodes import walk
from hubspec.rulebook.spelled_out import symbols_in

INFERRED, UNSETTLED = "INFERRED", "NEEDS A PERSON"
_LONGEST_QUOTE = 400


def left_out(compiled: Compiled, formulas: Iterable[Formula]) -> dict[Formula, str]:
    """Why each of these formulas is not among the rules."""
    reasons = ((each, each.unread or compiled.failed.get(each, "")) for each in formulas)
    return {formula: why for formula, why in reasons if why}


def rule_text(compiled: Compiled, source: str, missing: dict[Formula, str] | None = None) -> str:
    """The rules as a file that `check` accepts. `missing` formulas are named in comments."""
    linker, lines = compiled.linker, list[str]()
    grouped = linker.paragraphs()
    paragraphs = {(number_of(p.section), label): p for p, label in labels_of(grouped).items()}
    waiting = dict(missing or {})
    for section in sections_of(linker):
        for formula in [f for f in waiting if (f.place.section or "text") == section.number]:
            lines += comment(UNSETTLED, not_compiled(formula, waiting.pop(formula)), 0)
        lines += _statement(s.Section(section.number, section.title), 0)
        lines += _statement(s.Provenance("cite", source), 1)
        for item in section.items:
            if not isinstance(item, s.Paragraph):
                lines += _statement(item, 1)
                continue
            paragraph = paragraphs[section.number, item.label]
            if paragraph.boxes:
                by = " and ".join(paragraph.formulas[0].place.revisions)
                lines += comment("A grey box", f"the text once {by} is implemented", 1)
            lines += _statement(s.Paragraph(item.label, item.text), 1)
            for rule in grouped[paragraph]:
                for mark in dict.fromkeys(rule.marks):
                    lines += comment(INFERRED, mark, 2)
                for definition in rule.definitions:
                    lines += _statement(definition, 2)
            for defect in (d for rule in grouped[paragraph] for d in _defects(rule, compiled)):
                lines += _statement(defect, 2)
            lines.append("")
            for mark in linker.input_marks(paragraph):
                lines += comment(INFERRED, mark, 2)
            lines += [*_statement(item.items[-1], 2), ""]
    for formula, why in waiting.items():
        lines += comment(UNSETTLED, not_compiled(formula, why), 0)
    return "\n".join(lines) + "\n"


def not_compiled(formula: Formula, why: str) -> str:
    quote = shortened(plain(formula.quote), _LONGEST_QUOTE)
    return f"{formula.name} in {formula.place} is not compiled, as {why}: “{quote}”"


def _statement(statement: s.Statement, depth: int) -> list[str]:
    text = format_document(s.Document(items=(statement,)))
    return textwrap.indent(text, " " * STEP * depth).splitlines()


def comment(label: str, text: str, depth: int) -> list[str]:
    lead = " " * STEP * depth + "# "
    sentence = f"{label}: {' '.join(text.split())}" + ("" if text.endswith(("”", ".")) else ".")
    return textwrap.wrap(sentence, WIDTH, initial_indent=lead, subsequent_indent=lead)


def _defects(rule: Rule, compiled: Compiled) -> Iterator[s.Defect]:
    """Declares what print leaves undefined, so that `check` notes it and does not fail."""
    symbol = e.Ref(rule.name)
    if rule.definitions[-1].guard is not None:
        yield s.Defect("case-gap", symbol, False, "The text gives no value where no case applies.")
    durations = {q.ref.name for q in rule.draft.reads.values() if q.meaning.unit == "second"}
    nodes = (node for each in rule.definitions for node in walk(each.value))
    divisors = (n.right for n in nodes if isinstance(n, e.Binary) and n.operator == "/")
    free = (x for x in divisors if all(getattr(n, "function", "") != "Max" for n in walk(x)))
    can_be_zero = any({ref.name for ref in symbols_in(each)} - durations for each in free)
    # `check` lets a share of positions go unguarded.
    if can_be_zero and not compiled.variable(rule.draft).positions:
        yield s.Defect("unguarded-division", symbol, False, "The text does not rule out a zero.")
