"""Bytes to grids: every cell of a file comes out, whatever its format."""

import gzip
import io
import json
import tracemalloc
import zipfile

import openpyxl
import polars as pl
import pytest
import xlsxwriter

from hubspec import HubspecError
from hubspec.files import sources
from hubspec.files.contents import contents_of
from hubspec.files.grid import UNCALCULATED, Grid
from hubspec.files.sources import File, find_files
from hubspec.files.table import ROW

ROWS = [["Day", "Prix €"], ["1", "2.5"], ["2", "3.5"]]


def contents(content):
    """Each grid's rows, or each table's header and rows, by its tab."""
    file = File("a", unpacked=content.encode() if isinstance(content, str) else content)
    return {
        each.tab: [list(row) for row in each.cells.drop(ROW).rows()]
        if isinstance(each, Grid)
        else [list(each.header), *map(list, each.frame.select(each.header).rows())]
        for each in contents_of(file)
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")]
)
def test_text_however_it_is_saved(encoding, separator, end):
    text = end.join(map(separator.join, ROWS))
    assert contents(text.encode(encoding)) == {"": ROWS}


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a;b\n1,5;2,5\n3,5;4,5\n", [["a", "b"], ["1,5", "2,5"], ["3,5", "4,5"]]),
        ('"a,b"\n"1,2"\n', [["a", "b"], ["1", "2"]]),
        ('a, "b, c"\n1, "2"\n', [["a", "b, c", None], ["1", "2", None]]),
        ("title\na,b\n1,2,3\n", [["title", None, None], ["a", "b", None], ["1", "2", "3"]]),
        ('a,b\n5" pipe,1\nx,2\n', [["a", "b"], ["5″ pipe", "1"], ["x", "2"]]),
    ],
    ids=["decimal commas", "lines quoted whole", "spaces", "ragged", "stray quote"],
)
def test_awkward_text_loses_no_cell(text, rows):
    assert contents(text) == {"": rows}


@pytest.mark.parametrize(
    "document",
    [
        [{"t": "1:00", "p": 2.5}, {"t": "2:00", "p": 3.5}],
        {"t": ["1:00", "2:00"], "p": [2.5, 3.5]},
        {"fields": [{"name": "t"}, {"name": "p"}], "data": [["1:00", 2.5], ["2:00", 3.5]]},
        [["t", "p"], ["1:00", 2.5], ["2:00", 3.5]],
    ],
)
def test_json_in_its_usual_shapes(document):
    assert list(contents(json.dumps(document)).values()) == [
        [["t", "p"], ["1:00", "2.5"], ["2:00", "3.5"]]
    ]


def test_every_list_of_a_json_document_is_a_table_with_the_fields_around_it():
    found = contents('{"market": "rt", "north": [{"p": 1.5}, {"p": 2.5}], "west": [{"p": 9.5}]}')
    assert found == {
        "north": [["market", "p"], ["rt", "1.5"], ["rt", "2.5"]],
        "west": [["market", "p"], ["rt", "9.5"]],
    }


def test_a_json_key_that_comes_twice_keeps_both_values():
    assert contents('[{"p": 1.5, "p": 2.5}]') == {"": [["p", "p (2)"], ["1.5", "2.5"]]}


def test_xml_gives_attributes_and_elements():
    found = contents('<r><row t="1"><p>2.5</p></row><row t="2"><p>3.5</p></row></r>')
    assert found == {"": [["t", "p"], ["1", "2.5"], ["2", "3.5"]]}


def test_a_web_tables_merged_cells():
    page = """<html><table><tr><td rowspan=2>a</td><td colspan=2>b</td></tr>
              <tr><td>1</td><td><b>2</b></td></tr></table></html>"""
    assert contents(page) == {"": [["a", "b", None], ["a", "1", "2"]]}


@pytest.mark.parametrize("write", ["write_parquet", "write_ipc", "write_ipc_stream"])
def test_columnar_formats(write):
    getattr(pl.DataFrame({"t": [1], "p": [2.5]}), write)(stream := io.BytesIO())
    assert contents(stream.getvalue()) == {"": [["t", "p"], [1, 2.5]]}


def workbook(change):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    change(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_hidden_sheet_is_read():
    def hide(book):
        book.create_sheet("Hidden").append([9.5])
        book["Hidden"].sheet_state = "hidden"

    assert contents(workbook(hide)) == {"Sheet": ROWS, "Hidden": [["9.5"]]}


def test_a_formula_with_no_stored_value_is_no_blank():
    assert contents(workbook(lambda book: book.active.append(["3", "=B2+1"])))["Sheet"][-1] == [
        "3",
        UNCALCULATED,
    ]
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:  # which stores 0 for a formula
        book.add_worksheet("S").write_row(0, 0, [1.5, "=A1+1"])
    assert contents(stream.getvalue()) == {"S": [["1.5", UNCALCULATED]]}


def test_a_number_in_a_sheets_far_corner_is_kept_apart():
    found = contents(workbook(lambda book: book.active.cell(2**20, 2**14, 7.25)))
    assert found == {"Sheet": ROWS, "stray cells": [["7.25"]]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "empty"),
        (b"PAR1broken", "damaged"),
        (b"\xd0\xcf\x11\xe0 broken", "not a workbook"),
        (b'{"a": [1,', "not valid JSON"),
        (b"<a><b></a>", "not valid XML"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "document type"),
        (b"<html><body>Sign in</body></html>", "web page with no table"),
    ],
)
def test_a_broken_file_gets_a_message(content, message):
    with pytest.raises(HubspecError, match=message):
        contents(content)


def test_archives_are_opened_to_any_ordinary_depth(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("b.csv.gz", gzip.compress(b"a,b\n"))
        archive.writestr("__MACOSX/b.csv", b"litter")
    assert [file.content() for file in find_files([tmp_path])] == [b"a,b\n"]


def test_an_oversized_gzip_is_refused_without_being_held(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "LARGEST", 2**25)
    monkeypatch.setattr(sources, "_SAFE", 2**20)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"1,2\n" * 2**24, 1))
    [file] = find_files([tmp_path / "a.gz"])
    tracemalloc.start()
    with pytest.raises(HubspecError, match="it holds more than"):
        file.content()
    assert tracemalloc.get_traced_memory()[1] < 2**23
    tracemalloc.stop()
