"""A docket's files, each with the number, date, kind and author in its name or on its cover."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from hubspec.documents.cover import Cover
from hubspec.documents.reading import files_in
from hubspec.rulebook.files import SUFFIX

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
# What each kind of filing calls the date on its cover.
_DATE_FIELDS = {
    "Date of Decision": REPORT,
    "Impact Analysis Date": IMPACT_ANALYSIS,
    "Date": COMMENTS,
    "Date Posted": REQUEST,
}


@dataclass(frozen=True)
class Filed:
    """A docket's file. `number` and `date` are None if neither its name nor its cover has them."""

    path: Path
    revision: str
    number: int | None
    date: date | None
    kind: str
    author: str

    @property
    def label(self) -> str:
        return self.path.name if self.number is None else f"filing {self.number}"


def is_docket(path: Path) -> bool:
    """Whether it is a folder of filings. One that holds only rule files is a revision."""
    return path.is_dir() and {each.suffix.lower() for each in files_in(path)} != {SUFFIX}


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
    author = author or ("ERCOT" if kind == IMPACT_ANALYSIS else "")
    return Filed(path, revision, number, day, kind, author)


def with_cover(filed: Filed, cover: Cover) -> Filed:
    """Fills in what the name lacks. The cover's date wins, since a name may be mistyped."""
    fields = cover.fields
    dated = next((name for name in _DATE_FIELDS if name in fields), "")
    kind = _DATE_FIELDS.get(dated, OTHER) if filed.kind == OTHER else filed.kind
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
