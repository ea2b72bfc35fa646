"""A Frozen class must act as the frozen dataclass with the same fields does."""

import dataclasses
import pickle
from dataclasses import dataclass, field

import pytest

from hubspec.frozen import Frozen


class Ours(Frozen):
    name: str
    size: int = 1
    note: str = field(default="", compare=False, repr=False, kw_only=True)
    parts: list = field(default_factory=list, hash=False)


@dataclass(frozen=True)
class Theirs:
    name: str
    size: int = 1
    note: str = field(default="", compare=False, repr=False, kw_only=True)
    parts: list = field(default_factory=list, hash=False)


def behaviour(kind):
    made = [kind("a"), kind("a", 1, note="x"), kind(size=2, name="a"), kind("a", 1, [3])]
    made += [dataclasses.replace(made[1], name="b"), pickle.loads(pickle.dumps(made[3]))]
    return (
        [repr(each).removeprefix(kind.__name__) for each in made],
        [dataclasses.asdict(each) for each in made],
        [(a == b, a != b, hash(a) == hash(b), a.parts is b.parts) for a in made for b in made],
        kind.__match_args__,
    )


def test_it_is_made_shown_compared_and_copied_alike():
    assert behaviour(Ours) == behaviour(Theirs)
    assert Ours("a") != type("Other", (Ours,), {})("a")


@pytest.mark.parametrize("kind", [Ours, Theirs])
@pytest.mark.parametrize(
    "misuse",
    [
        lambda kind: kind(),
        lambda kind: kind("a", 1, [], "x"),
        lambda kind: kind("a", colour=1),
        lambda kind: kind("a", name="b"),
    ],
)
def test_wrong_arguments_are_refused(kind, misuse):
    with pytest.raises(TypeError):
        misuse(kind)


def test_it_cannot_be_changed():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Ours("a").name = "b"
    with pytest.raises(dataclasses.FrozenInstanceError):
        del Ours("a").name
