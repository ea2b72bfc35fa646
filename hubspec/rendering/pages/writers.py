"""Sets a page through the templates. The same page always gives the same bytes."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

from hubspec.errors import HubspecError
from hubspec.rendering import templates
from hubspec.rendering.pages.blocks import Block, Box, Chart, Page
from hubspec.rendering.pages.drawing import COLOURS, drawn

PAGE_FORMATS = {".md": "md", ".html": "html", ".htm": "html", ".docx": "docx"}
_WORD_PARTS = {
    "[Content_Types].xml": "types",
    "_rels/.rels": "package",
    "word/_rels/document.xml.rels": "links",
    "word/document.xml": "document",
    "word/styles.xml": "styles",
    "word/header1.xml": "header",
    "word/footer1.xml": "footer",
}


def markdown_text(text: str) -> str:
    """Nothing in it can be taken for Markdown, HTML or mathematics."""
    escaped = re.sub(
        r"[\\`*_\[\]|~$#]|^[-+=]|(?<=\d)[.)](?= )|:(?=//)", r"\\\g<0>", text.replace("\n", " ")
    )
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _without_controls(value: Any) -> Any:
    is_plain = type(value) is str
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "", value) if is_plain else value


class Writer:
    def __init__(self, overrides: Path | None = None) -> None:
        self._environment = templates.environment(overrides)
        self._environment.finalize = _without_controls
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
        charts = list(_charts(page.blocks))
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


def _charts(blocks: Iterable[Block]) -> Iterator[Chart]:
    for block in blocks:
        if isinstance(block, Chart):
            yield block
        elif isinstance(block, Box):
            yield from _charts(block.blocks)
