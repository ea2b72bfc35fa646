"""Says which statements may stand inside which, so that none is silently ignored."""

from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.source import RuleError

_FORMULAS = (s.Definition, s.Where, s.Variables, s.Readings, s.Apply, s.Identity, s.Unknown)
_NOTES = (s.Provenance, s.WrittenBy, s.Defect, s.Printed)
_RULES = (*_FORMULAS, *_NOTES, s.Range, s.Departure, s.Example, s.Charge)
_DECLARED = (s.Hub, s.Domain, s.Constant, s.Term)
_HEADER = (r.Status, r.Effective, r.ApprovedBy, r.Follows, r.Field)

_MAY_HOLD: dict[type, tuple[str, tuple[type, ...]]] = {
    s.Document: ("the top of a file", (s.Format, s.Section, r.Revision)),
    s.Section: ("a section", (s.Paragraph, s.Method, s.Example, *_DECLARED, *_NOTES)),
    s.Paragraph: ("a paragraph", (*_RULES, *_DECLARED, s.Figure)),
    s.Method: ("a method", _RULES),
    s.Where: ("`where`", (s.Definition, s.Readings)),
    s.Readings: ("`readings`", (s.Reading,)),
    s.Reading: ("a reading", (*_FORMULAS, s.Range, s.Defect)),
    r.Revision: ("a revision", (*_HEADER, *r.EDITS, r.Dated, s.Provenance, s.Defect, s.Example)),
    r.Dated: ("a dated block", r.EDITS),
    r.Within: ("`in`", r.EDITS),
}
_HOME = {
    s.Section: "start it at the left margin, or write `insert section` in a revision",
    s.Paragraph: "indent it under a section",
    s.Method: "indent it under a section",
    s.Reading: "indent it under `readings`",
    r.Revision: "start it at the left margin",
}


def check_placement(block: s.Block) -> None:
    name, allowed = _MAY_HOLD.get(type(block), ("", (s.Statement,)))
    for item in block.items:
        if not isinstance(item, allowed):
            historic = isinstance(item, (*_HEADER, *r.EDITS, r.Dated))
            remedy = _HOME.get(type(item), "indent it under a paragraph of a section")
            if historic:
                remedy = "indent it under a revision"
            elif isinstance(block, r.Revision | r.Dated | r.Within):
                remedy = "start the line with `insert` or `replace`"
            raise RuleError("syntax", f"this cannot stand directly in {name}", item.span, remedy)
        if isinstance(item, s.Block):
            check_placement(item)
    if isinstance(block, s.Readings):
        defaults = [item for item in block.items if isinstance(item, s.Reading) and item.default]
        if len(defaults) != 1:
            remedy = "write `default reading` before exactly one of them"
            raise RuleError("syntax", "these readings need one default", block.span, remedy)
