"""Results as the dicts that `--json` prints. docs/schemas describes each."""

from dataclasses import asdict, is_dataclass
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from pathlib import Path
from typing import Any

import polars as pl

from hubspec.rendering.tables import with_iso_times

Json = dict[str, Any]


def fields(source: object, names: str, /, **more: object) -> Json:
    """The attributes of `source` that `names` lists, between spaces, and then `more`."""
    return {name: getattr(source, name) for name in names.split()} | more


def document(schema: str, source: object, names: str, /, **more: object) -> Json:
    """A command's whole answer: its schema's name, then its `fields`, in JSON's own types."""
    answer: Json = _in_json_types({"schema": schema} | fields(source, names, **more))
    return answer


def unused_files(unused: dict[str, str]) -> list[Json]:
    return [{"file": name, "reason": why} for name, why in unused.items()]


def _in_json_types(value: Any) -> Any:
    match value:
        case dict():
            return {key: _in_json_types(each) for key, each in value.items()}
        case list() | tuple():
            return [_in_json_types(each) for each in value]
        case pl.DataFrame():
            return with_iso_times(value).to_dicts()
        case Enum():
            return value.value
        case Decimal() | Fraction():
            return float(value)
        case date():
            return value.isoformat()
        case Path():
            return str(value)
    return _in_json_types(asdict(value)) if is_dataclass(type(value)) else value
