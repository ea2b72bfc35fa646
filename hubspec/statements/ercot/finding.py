"""Tells ERCOT's statements from other files, and reads them."""

import io
import re
import zipfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date

from hubspec.errors import HubspecError
from hubspec.files.sources import Data, File, find_files, readable_files
from hubspec.statements.ercot.amount_tables import amount_columns, charge_code, read_amounts
from hubspec.statements.ercot.statement import Statement
from hubspec.statements.ercot.xml_statements import is_statement_xml, read_statement
from hubspec.tables.finding import tables_in
from hubspec.tables.vocabulary import Points
from hubspec.validation.options import Options
from hubspec.validation.publication.choices import is_chosen

_GLANCE = 2**16  # bytes


def holds_a_statement(published: Sequence[Data]) -> bool:
    """Whether the first file is ERCOT's XML or a table of amounts. A price file costs a glance."""
    file = next((each for each in find_files(published) if isinstance(each, File)), None)
    with suppress(HubspecError):
        if file and is_statement_xml(glance := _glance(file)):
            return True
        if file and re.search(charge_code().encode(), glance):
            return any(amount_columns(table)[1] for table in tables_in(file))
    return False


def _glance(file: File) -> bytes:
    """Some of a file's text, among which are its headers and its first cells."""
    if file.frame is not None:
        return repr((file.frame.columns, file.frame.head(100).rows())).encode()
    head = file.content(_GLANCE)
    if head.startswith(b"PAR1"):
        return b"".join(_glance(File(file.name, frame=each.sample)) for each in tables_in(file))
    if head.startswith(b"PK"):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(file.content())) as book:
            parts = (name for name in book.namelist() if re.search("sharedStrings|sheet\\d", name))
            return b"".join(book.open(name).read(_GLANCE) for name in parts)
    return head.replace(b"\0", b"")  # UTF-16 too


def read_statements(
    published: Sequence[Data], key_names: Collection[str], points: Points, options: Options
) -> Iterator[Statement | str]:
    """Each statement in the files, and a sentence on each file or table that is none."""
    for file in readable_files(published):
        if is_statement_xml(_glance(file)):
            yield read_statement(file)
            continue
        for table in tables_in(file):
            if options.sheets and not is_chosen(table, options.sheets):
                continue
            if amount_columns(table)[1]:
                yield read_amounts(table, key_names, points, options)
            else:
                yield f"{table.name} has no amounts by charge type, and was not checked."


def latest(statements: Sequence[Statement]) -> tuple[list[Statement], list[str]]:
    """Of one day's several statements, only the last one issued; and a sentence on each other."""

    def subject(each: Statement) -> object:
        return (each.market, each.participant, each.days) if each.market else id(each)

    last = {subject(s): s for s in sorted(statements, key=lambda s: s.issued or date.min)}
    passed_over = [
        f"{each.place} is for the same day as {last[subject(each)].place}, and was not issued "
        "after it. Only the latest statement is checked."
        for each in statements
        if last[subject(each)] is not each
    ]
    return [each for each in statements if last[subject(each)] is each], passed_over
