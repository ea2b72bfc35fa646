"""Reads bus prices a few hours at a time, and keeps the needed rows in the cache."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.errors import HubspecError
from hubspec.market.bus_lmps.bus_files import BusFile
from hubspec.market.bus_lmps.groups import FileGroup
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import read_inputs, supplied_by
from hubspec.market.kept_tables import keep_table, kept_table
from hubspec.rulebook.model import TableKey
from hubspec.tables.layout import Layout
from hubspec.tables.layout_files import readers_version
from hubspec.tables.plain_files import plain_names

_MOST_IN_A_RUN = 8_000_000  # bytes


@dataclass
class Survey:
    """What a group of files holds.

    `times` are its runs, or the starts of its periods. `spans` has each file's place in the group,
    and its first and last time. `faults` says why a file is of no use.
    """

    content_hash: str
    grain: Grain = Grain.CONSTANT
    times: list[int] = field(default_factory=list)
    spans: list[tuple[int, int, int]] = field(default_factory=list)
    most_buses: int = 0
    buses_hash: str = ""  # of the buses that were kept, if each has a row at every time
    faults: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class FileBatch:
    """A group of files, with the little of its survey that is kept for the whole job."""

    files: FileGroup
    key: TableKey
    content_hash: str
    first: int
    last: int
    most_buses: int
    buses_hash: str

    @staticmethod
    def of(files: FileGroup, found: Survey) -> "FileBatch":
        key, first, last = _table_of(files.layout), found.times[0], found.times[-1]
        return FileBatch(
            files, key, found.content_hash, first, last, found.most_buses, found.buses_hash
        )


@dataclass(frozen=True)
class FileBatchReader:
    """`buses`, if given, are the only ones whose rows are kept. `catalog` holds no files."""

    catalog: Catalog
    buses: frozenset[str] | None

    def survey(self, group: FileGroup) -> Survey:
        """Finds what the files hold, and leaves their needed rows in the cache."""
        files = list(group)
        packed = [_as_packed(each) for each in files]
        content_hash = self._hash(files, packed)
        if kept := kept_table(_entry(content_hash)):
            grain, *summary = kept.summary
            return Survey(content_hash, Grain(grain), *summary)
        return self._read(content_hash, files, packed)[0]

    def rows(self, batch: FileBatch) -> pl.DataFrame:
        """The needed rows, as a table of Inputs that still has its conflicts."""
        files = list(batch.files)
        if kept := kept_table(_entry(batch.content_hash)):
            rows = kept.rows()
        else:
            packed = [_as_packed(each) for each in files]
            if self._hash(files, packed) != batch.content_hash:
                message = "it, or a file beside it, changed while it was being read"
                raise files[0].file.fault(message, "run again when the files are complete")
            _, rows = self._read(batch.content_hash, files, packed)
        if rows.is_empty():
            return rows
        names, buses = pl.Series([each.file.name for each in files]), rows["k0"].cast(pl.String)
        return rows.with_columns(buses, file=names.gather(rows["file"]), rank=pl.lit(0, pl.Int64))

    @cached_property
    def _asked(self) -> bytes:
        return repr((readers_version(), self.buses and sorted(self.buses))).encode()

    def _hash(self, files: list[BusFile], packed: list[bytes | None]) -> str:
        digest = sha256(self._asked)
        for each, content in zip(files, packed, strict=True):
            claims = [member[1:] for member in each.file.within[-1:]]
            digest.update(repr((claims, each.header, each.times, len(content or b""))).encode())
            digest.update(content or b"")
        return digest.hexdigest()[:40]

    def _read(
        self, content_hash: str, files: list[BusFile], packed: list[bytes | None]
    ) -> tuple[Survey, pl.DataFrame]:
        found = Survey(content_hash)
        frames = self._skimmed(found, files, packed) if files[0].times else []
        done = {place for place, *_ in found.spans}
        if others := {place: each for place, each in enumerate(files) if place not in done}:
            frames += self._parsed(found, others)
        rows = pl.concat(frames) if frames else pl.DataFrame(schema={"k0": pl.String})
        found.times = sorted(set(found.times))
        found.most_buses = min(found.most_buses, self._enough_buses)
        buses = sorted(rows["k0"].unique())
        if rows.height == len(found.times) * len(buses):
            found.buses_hash = sha256("\n".join(buses).encode()).hexdigest()
        # A fault may pass, and a note names files. Neither belongs under a hash of content.
        if not found.faults and not found.notes:
            summary = [found.grain, found.times, found.spans, found.most_buses, found.buses_hash]
            keep_table(_entry(content_hash), summary, rows)
        return found, rows

    @property
    def _enough_buses(self) -> int:
        """A file with several times the buses needed is of the whole grid; none counts further."""
        return 2**31 if self.buses is None else 4 * len(self.buses) + 1

    def _skimmed(
        self, found: Survey, files: list[BusFile], packed: list[bytes | None]
    ) -> list[pl.DataFrame]:
        """The rows of the regular files. What is wrong with any other is for the parser to say."""
        from hubspec.market.bus_lmps import skimming

        skimmer, regular = skimming.skimmer_for(files[0].header, self.buses), {}
        for place, (each, content) in enumerate(zip(files, packed, strict=True)):
            if content is None or each.file.size > _MOST_IN_A_RUN:
                continue
            with suppress(HubspecError):
                text = each.file.inflated(content)
                if skimmed := skimmer.skim(text, each.times):
                    regular[place] = skimmed
                    if found.most_buses < min(skimmed.order.rows, self._enough_buses):
                        count = skimming.count_buses(text, skimmed.order, self._enough_buses)
                        found.most_buses = max(found.most_buses, count)
        if not regular:
            return []
        columns, price = plain_names(files[0].header)[2:], files[0].layout.values[0].column[0]
        rows = skimming.table_of(regular, columns, price)
        runs = [each.run for each in files]
        found.spans += [(n, runs[n], runs[n]) for n in rows["file"].rle().struct["value"]]
        found.times += [run for _, run, _ in found.spans]
        return [rows.insert_column(1, pl.Series("k1", runs).gather(rows["file"]))]

    def _parsed(self, found: Survey, files: dict[int, BusFile]) -> list[pl.DataFrame]:
        """The rows of some files, by the full parser. The keys are their places in the group."""
        catalog, key = self.catalog.holding(files.values()), _table_of(files[min(files)].layout)
        inputs = read_inputs(catalog, [key], None, self.buses)
        places = {each.file.name: place for place, each in files.items()}
        found.times.extend(inputs.runs)
        found.spans += [(places[name], *span) for name, span in inputs.spans.items()]
        found.most_buses = max(found.most_buses, inputs.most_buses)
        found.faults = {name: why for name, why in catalog.rejected.items() if name in places}
        found.notes = catalog.notes
        if key not in inputs.tables:
            return []
        rows, found.grain = inputs.tables[key]
        found.times.extend(rows["time"].unique() if found.grain else ())
        numbered = pl.col("file").replace_strict(places, return_dtype=pl.UInt32)
        return [rows.drop("rank").with_columns(numbered, pl.col("k0").cast(pl.Categorical))]


def _table_of(layout: Layout) -> TableKey:
    return min(supplied_by(layout))


def _as_packed(each: BusFile) -> bytes | None:
    """The file's bytes, or None if it cannot be read. The full parser then says why."""
    with suppress(HubspecError):
        return each.file.as_packed()
    return None


def _entry(content_hash: str) -> str:
    return f"buses/{content_hash}"
