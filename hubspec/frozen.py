"""Frozen dataclasses that cost little to define.

`@dataclass(frozen=True)` compiles six methods for each class every time a command starts, and
`validate` needs some 130 classes. Subclasses of Frozen share one set of methods.
"""

from collections.abc import Callable
from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
from typing import Any, ClassVar, dataclass_transform


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class Frozen:
    __match_args__: ClassVar[tuple[str, ...]]
    _fields: ClassVar[dict[str, Field[Any]]]
    _defaults: ClassVar[dict[str, Any]]
    part_names: ClassVar[tuple[str, ...]]  # of the fields that are compared
    _compared: ClassVar[Callable[[Any], object]]
    _hashed: ClassVar[Callable[[Any], object]]

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or else `dataclass` works one out
        own = fields(dataclass(init=False, repr=False, eq=False)(cls))  # type: ignore[arg-type]
        cls._fields = {each.name: each for each in own}
        cls._defaults = {each.name: each.default for each in own if each.default is not MISSING}
        compared = [each for each in own if each.compare]
        cls.part_names = tuple(each.name for each in compared)
        cls._compared = attrgetter("__class__.__name__", *cls.part_names)
        hashed = (each.name for each in compared if each.hash is not False)
        cls._hashed = attrgetter("__class__.__name__", *hashed)

    def __init__(self, *values: Any, **named: Any) -> None:
        state, names = self.__dict__, self.__match_args__
        state.update(self._defaults)
        state.update(zip(names, values, strict=False))
        is_misused = len(values) > len(names)
        if named:
            state.update(named)
            is_unknown = not named.keys() <= self._fields.keys()
            is_misused |= is_unknown or not named.keys().isdisjoint(names[: len(values)])
        if len(state) < len(self._fields):
            for name, each in self._fields.items():
                if name not in state and each.default_factory is not MISSING:
                    state[name] = each.default_factory()
        if is_misused or len(state) < len(self._fields):
            raise TypeError(f"{type(self).__name__} takes {', '.join(self._fields)}")

    def __eq__(self, other: object) -> bool:
        kind = type(self)
        return type(other) is kind and kind._compared(self) == kind._compared(other)

    def __hash__(self) -> int:
        return hash(type(self)._hashed(self))

    def __repr__(self) -> str:
        shown = [f"{n}={getattr(self, n)!r}" for n, each in self._fields.items() if each.repr]
        return f"{type(self).__qualname__}({', '.join(shown)})"

    def __setattr__(self, name: str, value: object = None) -> None:
        raise FrozenInstanceError(f"cannot change field {name!r}")

    __delattr__ = __setattr__
