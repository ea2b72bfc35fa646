"""Where hubspec keeps files: shipped data, the disposable cache, and outputs written whole."""

import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path, PurePath
from typing import TypeVar

from hubspec.errors import HubspecError

AnyPath = TypeVar("AnyPath", bound=PurePath)

_MARKER = ".hubspec"
_PACKAGE = Path(__file__).parent


@cache
def shipped(folder: str) -> Path:
    """A folder that ships with hubspec: beside the package in a checkout, inside it in a wheel."""
    installed = _PACKAGE / "_shipped" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


def in_order(paths: Iterable[AnyPath]) -> list[AnyPath]:
    """The same order on every system. Windows' own ignores case."""
    return sorted(paths, key=lambda path: path.parts)


def cache_folder() -> Path:
    """The folder for parsed rules, proofs and rows of prices. It can be deleted at any time."""
    if chosen := os.environ.get("HUBSPEC_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("hubspec", appauthor=False)


def cached(name: str) -> bytes | None:
    """An entry of the cache, or None."""
    with suppress(OSError):
        return (cache_folder() / name).read_bytes()
    return None


def keep_in_cache(name: str, content: bytes) -> None:
    # A read-only or full cache costs time, never a result.
    with suppress(OSError, HubspecError):
        cache_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
        (cache_folder() / name).parent.mkdir(exist_ok=True)
        write_whole(cache_folder() / name, content)


def sealed(name: str) -> bytes | None:
    """An entry starts with its own hash, so that a damaged one is simply made again."""
    stored = cached(name) or b""
    return content if sha256(content := stored[32:]).digest() == stored[:32] else None


def keep_sealed(name: str, content: bytes) -> None:
    keep_in_cache(name, sha256(content).digest() + content)


def code_version(packages: Iterable[str], others: Iterable[Path] = ()) -> str:
    """A hash of the code that makes an entry, so that no other version's is served."""
    code = (path for name in packages for path in (_PACKAGE / name).rglob("*.py"))
    # By name, since a wheel keeps its shipped files in another place than a checkout does.
    paths = (*in_order(code), *sorted(others, key=lambda path: path.name))
    sources = b"".join(path.read_bytes() for path in paths)
    return sha256(str(sys.version_info[:2]).encode() + sources).hexdigest()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that it is either complete or untouched."""
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise HubspecError(
            f"cannot write the file: {error.strerror}",
            place=str(path),
            remedy="name a file in a folder that exists, and close it if it is open elsewhere",
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def write_folder(path: Path, files: dict[str, bytes]) -> None:
    """Whole or not at all. Only an empty folder, or one with our marker file, is replaced."""
    path = path.resolve()
    _refuse_twins(files, path)
    if path.exists() and not (
        path.is_dir() and (not any(path.iterdir()) or (path / _MARKER).exists())
    ):
        remedy = "name a new folder, an empty one, or one that this command made"
        raise HubspecError("this would replace other files", place=str(path), remedy=remedy)
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    old = partial.with_suffix(".old")
    try:
        for name, content in (files | {_MARKER: "\n".join(files).encode()}).items():
            (partial / name).parent.mkdir(parents=True, exist_ok=True)
            (partial / name).write_bytes(content)
        if path.exists():
            _keep_others(path, partial)
            path.replace(old)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            old.replace(path)
        remedy = "name a folder that you can write to, and close what is open in it"
        raise HubspecError(
            f"cannot write: {error.strerror}", place=str(path), remedy=remedy
        ) from error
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
    """The marker lists what was written there. Whatever else a user has added stays."""
    listing = folder / _MARKER
    ours = (
        {_MARKER, *listing.read_text(encoding="utf-8").split("\n")} if listing.exists() else set()
    )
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
