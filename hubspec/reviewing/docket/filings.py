"""A docket's files, each with the number, date, kind and author in its name or on its cover."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from hubspec.documents.cover import Cover
from hubspec.rulebook.files import SUFFIX
from hubspec.storage import in_order

REQUEST, COMMENTS, REPORT, IMPACT_ANALYSIS, BALLOT, OTHER = (
    "request", "comments", "report", "impact analysis", "ballot", "other",
)  # fmt: skip
# ERCOT's names: "1092NPRR-14 Joint Commenters Comments 013122.docx".
_NAME = re.compile(
    r"(?i)(?P<id>[0-9]+)(?P<kind>[A-Z]{2,4}R)[- ]*(?P<number>[0-9]{1,3})\b(?P<words>.*)"
)
_KIND = re.compile(
    r"(?i)(?P<author>.*?)\b(?:revised )?(?P<kind>comments?|report|ballot|impact analysis)\b"
)
_DATE_FIELDS = ("Date of Decision", "Impact Analysis Date", "Date", "Date Posted")


@dataclass(frozen=True)
class Filed:
    """`number` and `date` are None where neither the name nor the cover gives them."""

    path: Path
    revision: str
    number: int | None
    date: date | None
    kind: str
    author: str

    @property
    def label(self) -> str:
        return self.path.name if self.number is None else f"filing {self.number}"


def files_in(folder: Path) -> list[Path]:
    visible = (p for p in folder.rglob("*") if not p.name.startswith((".", "~$")))
    return [each for each in in_order(visible) if each.is_file()]


def is_docket(path: Path) -> bool:
    """A folder of rule files is a revision, and any other folder a docket."""
    return path.is_dir() and not (
        (files := files_in(path)) and all(each.suffix.lower() == SUFFIX for each in files)
    )


def by_name(path: Path) -> Filed:
    words = " ".join(path.stem.replace("_", " ").split())
    named = _NAME.match(words)
    number = int(named["number"]) if named else None
    rest = (named["words"] if named else words).replace("-", " ")
    said = _KIND.match(rest)
    if number == 1:  # the request's own title may have any word in it
        kind, author = REQUEST, ""
    elif said:
        kind, author = said["kind"].lower(), said["author"].strip()
    else:
        kind, author = OTHER, ""
    kind = COMMENTS if kind == "comment" else kind
    day = _parsed("".join(re.findall(r"\b[0-9]{6}\b", rest)[-1:]), "%m%d%y")
    revision = named["kind"].upper() + named["id"] if named else ""
    return Filed(
        path, revision, number, day, kind, author or ("ERCOT" if kind == IMPACT_ANALYSIS else "")
    )


def with_cover(filed: Filed, cover: Cover) -> Filed:
    """The cover fills what the name lacks. Its date comes first, since a name's may be mistyped."""
    fields = cover.fields
    dated = next((name for name in _DATE_FIELDS if name in fields), "")
    kinds = dict(zip(_DATE_FIELDS, (REPORT, IMPACT_ANALYSIS, COMMENTS, REQUEST), strict=True))
    kind = kinds.get(dated, OTHER) if filed.kind == OTHER else filed.kind
    company = fields.get("Company", "") if kind in (REQUEST, COMMENTS) else ""
    return replace(
        filed,
        revision=cover.revision or filed.revision,
        date=_parsed(fields.get(dated, ""), "%B %d, %Y") or filed.date,
        kind=kind,
        author=filed.author or company,
    )


def _parsed(text: str, form: str) -> date | None:
    with suppress(ValueError):
        return datetime.strptime(text, form).date()
    return None
