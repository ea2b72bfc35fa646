"""Finds the Σ, and its index, in a Windows metafile picture."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from hubspec.documents.text import SIGMA, subscript

_PLACEABLE, _PLACEABLE_SIZE, _WMF_HEADER_SIZE = b"\xd7\xcd\xc6\x9a", 22, 18
_MOVE_TO, _TEXT_OUT, _EXT_TEXT_OUT, _EMF_TEXT_OUT = 0x214, 0x521, 0xA32, 84
# The Symbol font has its two sigmas at S and at å.
_SIGMAS = ("S", "å", "Σ", "∑", "\uf053", "\uf0e5")


class _Drawn(NamedTuple):
    y: int
    x: int
    text: str


def picture_text(picture: bytes) -> str | None:
    """The Σ that a picture shows, with its index; None for any other picture."""
    drawn: list[_Drawn] = []
    with suppress(struct.error):
        found = _emf(picture) if picture[40:44] == b" EMF" else _wmf(picture)
        drawn = [each for each in found if each.text.strip()]
    sigmas = [each for each in drawn if each.text.strip() in _SIGMAS]
    if len(sigmas) != 1 or any(each.y == sigmas[0].y for each in drawn if each is not sigmas[0]):
        return None
    below = sorted(each for each in drawn if each.y > sigmas[0].y)
    return SIGMA + subscript(" ".join(each.text.strip() for each in below))


def _wmf(picture: bytes) -> Iterator[_Drawn]:
    at = _WMF_HEADER_SIZE + (_PLACEABLE_SIZE if picture.startswith(_PLACEABLE) else 0)
    pen = (0, 0)
    while at + 6 <= len(picture) and (header := struct.unpack_from("<IH", picture, at))[0] >= 3:
        words, function = header
        body = picture[at + 6 : at + 2 * words]
        if function == _MOVE_TO:
            pen = struct.unpack_from("<hh", body)
        elif function == _EXT_TEXT_OUT:
            y, x, length, options = struct.unpack_from("<hhHH", body)
            start = 16 if options & 6 else 8  # a clipping rectangle may come first
            yield _Drawn(y or pen[0], x or pen[1], _printable(body[start : start + length]))
        elif function == _TEXT_OUT:
            (length,) = struct.unpack_from("<H", body)
            y, x = struct.unpack_from("<hh", body, 2 + length + length % 2)
            yield _Drawn(y or pen[0], x or pen[1], _printable(body[2 : 2 + length]))
        at += 2 * words


def _emf(picture: bytes) -> Iterator[_Drawn]:
    at = 0
    while at + 8 <= len(picture) and (header := struct.unpack_from("<II", picture, at))[1] >= 8:
        kind, size = header
        if kind == _EMF_TEXT_OUT:
            x, y, length, offset = struct.unpack_from("<iiII", picture, at + 36)
            text = picture[at + offset : min(at + offset + 2 * length, at + size)]
            yield _Drawn(y, x, _printable(text, "utf-16-le"))
        at += size


def _printable(text: bytes, encoding: str = "latin-1") -> str:
    return "".join(c for c in text.decode(encoding, "ignore") if c >= " ")
