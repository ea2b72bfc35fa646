"""Where hubspec keeps files: shipped data, the disposable cache, and outputs written whole."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from hubspec.errors import HubspecError

_PACKAGE = Path(__file__).parent


def shipped(folder: str) -> Path:
    """A folder that ships with hubspec: beside the package in a checkout, inside it in a wheel."""
    installed = _PACKAGE / "_shipped" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


def cache_folder() -> Path:
    """The folder for parsed rules and proofs. It can be deleted at any time."""
    if chosen := os.environ.get("HUBSPEC_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("hubspec", appauthor=False)


def cached(name: str) -> bytes | None:
    try:
        return (cache_folder() / name).read_bytes()
    except OSError:
        return None


def keep_in_cache(name: str, content: bytes) -> None:
    # A read-only or full cache costs time, never a result.
    with suppress(OSError, HubspecError):
        cache_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
        write_whole(cache_folder() / name, content)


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


def refuse_to_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise HubspecError(
            "the output would overwrite an input", place=str(output), remedy="name another file"
        )
