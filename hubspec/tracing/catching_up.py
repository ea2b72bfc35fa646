"""Drafts the revision that brings the rulebook up to a traced document."""

from dataclasses import replace

from hubspec.compiling.writing import UNSETTLED
from hubspec.errors import HubspecError
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.formatter import format_document
from hubspec.tracing.importing.revisions import import_filing
from hubspec.tracing.trace import Trace


def draft(trace: Trace) -> str:
    """A rule file that puts each unboxed revision in force, and edits whatever else differs."""
    rulebook, parts = trace.baseline.rulebook, []
    for name in trace.unboxed:
        written = rulebook.revisions[name].written
        known = [each.day for each in written.items if isinstance(each, r.ApprovedBy)]
        header = (r.Status("in force"), r.Effective(min([*known, trace.day]), trace.day))
        rest = (each for each in written.items if not isinstance(each, r.Status | r.Effective))
        parts.append(f"# {UNSETTLED}: {name} is unboxed. Its day is only bounded; give ERCOT's.")
        parts.append(format_document(s.Document(items=(replace(written, items=(*header, *rest)),))))
    later = replace(trace.baseline, rulebook=rulebook.choosing(trace.unboxed))
    # Only the text as it stands counts, whatever a redline in it changes.
    accepted = replace(trace.filing, is_accepted=True)
    parts.append(import_filing(rulebook, accepted, baseline=later).text)
    if not any(parts):
        message, remedy = "these differences cannot be drafted", "write the revision by hand"
        if trace.ok:
            message, remedy = "there is nothing to catch up with", "leave out --draft"
        raise HubspecError(message, place=trace.document, remedy=remedy)
    return "\n".join(parts).rstrip() + "\n"
