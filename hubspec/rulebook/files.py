"""Reads rule files."""

from functools import partial
from hashlib import sha256
from pathlib import Path

from hubspec.errors import HubspecError
from hubspec.language.source import Span
from hubspec.language.statements import Document
from hubspec.rulebook.caching import cached_result
from hubspec.storage import in_order, shipped

SUFFIX = ".hub"
LARGEST = 2_000_000


def rule_files(path: Path) -> list[Path]:
    if not path.exists():
        raise HubspecError("no such file or folder", place=str(path), remedy="check the path")
    found = in_order(path.rglob(f"[!.]*{SUFFIX}")) if path.is_dir() else [path]
    if not found:
        remedy = f"name a folder of {SUFFIX} files, such as a copy of {shipped('rules')}"
        raise HubspecError("this folder holds no rule files", place=str(path), remedy=remedy)
    return found


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > LARGEST:
            message = f"a rule file may hold at most {LARGEST:,} bytes"
            raise HubspecError(message, place=str(path), remedy="check that it is a rule file")
        return path.read_text(encoding="utf-8")
    except OSError as error:
        raise HubspecError(f"cannot read the file: {error.strerror}", place=str(path)) from error
    except UnicodeError as error:
        message = "this is not a rule file, or it is not saved as UTF-8"
        raise HubspecError(message, place=str(path), remedy="save it as UTF-8 text") from error


def display_name(path: Path) -> str:
    home = shipped("rules").parts
    if path.parts[: len(home)] == home:
        return "/".join(path.parts[len(home) - 1 :])
    # Only a shipped file's name may start as theirs do.
    return f"./{path.as_posix()}" if path.parts[:1] == ("rules",) else str(path)


def is_shipped(span: Span) -> bool:
    return span.source.name.startswith("rules/")


def read_texts(paths: list[Path]) -> tuple[dict[str, str], str]:
    """Each file's text by its name, and a hash of them all."""
    texts = {display_name(path): read_text(path) for path in paths}
    content = "\0".join(texts.values())
    return texts, sha256(content.encode()).hexdigest()


def parsed(texts: dict[str, str]) -> list[Document]:
    """Each file's tree. Only a file that has changed is parsed again."""

    def parse_one(name: str, text: str) -> Document:
        from hubspec.language.parser import parse

        return parse(text, name)

    return [cached_result("tree", each, partial(parse_one, *each)) for each in texts.items()]


def read_documents(paths: list[Path]) -> tuple[list[Document], str]:
    """Each file's tree, and a hash of all their text."""
    texts, content_hash = read_texts(paths)
    return parsed(texts), content_hash


def reformatted(path: Path) -> str | None:
    """The file's text in the canonical layout; None if it has that already."""
    from hubspec.language.formatter import format_document
    from hubspec.language.parser import parse

    text = read_text(path)
    document = parse(text, str(path))
    formatted = format_document(document)
    assert parse(formatted, str(path)) == document, f"formatting would change what {path} says"
    return None if formatted == text else formatted
