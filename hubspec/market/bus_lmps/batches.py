"""Reads bus prices a few hours at a time, and keeps the needed rows in the cache."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from itertools import groupby

import polars as pl

from hubspec.clock.periods import HOUR, Grain
from hubspec.errors import HubspecError
from hubspec.market.bus_lmps.bus_files import BusFile
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import read_inputs, supplied_by
from hubspec.market.kept_tables import keep_table, kept_table
from hubspec.rulebook.model import TableKey
from hubspec.tables.layout_files import readers_version
from hubspec.tables.plain_files import plain_names

_SPAN = 6 * HOUR
_MOST_BYTES, _MOST_IN_A_RUN = 80_000_000, 8_000_000
_NO_RANK = pl.lit(0, pl.Int64)


@dataclass(frozen=True)
class FileBatch:
    """Some files that are read together, and what they hold.

    `times` are their runs, or the starts of their periods; `spans`, the first and last of these in
    each file. `faults` says why a file is of no use. Both are by the file's place in `files`.
    """

    files: tuple[BusFile, ...]
    content_hash: str
    grain: Grain = Grain.CONSTANT
    times: list[int] = field(default_factory=list)
    spans: list[tuple[int, int, int]] = field(default_factory=list)
    most_buses: int = 0
    buses_hash: str = ""  # of the buses that were kept, if each has a row at every time
    faults: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def key(self) -> TableKey:
        return min(supplied_by(self.files[0].layout))


def grouped(files: Iterable[BusFile]) -> Iterator[tuple[BusFile, ...]]:
    """By the clock, so that a day's groups stay the same as other days are added."""

    def block(each: BusFile) -> tuple[int, bytes, str]:
        return each.run // _SPAN, each.header, each.layout.name

    for _, alike in groupby(sorted(files, key=block), block):
        group: list[BusFile] = []
        size = 0
        for each in alike:
            if group and size + each.file.size > _MOST_BYTES:
                yield tuple(group)
                group, size = [], 0
            group.append(each)
            size += each.file.size
        yield tuple(group)


@dataclass(frozen=True)
class FileBatchReader:
    """`buses`, if given, are the only ones whose rows are kept. `catalog` holds no files."""

    catalog: Catalog
    buses: frozenset[str] | None

    def survey(self, files: tuple[BusFile, ...]) -> FileBatch:
        packed = [_as_packed(each) for each in files]
        content_hash = self._hash(files, packed)
        if kept := kept_table(_entry(content_hash)):
            grain, *summary = kept.summary
            return FileBatch(files, content_hash, Grain(grain), *summary)
        return self._read(FileBatch(files, content_hash), packed)[0]

    def rows(self, batch: FileBatch) -> pl.DataFrame:
        """As a table of Inputs, but with its conflicts still in it."""
        if kept := kept_table(_entry(batch.content_hash)):
            rows = kept.rows()
        else:
            packed = [_as_packed(each) for each in batch.files]
            if self._hash(batch.files, packed) != batch.content_hash:
                message = "it, or a file beside it, changed while it was being read"
                raise batch.files[0].file.fault(message, "run again when the files are complete")
            _, rows = self._read(FileBatch(batch.files, batch.content_hash), packed)
        names = pl.Series([each.file.name for each in batch.files])
        if rows.is_empty():
            return rows
        bus = rows["k0"].cast(pl.String)
        return rows.with_columns(bus, file=names.gather(rows["file"]), rank=_NO_RANK)

    @cached_property
    def _asked(self) -> bytes:
        return repr(
            (readers_version(), None if self.buses is None else sorted(self.buses))
        ).encode()

    def _hash(self, files: tuple[BusFile, ...], packed: list[bytes | HubspecError]) -> str:
        digest = sha256(self._asked)
        for each, content in zip(files, packed, strict=True):
            stored = b"" if isinstance(content, HubspecError) else content
            claims = [member[1:] for member in each.file.within[-1:]]
            digest.update(repr((claims, each.header, each.times, len(stored))).encode())
            digest.update(stored)
        return digest.hexdigest()[:40]

    def _read(
        self, batch: FileBatch, packed: list[bytes | HubspecError]
    ) -> tuple[FileBatch, pl.DataFrame]:
        batch, frames = self._skimmed(batch, packed) if batch.files[0].times else (batch, [])
        done = {place for place, *_ in batch.spans}
        if others := [place for place in range(len(packed)) if place not in done]:
            batch, found = self._parsed(batch, others)
            frames += found
        most_buses = min(batch.most_buses, self._enough_buses)
        rows = pl.concat(frames) if frames else pl.DataFrame(schema={"k0": pl.String})
        times, buses = sorted(set(batch.times)), rows["k0"].unique().cast(pl.String).sort()
        is_steady = rows.height == len(times) * len(buses)
        buses_hash = sha256("\n".join(buses).encode()).hexdigest() if is_steady else ""
        batch = replace(batch, times=times, most_buses=most_buses, buses_hash=buses_hash)
        # A fault may pass, and a note names files. Neither belongs under a hash of content.
        if not batch.faults and not batch.notes:
            summary = [batch.grain, batch.times, batch.spans, batch.most_buses, batch.buses_hash]
            keep_table(_entry(batch.content_hash), summary, rows)
        return batch, rows

    @property
    def _enough_buses(self) -> int:
        """A file with several times the buses needed is of the whole grid; none counts further."""
        return 2**31 if self.buses is None else 4 * len(self.buses) + 1

    def _skimmed(
        self, batch: FileBatch, packed: list[bytes | HubspecError]
    ) -> tuple[FileBatch, list[pl.DataFrame]]:
        """The regular files. What is wrong with any other is for the full parser to say."""
        from hubspec.market.bus_lmps import skimming

        first, most_buses, found = batch.files[0], 0, {}
        skimmer = skimming.skimmer_for(first.header, self.buses)
        for place, (each, content) in enumerate(zip(batch.files, packed, strict=True)):
            if isinstance(content, HubspecError) or each.file.size > _MOST_IN_A_RUN:
                continue
            with suppress(HubspecError):
                text = each.file.inflated(content)
                if skimmed := skimmer.skim(text, each.times):
                    found[place] = skimmed
                    if most_buses < min(skimmed.order.rows, self._enough_buses):
                        counted = skimming.count_buses(text, skimmed.order, self._enough_buses)
                        most_buses = max(most_buses, counted)
        if not found:
            return batch, []
        names = plain_names(first.header)[2:]
        rows = skimming.table_of(found, names, first.layout.values[0].column[0])
        runs = pl.Series([each.run for each in batch.files], dtype=pl.Int64)
        rows = rows.insert_column(1, runs.gather(rows["file"]).alias("k1"))
        spans = [(n, runs[n], runs[n]) for n in rows["file"].rle().struct["value"]]
        times = [run for _, run, _ in spans]
        return replace(batch, times=times, spans=spans, most_buses=most_buses), [rows]

    def _parsed(self, batch: FileBatch, places: list[int]) -> tuple[FileBatch, list[pl.DataFrame]]:
        catalog = self.catalog.holding([batch.files[place] for place in places])
        inputs = read_inputs(catalog, [batch.key], None, self.buses)
        numbers = {batch.files[place].file.name: place for place in places}
        batch = replace(
            batch,
            times=[*batch.times, *inputs.runs],
            most_buses=max(batch.most_buses, inputs.most_buses),
            faults={numbers[n]: why for n, why in catalog.rejected.items() if n in numbers},
            notes=catalog.notes,
            spans=[*batch.spans, *((numbers[n], *span) for n, span in inputs.spans.items())],
        )
        if batch.key not in inputs.tables:
            return batch, []
        rows, grain = inputs.tables[batch.key]
        times = [*batch.times, *(rows["time"].unique() if grain else ())]
        numbered = pl.col("file").replace_strict(numbers, return_dtype=pl.UInt32)
        rows = rows.drop("rank").with_columns(numbered, pl.col("k0").cast(pl.Categorical))
        return replace(batch, grain=grain, times=times), [rows]


def _as_packed(each: BusFile) -> bytes | HubspecError:
    try:
        return each.file.as_packed()
    except HubspecError as error:
        return error


def _entry(content_hash: str) -> str:
    return f"buses/{content_hash}"
