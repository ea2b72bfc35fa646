"""`import`: a document as a rule file."""

from dataclasses import dataclass, replace
from pathlib import Path

from hubspec.compiling.compiler import Compiler
from hubspec.compiling.writing import UNSETTLED, comment, left_out, not_compiled, rule_text
from hubspec.documents.reading import read_document
from hubspec.documents.sections import Filing
from hubspec.errors import HubspecError
from hubspec.rulebook.files import SUFFIX
from hubspec.rulebook.rulebook import Rulebook
from hubspec.storage import refuse_to_overwrite, write_whole
from hubspec.tracing.importing.revisions import import_filing, marks_of
from hubspec.tracing.importing.scope import is_price_section


@dataclass(frozen=True)
class RuleFile:
    """A revision of the sections about prices, followed by the compiled sections."""

    revision: str
    text: str
    edits: tuple[str, ...]  # the sections that the revision edits
    compiled: int
    formulas: int
    marks: list[str]  # what a person must settle


def import_document(
    rulebook: Rulebook, path: Path, out: Path | None, before: bool = False
) -> RuleFile:
    """The document as a rule file. With `before`, its tracked changes are rejected."""
    if out and out.suffix.lower() != SUFFIX:
        raise HubspecError("a rule file's name ends with .hub", place=str(out), remedy="rename it")
    filing = Filing.of(read_document(path))
    found = _rule_file(rulebook, replace(filing, is_rejected=before))
    if not (found.edits or found.compiled):
        raise HubspecError(
            "the document changes nothing that a rule holds",
            place="\n  ".join([str(path), *found.marks[:5]]),
            remedy="`hubspec review` lists its changes; `hubspec trace` compares it with the rules",
        )
    if out:
        refuse_to_overwrite(out, [path, *rulebook.files])
        write_whole(out, found.text.encode())
    return found


def _rule_file(rulebook: Rulebook, filing: Filing) -> RuleFile:
    program, imported = rulebook.program(), import_filing(rulebook, filing)
    sections = [each for each in filing.after.sections if not is_price_section(each, program)]
    formulas = [formula for section in sections for formula in section.formulas]
    compiler = Compiler(filing.after.sections, program)
    compiled = compiler.compile(compiler.drafts(sections))
    missing = left_out(compiled, formulas)
    marks = marks_of(imported.marked)
    parts = [imported.text or "\n".join(line for x in marks for line in comment(UNSETTLED, x, 0))]
    if formulas:
        parts.append(rule_text(compiled, Path(filing.document.name).name, missing))
    text = "\n\n".join(part.strip("\n") for part in parts if part) + "\n"
    marks += (not_compiled(*each) for each in missing.items())
    return RuleFile(
        imported.revision, text, imported.sections, len(compiled.executable), len(formulas), marks
    )
