import struct

import pytest

from hubspec.documents.printed import UnreadableError, parse_printed
from hubspec.documents.subscripts import Vocabulary
from hubspec.documents.text import plain, subscript
from hubspec.documents.word.mtef import decoded
from hubspec.documents.word.pictures import picture_text
from hubspec.language.parser import parse
from tests.tools import in_a_paragraph

WORDS = Vocabulary.of(["TLMP y", "HB North345", "HUBLMP North345, y", "SUO q, r", "CAP q, r"])


def printed(text):
    marked = text.replace("_{", "\x0e").replace("}_", "\x0f")
    return parse_printed(WORDS.normalised(marked))


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("A_{q, r}_ = (-1) * Max [0, B_{q}_ – C]", "A[q, r] = -1 * Max(0, B[q] - C)"),
        (
            "A = Σ_{y}_(B_{y}_ * TLMP_{y}_) / Σ_{y}_ TLMP_{y}_",
            "A = Σ[y](B[y] * TLMP[y]) / Σ[y](TLMP[y])",
        ),
        ("A = ∑_{r}_ B_{r}_ * C_{r}_ + D", "A = Σ[r](B[r] * C[r]) + D"),
        ("A_{q}_ = Σ_{q}_(B_{q}_) * C_{q}_", "A[q] = Σ[q](B[q]) * C[q]"),
        ("A = Σ_{p, h}_(B_{p, h}_)", "A = Σ[p](Σ[h](B[p, h]))"),
        ("A = Σ_{z is prior to ruc}_ B_{z}_", "A = Σ[z](B[z])"),
        ("A_{q =}_ ¼ * 0.5(B + 1,500)", "A[q] = 1 / 4 * (0.5 * (B + 1500))"),
        ("A = MAX{0, Max_{c}_(B_{c}_)}", "A = Max(0, Max[c](B[c]))"),
        ("A = Max(0,100)", "A = Max(0, 100)"),
        ("A = 0, if HB North345≠0", "A = 0 if HB[North345] != 0"),
        (
            "A = if (HB North345=0, 0, 1 / HB North345)",
            "A = IF(HB[North345] = 0, 0, 1 / HB[North345])",
        ),
        ("A = Min (SUO q, r, CAP q, r) * TLMPy", "A = Min(SUO[q, r], CAP[q, r]) * TLMP[y]"),
        ("A = HUBLMPNorth345, y / 4", "A = HUBLMP[North345, y] / 4"),
    ],
)
def test_print_gives_the_same_tree_as_the_rule_language(text, rule):
    assert printed(text) == parse(in_a_paragraph(rule)).items[0].items[1].items[0]


@pytest.mark.parametrize("text", ["A = B +", "A = * B", "A = " + "(" * 500 + "B" + ")" * 500])
def test_what_is_no_formula_says_why(text):
    with pytest.raises(UnreadableError, match="it "):
        printed(text)


def character(letter):
    return b"\x02\x83" + struct.pack("<H", ord(letter))


def line(*records):
    return b"\x01" + b"".join(records) + b"\x00"


def test_an_equation_object_gives_its_sigma_and_index():
    limit = b"\x03\x27\x01\x00" + line(character("Σ")) + line(*map(character, "hb")) + b"\x11\x00"
    stream = b"\x03\x01\x01\x03\x0a" + line(limit) + b"\x00"
    assert decoded(stream) == "Σ" + subscript("hb")
    assert {plain(decoded(stream[:end]) or "") for end in range(len(stream))} <= {
        "",
        "Σ",
        "Σ h",
        "Σ hb",
    }


def test_a_picture_of_a_sigma_gives_its_index_and_any_other_gives_nothing():
    def metafile(*texts):
        records = (struct.pack("<IHhhHH", 8, 0xA32, y, 9, 1, 0) + text + b"\0" for y, text in texts)
        return bytes(18) + b"".join(records)

    assert picture_text(metafile((600, b"q"), (380, b"S"))) == "Σ" + subscript("q")
    assert picture_text(metafile((380, b"X"))) is None
    assert picture_text(b"\x89PNG" + bytes(60)) is None
