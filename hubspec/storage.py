"""Where hubspec keeps files: shipped data, the disposable cache, and outputs written whole."""

import errno
import os
import re
import shutil
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path, PurePath
from typing import TypeVar

from hubspec.errors import HubspecError

AnyPath = TypeVar("AnyPath", bound=PurePath)

DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_MARKER = ".hubspec"
_PACKAGE = Path(__file__).parent
DEFAULT_MEGABYTES = 2000
# An entry's name holds a hash. Downloads, and whatever else a user keeps there, are never removed.
_ENTRY = re.compile(r"([\w.]+-)*[0-9a-f]{32,64}(\.\w+)?")
_DOWNLOADS = "downloads"
_SEAL_BYTES = 4
_room_left: dict[Path, int] = {}


@cache
def shipped(folder: str) -> Path:
    """A folder that ships with hubspec: beside the package in a checkout, inside it in a wheel."""
    installed = _PACKAGE / "_shipped" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


def in_order(paths: Iterable[AnyPath]) -> list[AnyPath]:
    """The paths sorted the same way on every system. Windows' own order ignores case."""
    return sorted(paths, key=lambda path: path.parts)


def cache_folder() -> Path:
    """The folder for parsed rules, proofs and rows of prices. It can be deleted at any time."""
    if chosen := os.environ.get("HUBSPEC_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("hubspec", appauthor=False)


def is_shared(folder: Path) -> bool:
    """Whether another user may be able to write to a folder.

    Some entries are pickles, which run code as they load, and any entry could change a verdict. So
    such a folder is neither read nor written.
    """
    if sys.platform == "win32":
        return not folder.resolve().is_relative_to(Path.home().resolve())
    try:
        found = folder.stat()
    except OSError:
        return False
    return found.st_uid != os.geteuid() or bool(found.st_mode & (stat.S_IWGRP | stat.S_IWOTH))


def sealed(name: str) -> bytes | None:
    """An entry of the cache, or None if it is absent, damaged or another user's."""
    path = cache_folder() / name
    if is_shared(cache_folder()):
        return None
    with suppress(OSError), path.open("rb") as file:
        # Asked of the open file, which nobody can swap for another.
        if sys.platform != "win32" and os.fstat(file.fileno()).st_uid != os.geteuid():
            return None
        with suppress(OSError):
            os.utime(path)  # the least recently used go first
        seal, content = file.read(_SEAL_BYTES), file.read()
        return content if seal == _seal(content) else None
    return None


def keep_sealed(name: str, content: bytes) -> None:
    """Puts an entry in the cache behind its checksum, so that a damaged one is made again."""
    folder, limit, entry = cache_folder(), _limit(), _seal(content) + content
    # A read-only or full cache costs time, never a result.
    with suppress(OSError, HubspecError):
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        if is_shared(folder) or len(entry) > limit:
            return
        if _room_left.get(folder, -1) < len(entry):
            _room_left[folder] = _made_room(folder, limit, len(entry))
        _room_left[folder] -= len(entry)
        (folder / name).parent.mkdir(exist_ok=True, mode=0o700)
        write_whole(folder / name, entry)


def _seal(content: bytes) -> bytes:
    # It starts from 1, or a file of zeros would pass for an empty entry.
    return zlib.crc32(content, 1).to_bytes(_SEAL_BYTES)


def _limit() -> int:
    megabytes = os.environ.get("HUBSPEC_CACHE_MB") or str(DEFAULT_MEGABYTES)
    if not megabytes.isdecimal():
        remedy = f"give a whole number of megabytes, such as {DEFAULT_MEGABYTES}"
        raise HubspecError(f"HUBSPEC_CACHE_MB is {megabytes!r}", remedy=remedy)
    return int(megabytes) * 10**6


def _made_room(folder: Path, limit: int, wanted: int) -> int:
    """Removes the oldest entries if there is no room for so many bytes. Returns the room left."""
    inner = (each for each in folder.iterdir() if not each.name.startswith(_DOWNLOADS))
    paths = (path for each in inner for path in (each.iterdir() if each.is_dir() else [each]))
    entries = []
    for path in (each for each in paths if _ENTRY.fullmatch(each.name)):
        with suppress(OSError):  # another process may be clearing too
            entries.append(((found := path.stat()).st_mtime, found.st_size, path))
    room = limit - sum(size for _, size, _ in entries)
    for _, size, path in sorted(entries) if room < wanted else ():
        if room >= wanted + limit // 10:
            break
        path.unlink(missing_ok=True)
        room += size
    return room


def code_version(packages: Iterable[str], others: Iterable[Path] = ()) -> str:
    """A hash of the code that makes an entry, so that no other version's is served."""
    code = (path for name in packages for path in (_PACKAGE / name).rglob("*.py"))
    # By name, since a wheel keeps its shipped files in another place than a checkout does.
    paths = (*in_order(code), *sorted(others, key=lambda path: path.name))
    sources = b"".join(path.read_bytes() for path in paths)
    return sha256(str(sys.version_info[:2]).encode() + sources).hexdigest()


def unwritable(place: str, error: OSError) -> HubspecError:
    if error.errno in DISK_FULL:
        remedy = "free some space, or write somewhere else"
        return HubspecError("the disk is full", place=place, remedy=remedy)
    remedy = "name a file in a folder that exists, and close it if it is open elsewhere"
    return HubspecError(f"cannot write the file: {error.strerror}", place=place, remedy=remedy)


@contextmanager
def writing_in(folder: Path) -> Iterator[None]:
    """Turns a failure to write in a folder into an error with a remedy."""
    try:
        yield
    except OSError as error:
        if error.errno in DISK_FULL:
            raise unwritable(str(folder), error) from error
        message = f"cannot write: {error.strerror}"
        remedy = "name a folder that you can write to, and close what is open in it"
        raise HubspecError(message, place=str(folder), remedy=remedy) from error


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")


def write_whole(path: Path, content: bytes) -> None:
    """Writes a file so that it is either complete or untouched."""
    partial = _partial(path)
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise unwritable(str(path), error) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def write_folder(path: Path, files: dict[str, bytes]) -> None:
    """Writes a folder whole or not at all. It replaces only an empty one, or one that it made."""
    path = path.resolve()
    _refuse_twins(files, path)
    is_ours = path.is_dir() and (not any(path.iterdir()) or (path / _MARKER).exists())
    if path.exists() and not is_ours:
        remedy = "name a new folder, an empty one, or one that this command made"
        raise HubspecError("this would replace other files", place=str(path), remedy=remedy)
    partial = _partial(path)
    old = partial.with_suffix(".old")
    with writing_in(path):
        try:
            for name, content in (files | {_MARKER: "\n".join(files).encode()}).items():
                (partial / name).parent.mkdir(parents=True, exist_ok=True)
                (partial / name).write_bytes(content)
            if path.exists():
                _keep_others(path, partial)
                path.replace(old)
            partial.replace(path)
        except OSError:
            with suppress(OSError):
                old.replace(path)
            raise
        finally:
            shutil.rmtree(partial, ignore_errors=True)
    shutil.rmtree(old, ignore_errors=True)


def _refuse_twins(names: Iterable[str], folder: Path) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(name.casefold(), name)) != name:
            message = f"{twin} and {name} would be one file on Windows"
            remedy = "let the sections' numbers, or the symbols, differ in more than their case"
            raise HubspecError(message, place=str(folder), remedy=remedy)


def _keep_others(folder: Path, new: Path) -> None:
    """Copies what a user has added to a folder: each file that its marker does not list."""
    marker = folder / _MARKER
    ours = marker.read_text(encoding="utf-8").split("\n") if marker.exists() else []
    for file in (each for each in folder.rglob("*") if each.is_file()):
        name = file.relative_to(folder).as_posix()
        if name not in ours and not (new / name).exists():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(file, new / name)


def refuse_to_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise HubspecError(
            "the output would overwrite an input", place=str(output), remedy="name another file"
        )
