"""ERCOT's forms for a request and for comments, filled in from a revision's `field` lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from hubspec.documents.text import squashed
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.language.revisions import Field
from hubspec.rendering.pages import blocks as b
from hubspec.rulebook.revising.history import Revision
from hubspec.storage import shipped


@dataclass(frozen=True)
class Cover:
    """`blank` are the fields that ERCOT expects, and that the revision does not fill."""

    title: str
    blocks: list[b.Block]
    banner: b.Block
    blank: list[str]


def cover(revision: Revision, form: str, sections: list[str]) -> Cover:
    """With no `form`, a revision that has comments takes the form for comments."""
    book = yaml.safe_load((shipped("reports") / "forms.yaml").read_text(encoding="utf-8"))
    assigned = re.fullmatch("NPRR([0-9]+)", revision.id)  # ERCOT numbers a new request
    values = {
        "NPRR Number": assigned[1] if assigned else "",
        "NPRR Title": revision.written.title,
        "Nodal Protocol Sections Requiring Revision": "\n".join(sections),
    } | _given(revision, book["fields"])
    form = form.lower() or ("comments" if "Comments" in values else "request")
    if form not in book["forms"]:
        remedy = f"write {listed(book['forms'], 'or')}"
        raise HubspecError(f"there is no form {form}", remedy=remedy)
    layout = book["forms"][form]
    blocks = [block for part in layout["parts"] for block in _part(part, values, book["fields"])]
    blank = [name for name in layout["expected"] if name not in values]
    return Cover(layout["title"], blocks, b.Form((), layout["banner"]), blank)


def _given(revision: Revision, fields: dict[str, Any]) -> dict[str, str]:
    """By the fields' full names. One that is given again gains a paragraph."""
    names = {
        squashed(each): name
        for name, field in fields.items()
        for each in (name, *field.get("also", ()))
    }
    values: dict[str, str] = {}
    for field in (each for each in revision.written.items if isinstance(each, Field)):
        if (name := names.get(squashed(field.name))) is None:
            remedy = did_you_mean(field.name, fields, f"they have {listed(fields, most=40)}")
            message = f"ERCOT's forms have no field “{field.name}”"
            raise HubspecError(message, place=f"revision {revision.id}", remedy=remedy)
        values[name] = f"{values[name]}\n{field.text}" if name in values else field.text
    return values


def _part(
    part: dict[str, Any], values: dict[str, str], fields: dict[str, Any]
) -> Iterator[b.Block]:
    def filled(name: str) -> tuple[str, str]:
        text, field = values.get(name, ""), fields.get(name, {})
        label = field.get("label", name)
        if part.get("blank"):
            return label, ""
        return label, _ticked(text, field["options"]) if "options" in field else text

    rows = [[row] if isinstance(row, str) else row for row in part.get("rows", ())]
    if "otherwise" in part:  # a part that has only the rows that are filled in
        rows = [row for row in rows if all(values.get(name) for name in row)]
    cells = tuple(tuple(cell for name in row for cell in filled(name)) for row in rows)
    if "text" in part or "otherwise" in part:
        yield b.Form((), part["title"])
        text = "" if cells else values.get(part.get("text", ""), part.get("otherwise", ""))
        yield from [b.Form(cells)] if cells else (b.paragraph(x, "filed") for x in text.split("\n"))
    else:
        yield b.Form(cells, part.get("title", ""))


def _ticked(text: str, options: list[str]) -> str:
    """The option that the text picks out is ticked. Any other text stands below them."""
    fitting = [each for each in options if text and squashed(text) in squashed(each)]
    chosen = fitting[0] if len(fitting) == 1 else ""
    lines = [f"{'☒' if each == chosen else '☐'}  {each}" for each in options]
    return "\n".join([*lines, *([text] if text and not chosen else [])])
