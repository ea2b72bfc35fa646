"""How long jobs report their progress, without knowing who is watching."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

# What is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]
_Item = TypeVar("_Item")


def tracked(items: Sequence[_Item], task: str, progress: Progress | None) -> Iterator[_Item]:
    for done, item in enumerate(items):
        if progress:
            progress(task, done, len(items))
        yield item
    if progress and items:
        progress(task, len(items), len(items))
