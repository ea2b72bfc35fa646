"""Finds the files in folders and archives, whatever they are named."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path

import polars as pl

from hubspec.errors import HubspecError
from hubspec.storage import in_order

LARGEST = 2 * 2**30
DEEPEST = 4
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True, eq=False)
class File:
    """A file on disk, a member of an archive (`path` is the archive), or a frame in memory."""

    name: str
    path: Path | None = None
    unpacked: bytes | None = None
    frame: pl.DataFrame | None = None

    def content(self, most: int = -1) -> bytes:
        if self.unpacked is not None or self.path is None:
            return (self.unpacked or b"")[: None if most < 0 else most]
        try:
            with self.path.open("rb") as opened:
                return opened.read(most)
        except OSError as error:
            remedy = "check that you may read it, and that no program has locked it"
            raise self.fault(f"cannot read the file: {error.strerror}", remedy) from error

    @cached_property
    def size(self) -> int:
        if self.frame is not None:
            return self.frame.height
        return self.path.stat().st_size if self.path and not self.unpacked else len(self.content())

    @cached_property
    def sha256(self) -> str:
        held = self.content() if self.frame is None else self.frame.write_csv().encode()
        return sha256(held).hexdigest()

    def is_same_as(self, other: "File") -> bool:
        return self.size == other.size and self.sha256 == other.sha256

    def fault(self, message: str, remedy: str) -> HubspecError:
        return HubspecError(message, place=self.name, remedy=remedy)


Data = Path | File


def find_files(inputs: Iterable[Data]) -> Iterator[File | HubspecError]:
    """Each file once, archives opened. One that cannot be read comes as its error."""
    seen: set[Path] = set()
    for given in inputs:
        if isinstance(given, File):
            yield given
            continue
        if not given.exists():
            raise HubspecError("no such file or folder", place=str(given), remedy="check the path")
        for path in _in_folder(given) if given.is_dir() else [given]:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                file = File(str(path), path)
                # A pipe can be read only once.
                yield from _opened(
                    file if path.is_file() else File(file.name, None, file.content())
                )


def _in_folder(folder: Path) -> list[Path]:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return in_order(path for path in paths if not _is_litter(path.relative_to(folder).parts))


def _is_litter(parts: Iterable[str]) -> bool:
    return any(
        part.startswith((".", "~$")) or part in ("__MACOSX", "Thumbs.db", "desktop.ini")
        for part in parts
    )


def _opened(file: File, depth: int = 0) -> Iterator[File | HubspecError]:
    try:
        if file.size > LARGEST:
            raise _too_large(file)
        members = _members(file)
        if members is None:
            yield file
        elif depth == DEEPEST:
            raise file.fault(f"archives are nested more than {DEEPEST} deep", "unpack it first")
        for member in members or ():
            yield from _opened(member, depth + 1)
    except HubspecError as error:
        yield error
    except _ARCHIVE_FAULTS as error:
        remedy = "download it again, or unpack it yourself"
        yield file.fault(f"the archive is damaged or encrypted ({error})", remedy)


def _too_large(file: File) -> HubspecError:
    return file.fault(f"it holds more than {LARGEST // 2**30} GiB", "split it, by month for one")


def _members(file: File) -> list[File] | None:
    start = file.content(4)
    if start.startswith(b"\x1f\x8b"):
        with gzip.open(io.BytesIO(file.content())) as stream:
            unpacked = stream.read(LARGEST + 1)
        if len(unpacked) > LARGEST:
            raise _too_large(file)
        return [File(file.name, file.path, unpacked)]
    if not start.startswith(b"PK") or start[2:4] not in (b"\x03\x04", b"\x05\x06"):
        return None
    with zipfile.ZipFile(io.BytesIO(file.content())) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST:
            raise _too_large(file)
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return None  # an office document, which is a zip only on the inside
        entries = [e for e in archive.infolist() if not e.is_dir()]
        entries = [e for e in entries if not _is_litter(e.filename.split("/"))]
        if not entries:
            raise file.fault("the archive is empty", "download it again")
        return [File(f"{file.name}/{e.filename}", file.path, archive.read(e)) for e in entries]
