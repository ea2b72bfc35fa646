"""`render` and `trace`, and their results."""

from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike
from hubspec.api.results import Displayed
from hubspec.api.verbs import Revisions, Rules, load_rules
from hubspec.rendering import trace_page, traces
from hubspec.rendering.protocol import run as rendering
from hubspec.tracing import catching_up
from hubspec.tracing import trace as tracing


@dataclass(frozen=True, repr=False)
class Trace(tracing.Trace, Displayed):
    def __str__(self) -> str:
        return traces.screen(self)

    __repr__ = __str__

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        return traces.as_dict(self)

    def write_report(self, path: PathLike) -> None:
        """The source beside the rules, in HTML, Word or Markdown, by the name's ending."""
        trace_page.write_report(self, Path(path).expanduser())

    def draft(self) -> str:
        """The text of the revision that catches up."""
        return catching_up.draft(self)


@dataclass(frozen=True, repr=False)
class Rendered(rendering.Rendered, Displayed):
    def __str__(self) -> str:
        if self.files is not None:
            return f"{len(self.files):,} files in {self.format}"
        is_text = self.format in ("md", "html", "csv")
        return self.content.decode() if is_text else f"{len(self.content):,} bytes of {self.format}"

    __repr__ = __str__

    def _repr_html_(self) -> str:
        if self.format != "html" or self.files:
            return super()._repr_html_()
        # In a frame, the page's styles do not reach the notebook's.
        style = "width: 100%; height: 36em; border: 0"
        return f'<iframe srcdoc="{escape(str(self))}" style="{style}"></iframe>'


def _path(given: PathLike | None) -> Path | None:
    return Path(given).expanduser() if given else None


def _id_or_path(given: PathLike) -> str | Path:
    return (
        given if isinstance(given, str) and not given.startswith("~") else Path(given).expanduser()
    )


def trace(
    document: PathLike,
    *,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
) -> Trace:
    """Lines a document up with the rulebook."""
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    return Trace.of(tracing.trace(rulebook, Path(document).expanduser()))


def render(
    sections: Names = None,
    *,
    format: str = "",
    out: PathLike | None = None,
    redline: PathLike | None = None,
    wording: PathLike | None = None,
    table: str = "",
    templates: PathLike | None = None,
    into: PathLike | None = None,
    author: str = "",
    form: str = "",
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
) -> Rendered:
    """Sections, a redline, tables or a site. With `out`, it is written there too.

    With `into`, the redline is a copy of that Word file, with changes tracked under `author`.
    """
    request = rendering.Request(
        [str(each) for each in arguments.as_list(sections)], format, _path(out),
        _id_or_path(redline) if redline else None, _path(wording), table, _path(templates),
        _path(into), author, form,
    )  # fmt: skip
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    return Rendered.of(rendering.render(rulebook, request))
