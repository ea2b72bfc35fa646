"""A table in the cache, after a line of JSON that can be read without it."""

import io
import json
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubspec.storage import keep_sealed, sealed


@dataclass(frozen=True)
class KeptTable:
    summary: list[Any]
    packed: bytes

    def rows(self) -> pl.DataFrame:
        return pl.read_ipc(self.packed)


def keep_table(entry: str, summary: list[Any], rows: pl.DataFrame) -> None:
    rows.write_ipc(stream := io.BytesIO(), compression="lz4")
    keep_sealed(entry, json.dumps(summary).encode() + b"\n" + stream.getvalue())


def kept_table(entry: str) -> KeptTable | None:
    if not (stored := sealed(entry)):
        return None
    summary, _, packed = stored.partition(b"\n")
    return KeptTable(json.loads(summary), packed)
