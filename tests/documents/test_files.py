import shutil
import zipfile

import pytest

import hubspec
from hubspec.documents import reading
from hubspec.documents.word import package as word_package
from tests.tools import DEMO, hubspec_command
from tests.word_files import made_up_nprr


@pytest.fixture
def nprr(tmp_path):
    return made_up_nprr(tmp_path / "a.docx", "6.9\tA Section", "(1)\tIt is [-A|$5-][+A|$7+].")


def rezipped(path, name, content):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr(name, content)


def flagged_as_encrypted(path):
    content = bytearray(path.read_bytes())
    content[content.index(b"PK\x01\x02") + 8] |= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:200]), "damaged"),
        (lambda path: rezipped(path, "word/document.xml", "<w:document><w:bo"), "damaged"),
        (lambda path: rezipped(path, "xl/workbook.xml", "<a/>"), "not a Word document"),
        (flagged_as_encrypted, "encrypted"),
        (lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(99)), "damaged"),
        (lambda path: path.write_bytes(b"%PDF-1.7"), "PDF"),
        (lambda path: path.write_bytes(b""), "empty"),
        (lambda path: path.write_bytes(bytes(range(256))), "UTF-8"),
        (lambda path: shutil.copy(DEMO / "vendor.csv", path), "not a revision request"),
        (lambda path: path.unlink(), "cannot read"),
    ],
)
def test_a_file_that_cannot_be_reviewed_says_why(nprr, spoil, message):
    spoil(nprr)
    with pytest.raises(hubspec.HubspecError, match=message) as raised:
        hubspec.review(nprr)
    assert raised.value.place == str(nprr) and raised.value.remedy


def test_past_a_limit_a_file_is_refused_unread(nprr, monkeypatch):
    monkeypatch.setattr(word_package, "LARGEST_PART", 100)
    with pytest.raises(hubspec.HubspecError, match="unpacks to more than 100 bytes"):
        hubspec.review(nprr)
    with nprr.open("wb") as file:
        file.truncate(reading.LARGEST + 1)
    done = hubspec_command("review", nprr)
    assert done.returncode == 2 and "the limit" in done.stderr


@pytest.mark.slow
def test_an_old_word_file_is_read_through_libreoffice(word, libreoffice, monkeypatch):
    (old,) = libreoffice("doc", word / "1092NPRR-01.docx")
    assert [change.numbers for change in hubspec.review(old).numbers] == [(("$1,500", "$75"),)]
    monkeypatch.setattr(shutil, "which", lambda _: None)
    with pytest.raises(hubspec.HubspecError, match=r"save it as \.docx"):
        hubspec.review(old)
    content = bytearray(old.read_bytes())
    content[content.index(b"\xec\xa5") + 11] |= 1  # the flag that Word sets with a password
    old.write_bytes(content)
    with pytest.raises(hubspec.HubspecError, match="encrypted"):
        hubspec.review(old)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_saved_on_windows_reads_the_same(texts, tmp_path, encoding):
    text = (texts / "venus-hub-NPRR125.txt").read_text(encoding="utf-8")
    (path := tmp_path / "a.txt").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    traced = hubspec.trace(path)
    assert traced.ok and sum(item.kind == "formula" for item in traced.items) == 10
