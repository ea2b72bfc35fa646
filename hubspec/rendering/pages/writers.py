"""Sets a page through the templates. The same page always gives the same bytes."""

import io
import re
import zipfile
from itertools import count
from pathlib import Path
from typing import Any

from hubspec.errors import HubspecError
from hubspec.rendering.outputs import Inputs, checked_suffix
from hubspec.rendering.pages.blocks import Chart, Page, every_block
from hubspec.rendering.pages.drawing import COLOURS, drawn
from hubspec.storage import shipped, write_whole

PAGE_FORMATS = {".md": "md", ".html": "html", ".htm": "html", ".docx": "docx"}
_WORD_PARTS = {
    "[Content_Types].xml": "types",
    "_rels/.rels": "package",
    "word/_rels/document.xml.rels": "links",
    "word/document.xml": "document",
    "word/styles.xml": "styles",
    "word/settings.xml": "settings",
    "word/header1.xml": "header",
    "word/footer1.xml": "footer",
}


def markdown_text(text: str) -> str:
    """Escapes text so that none of it is taken for Markdown, HTML or mathematics."""
    escaped = re.sub(
        r"[\\`*_\[\]|~$#]|^[-+=]|(?<=\d)[.)](?= )|:(?=//)", r"\\\g<0>", text.replace("\n", " ")
    )
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _without_controls(value: Any) -> Any:
    is_plain = type(value) is str
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "", value) if is_plain else value


class Writer:
    """Uses the templates in `reports/`, or those of the same names in the folder `overrides`."""

    def __init__(self, overrides: Path | None = None) -> None:
        from jinja2 import Environment, FileSystemLoader, StrictUndefined

        if overrides and not overrides.is_dir():
            remedy = f"copy the templates that you want to change from {shipped('reports')}"
            raise HubspecError("there is no such folder", place=str(overrides), remedy=remedy)
        self._environment = Environment(
            loader=FileSystemLoader([*filter(None, [overrides]), shipped("reports")]),
            autoescape=lambda name: not (name or "").endswith(".md.j2"),
            undefined=StrictUndefined,
            finalize=_without_controls,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._environment.filters |= {"md": markdown_text, "drawn": drawn}
        self._environment.globals |= {"colours": COLOURS}

    def text(self, template: str, **context: Any) -> str:
        from jinja2 import TemplateError

        try:
            return self._environment.get_template(template).render(**context)
        except TemplateError as error:
            place = f"{getattr(error, 'filename', None) or template}:{getattr(error, 'lineno', '')}"
            remedy = "compare it with the template that it overrides"
            raise HubspecError(
                f"a template fails: {error}", place=place.rstrip(":"), remedy=remedy
            ) from None

    def written(self, page: Page, kind: str) -> bytes:
        if kind != "docx":
            return self.text(f"page.{kind}.j2", page=page).encode()
        charts = [each for each in every_block(page.blocks) if isinstance(each, Chart)]
        context = {"page": page, "charts": charts, "next_id": count(1).__next__}
        parts = {
            path: self.text(f"word/{name}.xml.j2", **context) for path, name in _WORD_PARTS.items()
        }
        for number, chart in enumerate(charts, 1):
            parts[f"word/charts/chart{number}.xml"] = self.text("word/chart.xml.j2", chart=chart)
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as package:
            for path, content in parts.items():
                entry = zipfile.ZipInfo(path)
                entry.create_system = 0
                package.writestr(entry, content, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


def write_page(page: Page, path: Path, inputs: Inputs = ()) -> None:
    """Writes HTML, Word or Markdown, by the name's ending, but never over one of the `inputs`."""
    kind = PAGE_FORMATS[checked_suffix(path, PAGE_FORMATS, inputs)]
    write_whole(path, Writer().written(page, kind))
