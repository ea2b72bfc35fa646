"""`render` and `trace`, and their results."""

from html import escape

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike
from hubspec.api.results import Displayed, Reported
from hubspec.api.rules import Revisions, Rules, load_rules
from hubspec.rendering.protocol import run as rendering
from hubspec.rendering.traces import page, screen
from hubspec.tracing import catching_up
from hubspec.tracing import trace as tracing


class Trace(Reported, tracing.Trace):
    _view = screen

    def __bool__(self) -> bool:
        return self.ok

    def write_report(self, path: PathLike) -> None:
        """The source beside the rules, in HTML, Word or Markdown, by the name's ending."""
        page.write_report(self, arguments.path(path))

    def draft(self) -> str:
        """The text of the revision that catches up."""
        return catching_up.draft(self)


class Rendered(Displayed, rendering.Rendered):
    def __str__(self) -> str:
        if self.files is not None:
            return f"{len(self.files):,} files in {self.format}"
        is_text = self.format in ("md", "html", "csv")
        return self.content.decode() if is_text else f"{len(self.content):,} bytes of {self.format}"

    def _repr_html_(self) -> str:
        if self.format != "html" or self.files:
            return super()._repr_html_()
        # In a frame, the page's styles do not reach the notebook's.
        style = "width: 100%; height: 36em; border: 0"
        return f'<iframe srcdoc="{escape(str(self))}" style="{style}"></iframe>'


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
    return Trace.of(tracing.trace(rulebook, arguments.path(document)))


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
        arguments.names(sections),
        format,
        arguments.optional_path(out),
        arguments.id_or_path(redline) if redline else None,
        arguments.optional_path(wording),
        table,
        arguments.optional_path(templates),
        arguments.optional_path(into),
        author,
        form,
    )
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    return Rendered.of(rendering.render(rulebook, request))
