"""Opens a protocol document, whichever way it was saved."""

import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from hubspec.documents.lines import Document
from hubspec.documents.plain.reader import read_plain_text
from hubspec.documents.word.package import Package
from hubspec.documents.word.reader import read_package
from hubspec.errors import HubspecError
from hubspec.files.text import decoded
from hubspec.storage import in_order

LARGEST, LARGEST_TEXT, CONVERSION_SECONDS = 50_000_000, 20_000_000, 180
DOCUMENT_SUFFIXES = (".docx", ".docm", ".doc", ".rtf", ".odt", ".txt")
_OLE = b"\xd0\xcf\x11\xe0"
_GIVE = "give the Word file that ERCOT posts, or its text"


def read_document(path: Path) -> Document:
    """Reads a Word or text file. Its content, not its name, says which it is."""
    name = str(path)
    try:
        if path.stat().st_size > LARGEST:
            raise _too_large(name, LARGEST)
        content = path.read_bytes()
    except OSError as error:
        why = "it is a folder" if path.is_dir() else error.strerror
        raise HubspecError(f"cannot read the file: {why}", place=name, remedy=_GIVE) from None
    if content.startswith(b"PK") and b"opendocument.text" not in content[:100]:
        return read_package(Package(content, name), name)
    if content.startswith((_OLE, b"{\\rtf", b"PK")):
        return read_package(Package(_converted(content, name), name), name)
    if content.startswith(b"%PDF"):
        raise HubspecError("a PDF has no tracked changes to read", place=name, remedy=_GIVE)
    if len(content) > LARGEST_TEXT:
        raise _too_large(name, LARGEST_TEXT)
    if not content.strip():
        raise HubspecError("the file is empty", place=name, remedy="download it again")
    return read_plain_text(decoded(content, name), name)


def files_in(folder: Path) -> list[Path]:
    """The files at any depth, without hidden ones and Word's lock files."""
    visible = (p for p in folder.rglob("*") if not p.name.startswith((".", "~$")))
    return [each for each in in_order(visible) if each.is_file()]


def _too_large(name: str, limit: int) -> HubspecError:
    message = f"the file is larger than {limit:,} bytes, which is the limit"
    return HubspecError(message, place=name, remedy="split the document by section")


def _check_old_format(content: bytes, name: str) -> None:
    import olefile

    try:
        with olefile.OleFileIO(io.BytesIO(content)) as storage:
            is_word = storage.exists("WordDocument")
            flags = storage.openstream("WordDocument").read(12)[11] if is_word else 0
            is_encrypted = storage.exists("EncryptedPackage") or flags & 1
    except Exception:  # olefile raises whatever its parsing trips over
        message = "the file is damaged, or is an encrypted Word file cut short"
        raise HubspecError(message, place=name, remedy="download it again") from None
    if is_encrypted:
        remedy = "open it in Word, remove the password, and save it again"
        raise HubspecError("the Word file is encrypted", place=name, remedy=remedy)
    if not is_word:
        raise HubspecError("this is an Office file, but not Word's", place=name, remedy=_GIVE)


def find_office() -> str | None:
    """The path of LibreOffice, which its Windows and macOS installers leave off the PATH."""
    homes = filter(None, map(os.environ.get, ("PROGRAMW6432", "PROGRAMFILES", "PROGRAMFILES(X86)")))
    usual = [str(Path(home, "LibreOffice", "program", "soffice.exe")) for home in homes]
    usual.append("/Applications/LibreOffice.app/Contents/MacOS/soffice")
    return next(filter(None, map(shutil.which, ["soffice", "libreoffice", *usual])), None)


def _converted(content: bytes, name: str) -> bytes:
    if content.startswith(_OLE):
        _check_old_format(content, name)
    by_hand = "open it in Word and save it as .docx, which keeps its tracked changes"
    if not (office := find_office()):
        message = "this older format is read through LibreOffice, which is not installed"
        raise HubspecError(message, place=name, remedy=f"install LibreOffice, or {by_hand}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        (folder / "in.doc").write_bytes(content)
        # With a profile of its own, it does not hand the job to a LibreOffice that is open.
        command = [office, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        command += ["--convert-to", "docx", "--outdir", scratch, str(folder / "in.doc")]
        try:
            subprocess.run(command, capture_output=True, timeout=CONVERSION_SECONDS, check=True)
            return (folder / "in.docx").read_bytes()
        except (OSError, subprocess.SubprocessError):
            message = "LibreOffice could not convert the file"
            raise HubspecError(message, place=name, remedy=by_hand) from None
