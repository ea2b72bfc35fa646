"""The parsers to fuzz: what each may raise, what must hold of it, and its made-up seeds.

Each target says whether its input was accepted.
"""

import struct
from contextlib import suppress
from dataclasses import replace
from functools import cache
from unittest.mock import patch

from hubspec.checks.sections import CHEAP_CHECKS
from hubspec.documents.printed import UnreadableError, parse_printed
from hubspec.documents.subscripts import Vocabulary
from hubspec.documents.word.mtef import decoded
from hubspec.documents.word.pictures import picture_text
from hubspec.errors import HubspecError
from hubspec.files.sources import File
from hubspec.language.formatter import format_document
from hubspec.language.notation import show
from hubspec.language.parser import parse
from hubspec.rulebook.rulebook import Rulebook, load_rulebook
from hubspec.storage import shipped
from hubspec.validation import reading
from hubspec.validation.options import Options

_WORDS = Vocabulary.of(["TLMP y", "HB North345", "HUBLMP North345, y", "SUO q, r"])
_EVERY_EDIT = """\
section 9 "Made up"
  method "Mean" for h in Hub
    X[h] = Σ[b where b in h](P[b]) / Count[b] if Count[b] > 0
    X[h] = Max(Floor, 0) otherwise
    variables
      X[h] $/MWh exported "x"
      P[b] $/MWh input per hour > 0 $/MWh assume 1 $/MWh "why"
      b in HubBus of h
    identity "floor"
      X[h] >= Floor
  paragraph (1) "One"
    hub A "A" settles as HB_A
      1 ONE 345 kV
      2 TWO 138 kV
    apply "Mean" to every Hub
revision R "Made up"
  status proposed
  in section 9 paragraph (1)
    insert bus 3 THREE 345 kV
    rename bus ONE to UNO
    delete bus TWO
  change Max(Floor, ?x) to Min(?x, Floor)
  rename P to Q
  replace constant Floor = -5 $/MWh "f"
  insert section 10 "New"
    paragraph (a)
      Y = 1
  from 2020-01-01
    delete identity "floor", case Count[b] > 0
"""
_FORMULAS = """\
A_{q, r}_ = (-1) * Max [0, B_{q}_ – C]
A = Σ_{y}_(B_{y}_ * TLMP_{y}_) / ∑_{y where B[y] > 0}_ TLMP_{y}_ * D
A_{q =}_ ¼ * 0.5(B + $1,500/MWh) + C^2 + D\x10n-1\x0f
A = MAX{0, Max_{c, (j, k)}_(B_{c}_ else 5%)}, otherwise
A = if (HB North345=0, 0, 1 / HB North345), if not 1 ≤ x < 2 and b ∈ B or true
A = Min (SUO q, r, verifiable Startup Costs (VSC)) * TLMPy \ufffc HUBLMPNorth345, y from all (x)
"""
_TABLES = """\
Date,Hour Ending,Interval,DST Flag,Settlement Point,Price
11/03/2024,2,1,N,HB_NORTH,20.5
11/03/2024,2,1,Y,HB_NORTH,"($1,020.50)"

Day;Hub;HE1;HE2;HE3;HE24
03-Nov-24;North Hub;1,5;2,5;3;4

UTC Interval Ending\tMarket\tNorth\tLZ_WEST
2024-03-10T08:15:00+00:00\tRT\t1\t
2024-03-10T08:30:00+00:00\tRT\tn/a\t2e1

Month,Block,Hub,Average
Jan 2024,On-Peak,Houston,30.10
Feb 2024,7x8,Houston,20

Year,Month,Day,Time Ending (CST),HB_WEST DA
2024,1,2,01:00 AM,3
2024,1,2,24:00,4

[{"time": 1704067200, "node": "HB_PAN", "lmp": 1.5}, {"time": 1704068100, "node": "HB_PAN"}]

<r><row><Day>45292</Day><HE>1</HE><Point>HB_WEST</Point><Price>2</Price></row></r>

DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag
01/02/2024,01:00,HB_WEST,20,N
"""


@cache
def _rulebook() -> Rulebook:
    return load_rulebook()


def rules(data: bytes) -> bool:
    text = data.decode(errors="ignore")
    try:
        document = parse(text)
    except HubspecError:
        return False
    assert parse(format_document(document)) == document, "formatting changes what it says"
    # The domains and the floor are enough to build on, and keep each try quick.
    few = tuple(each for each in _rulebook().sections if each.number in ("2.1", "6.6.1"))
    small = replace(_rulebook(), sections=few, revisions={})
    uncached = patch("hubspec.rulebook.rulebook.cached_result", lambda _, __, make, **___: make())
    with suppress(HubspecError), uncached:
        program = next(small.with_text(text, "fuzz.hub").unchecked_versions())
        for check in CHEAP_CHECKS:
            list(check(program))
    return True


def rule_seeds() -> list[bytes]:
    paths = sorted([*shipped("rules").rglob("*.hub"), *shipped("examples").rglob("*.hub")])
    parts = (part for path in paths for part in path.read_bytes().split(b"\nsection "))
    whole = (b"section " * part[:1].isdigit() + part for part in parts)
    return [_EVERY_EDIT.encode(), *(part for part in whole if len(part) < 3000)]


def printed(data: bytes) -> bool:
    with suppress(UnreadableError):
        show(parse_printed(_WORDS.normalised(data.decode(errors="ignore"))).value)
        return True
    return False


def printed_seeds() -> list[bytes]:
    return _FORMULAS.replace("_{", "\x0e").replace("}_", "\x0f").encode().splitlines()


def mtef(data: bytes) -> bool:
    return bool((decoded(data) or picture_text(data) or "").encode())


def mtef_seeds() -> list[bytes]:
    letter = b"\x01\x02\x83y\x00\x00"
    templates = (bytes([3, kind, 0, 0]) + letter * 2 + b"\0" for kind in (1, 13, 14, 15, 29, 39))
    wmf = bytes(18) + struct.pack("<IHhhHH", 8, 0xA32, 9, 9, 1, 0) + b"S\0"
    emf = struct.pack("<II32x4s", 1, 44, b" EMF") + struct.pack("<II28xiiII", 84, 54, 1, 1, 1, 52)
    return [*(b"\x03\x01\x01\x03\x0a" + each for each in templates), wmf, emf + b"S\0"]


def layouts(data: bytes) -> bool:
    with suppress(HubspecError):
        reading.read(_rulebook(), File("fuzz.csv", None, data), [], Options())
        return True
    return False


def layout_seeds() -> list[bytes]:
    demo = sorted((shipped("examples") / "demo").rglob("*.csv"))
    heads = (b"".join(path.read_bytes().splitlines(keepends=True)[:5]) for path in demo)
    return [*_TABLES.encode().split(b"\n\n"), *heads]


TARGETS = {
    "rules": (rules, rule_seeds),
    "printed": (printed, printed_seeds),
    "mtef": (mtef, mtef_seeds),
    "layouts": (layouts, layout_seeds),
}
