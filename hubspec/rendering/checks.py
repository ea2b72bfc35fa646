"""What `check` found."""

from collections import Counter

from hubspec.checks.finding import Finding, Severity
from hubspec.checks.run import CheckResult
from hubspec.errors import counted, listed
from hubspec.language.source import NOWHERE
from hubspec.rendering import text
from hubspec.rendering.json_values import Json, document, fields
from hubspec.rulebook.files import is_shipped

_COUNTEREXAMPLE_LINES = 30


def screen(result: CheckResult, rules: str, is_one_file: bool = False) -> str:
    """The findings, then a summary. For one file, the shipped rules' own results are left out."""
    lines = []
    for finding in (each for each in result.findings if not each.declared):
        lines += [*_in_full(finding), ""]
    known = [f for f in result.findings if f.declared and not (is_one_file and is_shipped(f.span))]
    lines += text.bullets(
        "Known defects, declared in the rules",
        (f"{f.code} at {f.span.source.name}:{f.span.line}. {f.declared}" for f in known),
    )[1:]
    proved: dict[str, dict[str, None]] = {}
    for each in result.held:
        if each.kind == "identity" and not (is_one_file and is_shipped(each.span)):
            proved.setdefault(each.title, {})[each.section] = None
    lines += text.bullets(
        "Proved for all data",
        (f"{title} ({listed(sorted(where))})" for title, where in proved.items()),
    )
    counts = Counter(finding.severity for finding in result.findings)
    examples = sum(each.kind == "example" for each in result.held)
    summary = (
        f"{counted(counts[Severity.ERROR], 'error')}, "
        f"{counted(counts[Severity.WARNING], 'warning')} and "
        f"{counted(len(known), 'known defect')} in "
        f"{counted(len(result.versions), 'version')} "
        f"of {rules}."
    )
    if examples:
        summary += f" {counted(examples, 'example')} came out right in both engines."
    lines += ["", text.wrapped(summary, "OK  " if result.ok else "FAIL  ")]
    return text.joined(lines).lstrip("\n")


def _in_full(finding: Finding) -> list[str]:
    lines = [f"{finding.severity}: {finding.message} [{finding.code}]"]
    if finding.span != NOWHERE:
        where = filter(None, [finding.section and f"Section {finding.section}", finding.version])
        lines += [f"  {finding.span}   {', '.join(where)}".rstrip(), finding.span.quoted()]
    if example := list(finding.counterexample):
        if len(example) > _COUNTEREXAMPLE_LINES:
            example[_COUNTEREXAMPLE_LINES - 2 : -1] = ["... (--json has all of it)"]
        lines += ["counterexample:", *(f"  {line}" for line in example)]
    return lines + ([f"help: {finding.remedy}"] if finding.remedy else [])


def as_dict(result: CheckResult) -> Json:
    findings = [
        fields(each, "code severity section symbol message remedy version counterexample")
        | {"declared": bool(each.declared)}
        | {"source": {"file": each.span.source.name, "line": each.span.line}}
        for each in result.findings
    ]
    proved, examples = (
        [fields(each, "title section") for each in result.held if each.kind == kind]
        for kind in ("identity", "example")
    )
    return document(
        "hubspec.check/1",
        result,
        "ok versions",
        findings=findings,
        proved=proved,
        examples=examples,
    )
