"""What a document changes in the rules for prices, as the text of a revision file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from hubspec.checks.identities import is_about_weights
from hubspec.compiling.writing import UNSETTLED, comment
from hubspec.documents.sections import Filing, PrintedSection
from hubspec.errors import HubspecError
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.formatter import format_document
from hubspec.language.nodes import Node, rewrite
from hubspec.language.parser import parse
from hubspec.language.source import RuleError
from hubspec.proofs.claims import Outcome, prove
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tracing.importing.edits import Edit, Gap
from hubspec.tracing.importing.rewriting import NEW_INDEX
from hubspec.tracing.importing.scope import for_prices, is_price_section
from hubspec.tracing.importing.section_edits import edits_for
from hubspec.tracing.importing.translation import identifier
from hubspec.tracing.versions import Baseline, best_fit


@dataclass(frozen=True)
class Imported:
    """A document's sections about prices, as a revision of the `baseline`."""

    revision: str
    text: str  # empty if the document changes nothing that a rule can hold
    baseline: Baseline
    sections: tuple[str, ...]  # those that it edits
    marked: tuple[Edit, ...]


def marks_of(edits: Iterable[Edit]) -> list[str]:
    return list(dict.fromkeys(_said(edit, mark) for edit in edits for mark in edit.marks))


def _said(edit: Edit, mark: str) -> str:
    return f"{edit.place}: {' '.join(mark.split())}" + ("" if mark.endswith((".”", "…”")) else ".")


def revision_id(filing: Filing, rulebook: Rulebook) -> str:
    stem = Path(filing.document.name).stem
    # ERCOT names its files 1309NPRR-01.
    named = re.search(r"[A-Z]{2,4}RR[0-9]+", re.sub(r"^([0-9]+)([A-Z]{2,4}RR)", r"\2\1", stem))
    name = filing.cover.revision or (named[0] if named else _that_inserts(filing, rulebook))
    name = name or identifier(stem).replace("_", "-")
    # One in force is part of every later day's rules, and cannot be stood in for.
    is_taken = name in rulebook.revisions and rulebook.revisions[name].status == "in force"
    return f"{name}-as-filed" if is_taken or name in rulebook.applied else name


def _that_inserts(filing: Filing, rulebook: Rulebook) -> str:
    """The pending revision whose new sections the text prints, or ""."""
    titles = {each.title for each in filing.after.sections if not each.boxes}
    for name, revision in rulebook.revisions.items():
        new = (each for each in s.statements_in(revision.written) if isinstance(each, r.Insert))
        inserted = {x.title for each in new for x in each.items if isinstance(x, s.Section)}
        if revision.status in ("approved", "proposed") and inserted and inserted <= titles:
            return name
    return ""


def import_filing(
    rulebook: Rulebook,
    filing: Filing,
    baseline: Baseline | None = None,
    since: Filing | None = None,
) -> Imported:
    """Imports it as edits to the `baseline`, or else to the rules that its old text fits best."""
    if baseline is None:
        program = rulebook.program()
        own = [each for each in filing.before.sections if is_price_section(each, program)]
        text_before = replace(filing.before, sections=own)
        fitting, _ = best_fit(rulebook, text_before, _inserted(filing))
        baseline = replace(fitting, rulebook=for_prices(fitting.rulebook))
    found = list(edits_for(filing, baseline, since))
    name = revision_id(filing, rulebook)
    if constants := [each for each in found if each.is_of_constant]:
        # Formulas print a constant's value, and need no edit of their own when only that changes.
        moved = baseline.rulebook.with_text(_text(filing, name, constants, baseline), name)
        rest = edits_for(filing, replace(baseline, rulebook=moved), since)
        done = {each.place for each in constants}
        # The old text is held against the old rules, in which the constant has not moved.
        first = (Gap.UNTRACKED, Gap.DEFINITION)
        found = [
            *constants,
            *(each for each in found if each.gap in first),
            *(e for e in rest if e.gap not in first and (e.statement or e.place not in done)),
        ]
    sections = tuple(dict.fromkeys(each.section for each in found if each.statement))
    text = ""
    if sections:
        found = _tried(found, baseline, _text(filing, name, found, baseline), name)
        text = _text(filing, name, found, baseline)
    return Imported(name, text, baseline, sections, tuple(each for each in found if each.marks))


def _inserted(filing: Filing) -> list[PrintedSection]:
    standing = {section.line for section in filing.before.sections}
    return [each for each in filing.after.sections if each.line not in standing]


def _text(filing: Filing, name: str, edits: list[Edit], baseline: Baseline) -> str:
    header = (r.Status("proposed"), s.Provenance("cite", Path(filing.document.name).name))
    head = r.Revision(name, filing.cover.title or name, items=header)
    day = baseline.rulebook.as_of
    lines = [f"# Imported against the rules of {day}; --as-of {day} gives them.\n"] if day else []
    lines += [format_document(s.Document(items=(head,))), *map(_edit_text, edits)]
    try:
        return format_document(parse("\n".join(lines), name))
    except HubspecError as error:
        remedy = "`hubspec review` still checks its drafting; write the revision by hand"
        message = f"a formula cannot be put in the rule language: {error.message}"
        raise HubspecError(message, place=filing.document.name, remedy=remedy) from None


def _tried(edits: list[Edit], baseline: Baseline, text: str, name: str) -> list[Edit]:
    """Marks what does not run, and drops the borrowed identities that no longer hold."""
    try:
        program = next(baseline.rulebook.with_text(text, name).unchecked_versions())
    except RuleError as error:
        mark = f"it does not apply: {error.message}"
        return [*edits, Edit(edits[0].section, "", None, (mark,), Gap.FAULT)]
    own = [each for each in program.identities if each.span.source.name == name]
    # Weights that do not sum to 1 are the document's fault, and its review should say so.
    failing = {
        x.span.line
        for x in own
        if not is_about_weights(x)
        and prove(x.claim, x.assumption, x.indices, refute=False).outcome is not Outcome.PROVED
    }
    written = (node for node in s.statements_in(parse(text, name)) if isinstance(node, s.Identity))
    dropped = {each for each in written if each.span.line in failing}

    def pruned(node: Node) -> Node:
        if not isinstance(node, s.Paragraph | s.Method):
            return node
        return replace(node, items=tuple(item for item in node.items if item not in dropped))

    kept = [replace(e, statement=e.statement and rewrite(e.statement, pruned)) for e in edits]
    faults = (
        (error.heading.removeprefix("Section ").partition(",")[0], error)
        for error in program.problems
    )
    return kept + [
        Edit(at, "", None, (f"it does not run: {error.message}",), _gap(error, edits), error.symbol)
        for at, error in faults
    ]


def _gap(error: RuleError, edits: list[Edit]) -> Gap:
    """Whether a rule's failure to run is the document's fault, or only the import's.

    The rules may lack a function or an index. A new paragraph has no rule of its own to borrow
    from.
    """
    lacks_index = any(mark.startswith(NEW_INDEX) for each in edits for mark in each.marks)
    is_new = any(
        isinstance(inner, r.Insert)
        for each in edits
        if each.statement and error.heading == f"Section {each.section}, paragraph {each.paragraph}"
        for inner in s.statements_in(each.statement)
    )
    return Gap.RULE if lacks_index or is_new or "is no function" in error.message else Gap.FAULT


def _edit_text(edit: Edit) -> str:
    lines = [line for mark in marks_of([edit]) for line in comment(UNSETTLED, mark, 1)]
    if edit.statement:
        wrapper = r.Revision("x", "x", items=(edit.statement,))
        lines.append(format_document(s.Document(items=(wrapper,))).partition("\n")[2])
    return "\n".join(lines)
