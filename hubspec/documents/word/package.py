"""The parts of a .docx file, opened within limits."""

import io
import posixpath
import zipfile
import zlib
from functools import cached_property

from lxml import etree

from hubspec.errors import HubspecError

Element = etree._Element
W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
LARGEST_PART = 100_000_000
_STRICT = {
    b"http://purl.oclc.org/ooxml/wordprocessingml/main": W[1:-1].encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/"
    ),
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def setting(element: Element | None, path: str, default: str = "") -> str:
    """The `val` of a property, in whichever namespace."""
    found = None if element is None else element.find("{*}" + path.replace("/", "/{*}"))
    values = () if found is None else (v for k, v in found.items() if k.endswith("}val"))
    return next(iter(values), default)


class Package:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE:
            raise self.damaged("its zip directory cannot be read") from None
        self.main = self._related("").get("officeDocument", "word/document.xml")
        root = self.xml(self.main)
        if root is None or (body := root.find(f"{W}body")) is None:
            message = "this is a zip file, but not a Word document"
            remedy = "give the .docx that ERCOT posts; unpack it first if it came in a zip"
            raise HubspecError(message, place=name, remedy=remedy)
        self.body: Element = body

    def damaged(self, why: str) -> HubspecError:
        remedy = "download it again, or open it in Word and save it as a new .docx"
        return HubspecError(f"the Word file is damaged: {why}", place=self._name, remedy=remedy)

    def part(self, path: str) -> bytes | None:
        try:
            entry = self._zip.getinfo(path)
        except KeyError:
            return None
        if entry.file_size > LARGEST_PART:
            message = f"{path} unpacks to more than {LARGEST_PART:,} bytes, which is the limit"
            raise HubspecError(message, place=self._name, remedy="split the document by section")
        try:
            return self._zip.read(entry)
        except RuntimeError:
            remedy = "unpack it with its password, and give the document inside"
            raise HubspecError("the file is encrypted", place=self._name, remedy=remedy) from None
        except _DAMAGE:
            raise self.damaged(f"{path} cannot be unpacked") from None

    def xml(self, path: str) -> Element | None:
        if (content := self.part(path)) is None:
            return None
        for strict, usual in _STRICT.items():
            content = content.replace(strict, usual) if strict in content[:4000] else content
        try:
            return etree.fromstring(content, etree.XMLParser(resolve_entities=False))
        except etree.XMLSyntaxError as error:
            raise self.damaged(f"{path} breaks off at line {error.lineno}") from None

    def _related(self, path: str) -> dict[str, str]:
        """The parts inside the file that a part links to, by id and by kind."""
        folder, name = posixpath.split(path)
        found = {}
        links = self.xml(posixpath.join(folder, "_rels", f"{name}.rels"))
        for link in () if links is None else links:
            if link.get("TargetMode") != "External" and (target := link.get("Target")):
                full = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
                found[link.get("Id", "")] = found[link.get("Type", "").rpartition("/")[2]] = full
        return found

    @cached_property
    def related(self) -> dict[str, str]:
        return self._related(self.main)
