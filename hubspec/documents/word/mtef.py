"""Reads an Equation 3.0 object, whose content is a stream in MathType's format, MTEF version 3."""

import io
from contextlib import suppress

from hubspec.documents.text import LOST, SIGMA, subscript, superscript

_OLE_HEADER, _MTEF_HEADER, _VERSION, _DEEPEST = 28, 5, 3, 40
_END, _LINE, _CHAR, _TEMPLATE, _PILE, _MATRIX, _EMBELLISHMENT, _RULER, _FONT, _SIZE = range(10)
_NUDGED, _EMPTY, _HAS_RULER, _SPACED, _EMBELLISHED = 8, 1, 2, 4, 2
_FENCES = {0: "()", 1: "()", 2: "{}", 3: "[]", 4: "||"}
_ROOT, _FRACTIONS, _SCRIPTS, _SUMS, _LIMIT = 13, (14, 41), 15, (29, 30), 39
_SPACES = range(0xEB00, 0xEC00)


def equation_text(embedded: bytes) -> str | None:
    """The equation in an embedded object; None if it holds none that can be read."""
    import olefile

    # olefile raises whatever its parsing trips over in a damaged file.
    with suppress(Exception), olefile.OleFileIO(io.BytesIO(embedded)) as storage:
        return decoded(storage.openstream("Equation Native").read()[_OLE_HEADER:])
    return None


def decoded(stream: bytes) -> str | None:
    if stream[:1] != bytes([_VERSION]):
        return None
    try:
        return "".join(_Reader(stream[_MTEF_HEADER:]).records(0)).replace("∑", SIGMA) or None
    except ValueError:
        return None


class _Reader:
    def __init__(self, stream: bytes) -> None:
        self._stream, self._at = stream, 0

    def _take(self, count: int = 1) -> int:
        if self._at + count > len(self._stream):
            raise ValueError("the stream ends early")
        self._at += count
        return int.from_bytes(self._stream[self._at - count : self._at], "little")

    def records(self, depth: int) -> list[str]:
        if depth > _DEEPEST:
            raise ValueError("nested too deeply")
        found = []
        while self._at < len(self._stream) and (tag := self._take()) & 15 != _END:
            if (text := self._record(tag & 15, tag >> 4, depth)) is not None:
                found.append(text)
        return found

    def _record(self, kind: int, options: int, depth: int) -> str | None:
        if options & _NUDGED and kind < _RULER and self._take(2) == 0x8080:
            self._take(4)
        if kind == _CHAR:
            code = self._take(3) >> 8
            if options & _EMBELLISHED:
                self.records(depth + 1)
            return " " if code in _SPACES or code < 32 or 0xD800 <= code < 0xE000 else chr(code)
        if kind == _TEMPLATE:
            return _template(self._take(3) & 255, self.records(depth + 1))
        if kind in (_LINE, _PILE):
            self._take(2 if kind == _PILE or options & _SPACED else 0)
            if options & _HAS_RULER:
                self._take(3 * (self._take(2) >> 8))
            if kind == _LINE and options & _EMPTY:
                return ""
            return (" " if kind == _PILE else "").join(self.records(depth + 1))
        self._skip(kind)
        return None

    def _skip(self, kind: int) -> None:
        if kind == _MATRIX:
            raise ValueError("a matrix is no formula of the Protocols")
        if kind == _EMBELLISHMENT:
            self._take()
        elif kind == _RULER:
            self._take(3 * self._take())
        elif kind == _FONT:
            self._take(2)
            while self._take():
                pass
        elif kind == _SIZE:
            self._take({101: 2, 100: 3}.get(self._take(), 1))


def _template(selector: int, slots: list[str]) -> str:
    first, second, *_ = (*slots, "", "")
    if selector in _FENCES:
        return _FENCES[selector][0] + first + _FENCES[selector][1]
    if selector in _FRACTIONS:
        return f"(({first})/({second}))"
    if selector == _ROOT:
        return f"sqrt({first})"
    if selector == _SCRIPTS:
        return subscript(first) + superscript(second)
    if selector in _SUMS:
        return SIGMA + subscript(second) + (f"({first})" if first.strip() else "")
    # ERCOT's usual Σ is the Greek letter with a limit under it.
    return first + subscript(second) if selector == _LIMIT else LOST
