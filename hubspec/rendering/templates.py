"""The Jinja templates in `reports/`, any of which a user's own folder may override."""

from pathlib import Path
from typing import TYPE_CHECKING

from hubspec.errors import HubspecError
from hubspec.storage import shipped

if TYPE_CHECKING:
    from jinja2 import Environment


def environment(overrides: Path | None = None) -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    if overrides and not overrides.is_dir():
        remedy = f"copy the templates that you want to change from {shipped('reports')} to a folder"
        raise HubspecError("there is no such folder", place=str(overrides), remedy=remedy)
    return Environment(
        loader=FileSystemLoader([*filter(None, [overrides]), shipped("reports")]),
        autoescape=lambda name: not (name or "").endswith(".md.j2"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
