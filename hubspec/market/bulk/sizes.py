"""Whether some files are large enough to read in bulk. Finding out does not import NumPy."""

import io
from collections.abc import Iterable
from itertools import accumulate

import polars as pl

from hubspec.errors import HubspecError
from hubspec.files.sources import File

LEAST_ROWS = 200_000  # fewer are read as quickly in the usual way
BYTES_A_ROW = 40  # near enough for a line of text
PARQUET = b"PAR1"


def are_large(files: Iterable[File]) -> bool:
    return any(rows >= LEAST_ROWS for rows in accumulate(map(_about_how_many_rows, files)))


def _about_how_many_rows(file: File) -> int:
    """0 for a workbook, which is never read in bulk."""
    if file.frame is not None:
        return file.frame.height
    try:
        if (start := file.content(len(PARQUET))) != PARQUET:
            return 0 if start.startswith(b"PK") else file.size // BYTES_A_ROW
        source = file.path if file.path and file.is_on_disk else io.BytesIO(file.content())
        return int(pl.scan_parquet(source, glob=False).select(pl.len()).collect().item())
    except (HubspecError, pl.exceptions.PolarsError):
        return 0
