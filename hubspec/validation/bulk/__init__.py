"""Validates millions of nodal prices: those that plainly match are counted, and the rest judged."""

from typing import Any


def understood_in_bulk(*arguments: Any) -> Any:
    from hubspec.validation.bulk.understanding import understood

    return understood(*arguments)
