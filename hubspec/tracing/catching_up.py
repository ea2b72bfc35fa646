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
    """Each unboxed revision, now in force, and one more for whatever else differs."""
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
    accepted = replace(trace.filing, is_whole=True)
    parts.append(import_filing(rulebook, accepted, baseline=later).text)
    if not any(parts):
        raise HubspecError(
            "there is nothing to catch up with"
            if trace.ok
            else "these differences cannot be drafted",
            place=trace.document,
            remedy="leave out --draft" if trace.ok else "write the revision by hand",
        )
    return "\n".join(parts).rstrip() + "\n"
