"""What the public results have in common."""

import warnings
from collections.abc import Iterable
from dataclasses import fields
from html import escape
from types import ModuleType
from typing import Any, Self


class HubspecNote(UserWarning):
    """An assumption or a note that a returned frame has no place for."""


def warn_of(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, HubspecNote, stacklevel=3)  # at the public function's caller


class Displayed:
    """Lets a job's result show its text in a notebook."""

    @classmethod
    def of(cls, plain: Any) -> Self:
        return cls(**{each.name: getattr(plain, each.name) for each in fields(plain)})

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


class Reported(Displayed):
    """Shows a result as its command does. `_view` is the module with its `screen` and `as_dict`."""

    _view: ModuleType

    def __str__(self) -> str:
        return str(self._view.screen(self))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return dict(self._view.as_dict(self))
