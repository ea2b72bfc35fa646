"""Finds a zip's members without inflating them, and inflates one with libdeflate when asked."""

import struct
import zlib
from collections.abc import Callable
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipInfo

import deflate

# Takes an offset and a size, and gives those bytes of an archive.
Read = Callable[[int, int], bytes]
TAIL = 1024
_LOCAL = struct.Struct("<4s22x2H")
_CENTRAL = struct.Struct("<4s4x2H4x3I3H8xI")
_END = struct.Struct("<4s6xH2IH")
_ENCRYPTED = 1
# A deflated block may open with this much of code tables, before it yields any text.
_PREAMBLE = 512


class Member(NamedTuple):
    """Where a member's header lies in its archive, and what the archive says of its content."""

    offset: int
    packed: int
    size: int
    crc: int
    is_deflated: bool

    def start(self, read: Read) -> int:
        mark, name, extra = _LOCAL.unpack(read(self.offset, _LOCAL.size))
        if mark != b"PK\3\4":
            raise BadZipFile("a member has no header")
        return self.offset + _LOCAL.size + int(name + extra)

    def as_packed(self, read: Read) -> bytes:
        return read(self.start(read), self.packed)

    def inflated(self, packed: bytes) -> bytes | bytearray:
        try:
            content: bytes | bytearray = (
                deflate.deflate_decompress(packed, self.size)
                if self.is_deflated and self.size
                else packed[: self.size]
            )
        except deflate.DeflateError as error:
            raise BadZipFile("a member cannot be inflated") from error
        if len(content) != self.size or deflate.crc32(content) != self.crc:
            raise BadZipFile("a member fails its checksum")
        return content

    def head(self, read: Read, most: int) -> bytes:
        """The first bytes. The checksum covers only the whole, so they are not vouched for."""
        packed = read(self.start(read), min(self.packed, most + _PREAMBLE))
        found = zlib.decompressobj(-15).decompress(packed, most) if self.is_deflated else packed
        if len(found) < min(most, self.size):
            found = bytes(self.inflated(self.as_packed(read)))
        return found[:most]


def member_of(entry: ZipInfo) -> Member | None:
    """An entry as a Member, or None if it is encrypted or packed in an unusual way."""
    if entry.flag_bits & _ENCRYPTED or entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        return None
    is_deflated = entry.compress_type == ZIP_DEFLATED
    return Member(entry.header_offset, entry.compress_size, entry.file_size, entry.CRC, is_deflated)


def only_member(tail: bytes, size: int) -> tuple[str, Member] | None:
    """The name and member of a one-file zip, from its last bytes. zipfile is ten times slower."""
    if len(tail) < _END.size:
        return None
    mark, count, length, offset, comment = _END.unpack(tail[-_END.size :])
    at = len(tail) - _END.size - length
    if (mark, count, comment) != (b"PK\5\6", 1, 0) or offset + length + _END.size != size:
        return None
    if at < 0 or length < _CENTRAL.size:
        return None
    mark, flags, method, crc, packed, full, named, *_, header = _CENTRAL.unpack_from(tail, at)
    name = tail[at + _CENTRAL.size :][:named]
    is_plain = method == ZIP_DEFLATED and not flags & _ENCRYPTED and max(packed, full) < 2**31
    if mark != b"PK\1\2" or header or not is_plain or not name.isascii() or b"\\" in name:
        return None
    return name.decode(), Member(0, packed, full, crc, True)
