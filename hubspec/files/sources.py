"""Finds the files in folders and archives, whatever they are named."""

import gzip
import io
import os
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from hashlib import file_digest, sha256
from pathlib import Path
from typing import IO, NamedTuple

import polars as pl

from hubspec.errors import HubspecError
from hubspec.files.archives import TAIL, Member, Read, member_of, only_member

LARGEST = 2 * 2**30
DEEPEST = 4
_GREATEST_RATIO, _SAFE = 1032, 2**29  # deflate's best ratio; the bytes that are safe to inflate
HEAD = 256
_ARCHIVE_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, struct.error),
    *(EOFError, OSError, RuntimeError, ValueError),
)
_LITTER = ("__MACOSX", "Thumbs.db", "desktop.ini")
_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(frozen=True, eq=False)
class File:
    """A file on disk, a member of an archive (`path` is the archive), or a frame in memory.

    A member is read only when asked for. `within` leads to it, from the outermost archive.
    """

    name: str
    location: str | Path | None = None  # as text where there are thousands: a Path is larger
    unpacked: bytes | None = None
    frame: pl.DataFrame | None = None
    within: tuple[Member, ...] = ()
    is_gzipped: bool = False

    @property
    def path(self) -> Path | None:
        return None if self.location is None else Path(self.location)

    @property
    def is_on_disk(self) -> bool:
        return self.location is not None and not (self.unpacked or self.within or self.is_gzipped)

    def content(self, most: int = -1) -> bytes:
        """Its bytes, unpacked; or only the first `most` of them."""
        if most < 0:
            return bytes(self.inflated(self.as_packed()))
        if self.is_gzipped:
            return self._gunzipped(self.as_packed(), most)
        with self._reading() as read:
            return self.within[-1].head(read, most) if self.within else read(0, most)

    def as_packed(self) -> bytes:
        """The bytes as they are stored, which are quicker to hash than the content."""
        with self._reading() as read:
            return self.within[-1].as_packed(read) if self.within else read(0, -1)

    def packed_hash(self) -> str:
        if not self.is_on_disk:
            return sha256(self.as_packed()).hexdigest()
        try:
            with io.FileIO(str(self.location)) as stream:
                return file_digest(stream, "sha256").hexdigest()
        except OSError as error:
            raise _unreadable(self, error) from error

    def inflated(self, packed: bytes) -> bytes | bytearray:
        if self.is_gzipped:
            return self._gunzipped(packed)
        try:
            return self.within[-1].inflated(packed) if self.within else packed
        except _ARCHIVE_FAULTS as error:
            raise _damaged(self, error) from error

    def _gunzipped(self, packed: bytes, most: int = -1) -> bytes:
        try:
            inner = self.within[-1].inflated(packed) if self.within else packed
            with gzip.open(io.BytesIO(inner)) as stream:
                # Measured first, a piece at a time, if it could be too large to hold.
                if most < 0 and len(inner) * _GREATEST_RATIO > _SAFE:
                    if stream.seek(LARGEST + 1) > LARGEST:
                        raise _too_large(self)
                    stream.seek(0)
                return stream.read(most)
        except _ARCHIVE_FAULTS as error:
            raise _damaged(self, error) from error

    @contextmanager
    def _reading(self) -> Iterator[Read]:
        """Reads the archive that holds it, or else the file itself."""
        try:
            with self._stream() as stream:
                read = _reader(stream)
                for depth, archive in enumerate(self.within[:-1], 1):
                    read = self._inside(archive, read, depth)
                yield read
        except OSError as error:
            raise _unreadable(self, error) from error
        except _ARCHIVE_FAULTS as error:
            raise _damaged(self, error) from error

    def _stream(self) -> IO[bytes]:
        if self.unpacked is not None or self.location is None:
            return io.BytesIO(self.unpacked or b"")
        return io.BufferedReader(io.FileIO(self.location))

    def _inside(self, archive: Member, read: Read, depth: int) -> Read:
        if not archive.is_deflated:
            start = archive.start(read)
            return lambda offset, size: read(start + offset, size)
        return _reader(io.BytesIO(_inner_archive(self.path, self.unpacked, self.within[:depth])))

    @cached_property
    def size(self) -> int:
        if self.frame is not None:
            return self.frame.height
        if self.within and not self.is_gzipped:
            return self.within[-1].size
        return self.path.stat().st_size if self.path and self.is_on_disk else len(self.content())

    @cached_property
    def sha256(self) -> str:
        held = self.content() if self.frame is None else self.frame.write_csv().encode()
        return sha256(held).hexdigest()

    def is_same_as(self, other: "File") -> bool:
        return self.size == other.size and self.sha256 == other.sha256

    def fault(self, message: str, remedy: str) -> HubspecError:
        return HubspecError(message, place=self.name, remedy=remedy)


Data = Path | File


class Found(NamedTuple):
    """A file that is no archive, and its first HEAD bytes."""

    file: File
    head: bytes


@lru_cache(maxsize=DEEPEST)
def _inner_archive(path: Path | None, unpacked: bytes | None, within: tuple[Member, ...]) -> bytes:
    """An archive inside another, inflated. It is kept while its members are read in order."""
    return File(str(path), path, unpacked, within=within).content()


def _reader(stream: IO[bytes]) -> Read:
    def read(offset: int, size: int) -> bytes:
        stream.seek(offset)
        return stream.read(size)

    return read


def find_files(inputs: Iterable[Data]) -> Iterator[File | HubspecError]:
    """Each file once, archives opened. One that cannot be read comes as its error."""
    for found in opened(listed_files(inputs)):
        yield found if isinstance(found, HubspecError) else found.file


def readable_files(inputs: Iterable[Data]) -> Iterator[File]:
    """Each file once, archives opened. One that cannot be read raises its error."""
    for file in find_files(inputs):
        if isinstance(file, HubspecError):
            raise file
        yield file


def listed_files(inputs: Iterable[Data]) -> list[File]:
    """Each file once, archives unopened. Paths are absolute, for workers in other folders."""
    files: dict[object, File] = {}
    for given in inputs:
        if isinstance(given, File):
            files[len(files)] = given
        elif not given.exists():
            raise HubspecError("no such file or folder", place=str(given), remedy="check the path")
        elif given.is_dir():
            for name, path in _in_folder(given, given.resolve()):
                files.setdefault(path, File(name, path))
        elif given.is_file():
            files.setdefault(str(given.resolve()), File(str(given), given.resolve()))
        elif given not in files:  # a pipe, which can be read only once
            try:
                files[given] = File(str(given), None, given.read_bytes())
            except OSError as error:
                raise _unreadable(File(str(given)), error) from error
    return list(files.values())


def _in_folder(folder: Path, real: Path) -> Iterator[tuple[str, str]]:
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except PermissionError:
        return
    prefix, real_prefix = (str(each / "x")[:-1] for each in (folder, real))
    for entry in (each for each in entries if not _is_litter(each.name)):
        path = real_prefix + entry.name
        if entry.is_dir(follow_symlinks=False):
            yield from _in_folder(folder / entry.name, Path(path))
        elif entry.is_file():
            yield prefix + entry.name, os.path.realpath(path) if entry.is_symlink() else path


def _is_litter(path: str) -> bool:
    """Whether it is hidden, or is something that an operating system or Office leaves behind."""
    return any(name.startswith((".", "~$")) or name in _LITTER for name in path.split("/"))


def opened(files: Iterable[File]) -> Iterator[Found | HubspecError]:
    """The files, with each archive replaced by its members."""
    for file in files:
        if posting := _lone_table(file):
            yield posting
        else:
            yield from _opened(file, 0)


def _lone_table(file: File) -> Found | None:
    """The member of a zip of one table, as most of ERCOT's files are, found in two reads."""
    if not file.location or not file.is_on_disk:
        return None
    try:
        with io.FileIO(file.location) as stream:
            start, size = stream.read(2 * TAIL), stream.seek(0, os.SEEK_END)
            only = only_member(_reader(stream)(max(0, size - TAIL), TAIL), size)
        if not only or not only[0].endswith(".csv") or _is_litter(only[0]):
            return None
        head = only[1].head(lambda offset, size: start[offset : offset + size], HEAD)
    except _ARCHIVE_FAULTS:
        return None
    member = File(f"{file.name}/{only[0]}", file.location, within=(only[1],))
    return None if head.startswith((_GZIP, *_ZIP)) else Found(member, head)


def _opened(file: File, depth: int) -> Iterator[Found | HubspecError]:
    try:
        if not file.is_gzipped and file.size > LARGEST:
            raise _too_large(file)
        head = file.content(HEAD)
        members = _members(file, head)
        if members is None:
            yield Found(file, head)
        elif depth == DEEPEST:
            raise file.fault(f"archives are nested more than {DEEPEST} deep", "unpack it first")
        for member in members or ():
            yield from _opened(member, depth + 1)
    except HubspecError as error:
        yield error
    except _ARCHIVE_FAULTS as error:
        yield _damaged(file, error)


def _damaged(file: File, error: Exception) -> HubspecError:
    remedy = "download it again, or unpack it yourself"
    return file.fault(f"the archive is damaged or encrypted ({error})", remedy)


def _unreadable(file: File, error: OSError) -> HubspecError:
    remedy = "check that you may read it, and that no program has locked it"
    return file.fault(f"cannot read the file: {error.strerror}", remedy)


def _too_large(file: File) -> HubspecError:
    return file.fault(f"it holds more than {LARGEST // 2**30} GiB", "split it, by month for one")


def _members(file: File, head: bytes) -> list[File] | None:
    """The files in an archive, or None if it is no archive."""
    if not head.startswith((_GZIP, *_ZIP)):
        return None
    if file.is_gzipped:
        file = File(file.name, file.path, file.content())
    if head.startswith(_GZIP):
        return [File(file.name, file.path, file.unpacked, None, file.within, is_gzipped=True)]
    source = file.path if file.path and file.is_on_disk else io.BytesIO(file.content())
    with zipfile.ZipFile(source) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST:
            raise _too_large(file)
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return None  # an office document, which is a zip only on the inside
        entries = [e for e in archive.infolist() if not (e.is_dir() or _is_litter(e.filename))]
        if not entries:
            raise file.fault("the archive is empty", "download it again")
        return [
            File(f"{file.name}/{e.filename}", file.location, file.unpacked, None, (*file.within, m))
            if (m := member_of(e))
            else File(f"{file.name}/{e.filename}", file.path, archive.read(e))
            for e in entries
        ]
