"""The jobs' results, able to show themselves in a notebook and to be saved."""

from dataclasses import dataclass, fields
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from hubspec.api.arguments import PathLike
from hubspec.computation import derivation, hub_lists
from hubspec.rendering import derivation as derivation_text
from hubspec.rendering import hubs as hubs_text
from hubspec.rendering import validation as validation_text
from hubspec.validation import result

_Shown = TypeVar("_Shown", bound="Displayed")


class Displayed:
    @classmethod
    def of(cls: type[_Shown], plain: Any) -> _Shown:
        return cls(**{each.name: getattr(plain, each.name) for each in fields(plain)})

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


@dataclass(frozen=True, repr=False)
class Validation(result.Validation, Displayed):
    @classmethod
    def of(cls, plain: result.Validation) -> "Validation":
        shown = super().of(plain)
        del vars(shown)["prices"]
        vars(shown)["_found"] = plain
        return shown

    @cached_property  # type: ignore[misc]
    def prices(self) -> pl.DataFrame:
        """Every published price. Of a large publication, they are listed only when asked for."""
        return self.cleared.with_rows(self._plain.prices)

    def __str__(self) -> str:
        return validation_text.screen(self._plain)

    @property
    def _plain(self) -> result.Validation:
        found: result.Validation = vars(self).get("_found", self)
        return found

    def __bool__(self) -> bool:
        """True only for a pass, so that `if hubspec.validate(...)` is safe to write."""
        return self.verdict is result.Verdict.PASS

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return validation_text.as_dict(self._plain)

    def write_report(self, path: PathLike) -> None:
        """A page, a workbook or CSV, by the name's ending."""
        from hubspec.rendering.reports import write_report

        write_report(self._plain, Path(path))


@dataclass(frozen=True, repr=False)
class Explanation(derivation.Explanation, Displayed):
    def __str__(self) -> str:
        return derivation_text.tree(self)

    __repr__ = __str__

    def to_dict(self) -> dict[str, Any]:
        return derivation_text.as_dict(self)


@dataclass(frozen=True, repr=False)
class Hubs(hub_lists.HubList, Displayed):
    def __str__(self) -> str:
        return hubs_text.screen(self)

    __repr__ = __str__

    def to_dict(self) -> dict[str, Any]:
        return hubs_text.as_dict(self)
