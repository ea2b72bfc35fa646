"""Reads and writes layouts as YAML."""

import re
from dataclasses import asdict, fields
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.rulebook.caching import cached_result
from hubspec.rulebook.files import read_text
from hubspec.storage import code_version, in_order, shipped
from hubspec.tables import layout as spec
from hubspec.tables.layout import Layout, Market, Names, RedundantColumn, Value
from hubspec.tables.times.timing import time_zone
from hubspec.tables.word_lists import FOLDER, entry

_Part = TypeVar("_Part", Layout, Value, RedundantColumn)
_CHOICES = {
    "holds": ("prices", "corrections", "inputs", "mapping", "other"),
    "market": tuple(Market),
    "label": ("beginning", "ending"),
    "length": (*spec.LENGTHS, *spec.PERIODS, spec.RUN),
    "dates": ("mdy", "dmy"),
    "decimal": (".", ","),
    "long_day": ("counted", "25 repeats", "wall"),
    "bare_names": ("hubs", "zones"),
    "minus_market": tuple(Market),
    "identity": tuple(each.value for each in spec.Identity if each),
    "unit": (*spec.PER_MWH, "flag"),
}
_ROLES = (*spec.TIME_ROLES, *spec.LABEL_ROLES, *spec.MAPPING_ROLES)


@cache
def shipped_layouts() -> tuple[Layout, ...]:
    return cached_result("layouts", readers_version(), lambda: tuple(map(load_layout, _shipped())))


@cache
def readers_version() -> str:
    """A hash of all that could change how a file is read."""
    data = in_order(shipped("layouts").glob("*/*.yaml"))
    return code_version(["clock", "files", "tables", "market"], data) + pl.__version__


def _shipped() -> list[Path]:
    paths = shipped("layouts").glob("*/*.yaml")
    return in_order(path for path in paths if path.parent.name != FOLDER)


def load_layout(path: Path) -> Layout:
    import yaml

    try:
        # The base loader keeps every value as text: a column may well be called `No` or `01:00`.
        document = yaml.load(read_text(path), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        if not isinstance(document, dict):
            remedy = "`hubspec read --write-layout` writes one"
            raise HubspecError("this is not a layout", remedy=remedy)
        if (version := document.pop("format", "1")) != str(spec.FORMAT):
            message = f"it is in format {version}; this hubspec reads format {spec.FORMAT}"
            raise HubspecError(message, remedy="upgrade hubspec")
        layout = _built(Layout, {"name": path.name, **document})
        _check(layout)
    except (yaml.YAMLError, RecursionError) as error:
        message = f"it is not valid YAML: {' '.join(str(error).split())}"
        raise HubspecError(message, place=str(path), remedy="check its indentation") from error
    except HubspecError as error:
        raise HubspecError(error.message, place=str(path), remedy=error.remedy) from error
    return layout


def _built(kind: type[_Part], document: Any) -> _Part:
    known = {each.name: each for each in fields(kind)}
    if not isinstance(document, dict) or (kind is not Layout and "column" not in document):
        raise HubspecError("each entry of a list needs its column", remedy="write `- column: NAME`")
    given: dict[str, Any] = {}
    for key, value in document.items():
        if key not in known:
            remedy = did_you_mean(key, known, f"the settings are {listed(known, most=30)}")
            raise HubspecError(f"`{key}` is not a setting", remedy=remedy)
        if key in ("values", "echoes") and isinstance(value, list):
            part: Any = Value if key == "values" else RedundantColumn
            given[key] = tuple(_built(part, each) for each in value)
        elif key == "columns" and isinstance(value, dict):
            given[key] = {role: _names(role, names) for role, names in value.items()}
        elif known[key].type == Names:
            given[key] = _names(key, value)
        elif isinstance(value, str) and known[key].type in (str, bool):
            given[key] = _setting(key, value) if known[key].type is str else value == "true"
        else:
            raise HubspecError(f"`{key}` has the wrong form", remedy="see docs/layouts.md")
    return kind(**given)


def _names(key: str, value: Any) -> Names:
    names = value if isinstance(value, list) else [value]
    if not names or not all(isinstance(name, str) for name in names):
        raise HubspecError(f"`{key}` has the wrong form", remedy="give a name, or a list of names")
    return tuple(names)


def _setting(key: str, value: str) -> str:
    choices = sorted(entry("zone_types")) if key == "type" else _CHOICES.get(key)
    if choices and value not in choices:
        remedy = f"write {listed((f'`{each}`' for each in choices), 'or')}"
        raise HubspecError(f"`{key}` cannot be {value}", remedy=remedy)
    try:
        if key == "title":
            re.compile(value)
        return str(date.fromisoformat(value)) if key == "first_day" else value
    except (ValueError, re.error) as error:
        raise HubspecError(f"`{key}` cannot be {value}", remedy=str(error)) from error


def _check(layout: Layout) -> None:
    for zone in filter(None, (layout.timezone, *(echo.timezone for echo in layout.echoes))):
        time_zone(zone)
    for role in layout.columns:
        if role not in _ROLES and not (layout.holds == "inputs" and role[:1].isupper()):
            remedy = did_you_mean(role, _ROLES, f"the roles are {listed(_ROLES, most=16)}")
            raise HubspecError(f"`{role}` is not a role that a column can have", remedy=remedy)
    if any(len(value.where) % 2 for value in layout.values):
        raise HubspecError("`where` has the wrong form", remedy="write `where: [COLUMN, TEXT]`")
    timed = {"timestamp", "day", "year", "number"} & set(layout.columns)
    if layout.holds not in ("mapping", "other") and not (layout.values and timed):
        remedy = "give `values`, and under `columns` a timestamp, day, year or number"
        raise HubspecError("the layout lacks its times or its values", remedy=remedy)


def dump_layout(layout: Layout) -> str:
    import yaml

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(each) for key, each in value.items() if each}
        if isinstance(value, tuple):
            single = len(value) == 1 and isinstance(value[0], str)
            return value[0] if single else [plain(each) for each in value]
        return str(value) if isinstance(value, str) else value

    document = {"format": spec.FORMAT, **plain(asdict(layout))}
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True)
