"""Every table in a file."""

from collections.abc import Iterator

from hubspec.files.formats import sheets_in
from hubspec.files.sources import File
from hubspec.files.table import Table


def tables_in(file: File) -> Iterator[Table]:
    yield from sheets_in(file)
