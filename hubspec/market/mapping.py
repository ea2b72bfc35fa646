"""ERCOT's mapping of buses to Hub Buses and zones, which changes with the network model."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime

import polars as pl

from hubspec.files.sources import File
from hubspec.files.table import FILE
from hubspec.market.catalog import Catalog
from hubspec.rulebook.model import HubBus
from hubspec.tables.amounts import amounts
from hubspec.tables.layout import MAPPING_ROLES


@dataclass(frozen=True)
class Mapping:
    """One row for each Electrical Bus, with a column for each of MAPPING_ROLES."""

    day: date | None
    buses: pl.DataFrame
    files: tuple[File, ...]
    _rows: dict[tuple[object, ...], pl.DataFrame] = field(default_factory=dict, compare=False)

    @property
    def name(self) -> str:
        return f"the mapping of {self.day}" if self.day else self.files[0].name

    def hub_bus_rows(self, wanted: list[HubBus]) -> pl.DataFrame:
        """The rows of each Hub Bus, under `key`. `by_station` marks one that ERCOT has not mapped,
        whose buses are then those of the station of that name and voltage."""
        asked = tuple((bus.key, bus.name, float(bus.kv)) for bus in wanted)
        if asked not in self._rows:
            self._rows[asked] = self._rows_of(asked)
        return self._rows[asked]

    def _rows_of(self, asked: tuple[tuple[str, str, float], ...]) -> pl.DataFrame:
        listed = pl.DataFrame(
            asked,
            {"key": pl.String, "name": pl.String, "listed_kv": pl.Float64},
            orient="row",
        )
        at_voltage = (pl.col("kv") == pl.col("listed_kv")).fill_null(True)
        named = listed.join(self.buses, left_on="name", right_on="hub_bus")
        # ERCOT's word on a bus stands, even at a voltage that the Protocols do not list.
        claimed = at_voltage.any().over("bus")
        named = named.filter(at_voltage | (at_voltage.any().over("key") & ~claimed))
        rest = listed.join(named, "key", "anti")
        stations = rest.join(self.buses, left_on="name", right_on="station").filter(at_voltage)
        return pl.concat(
            rows.select("key", "bus", "power_flow_bus", by_station=rows is stations)
            for rows in (named, stations)
        )


def read_mappings(catalog: Catalog) -> list[Mapping]:
    """Oldest first. Files are one mapping if their names carry the same day, as ERCOT's do."""
    groups: dict[date | None, list[tuple[pl.DataFrame, File]]] = {}
    for bundle in catalog.bundles(lambda layout: layout.holds == "mapping"):
        for sheet in bundle.sheets:
            rows = bundle.rows.filter(pl.col(FILE) == sheet.name)
            columns = {
                role: pl.col(name).cast(pl.String).str.strip_chars().replace("", None)
                if (name := bundle.layout.column(role))
                else pl.lit(None, pl.String)
                for role in MAPPING_ROLES
            }
            table = rows.select(**columns).drop_nulls("bus")
            table = table.with_columns(kv=amounts(table["kv"], sheet.name))
            groups.setdefault(_day_in(sheet.name), []).append((table, sheet.file))
    mappings = []
    for day, tables in sorted(groups.items(), key=lambda group: group[0] or date.min):
        every = pl.concat(table for table, _ in tables)
        if (
            every.group_by("bus").agg(pl.col("hub_bus").drop_nulls().n_unique())["hub_bus"] > 1
        ).any():
            catalog.notes.append(
                f"{tables[0][1].name} is not used: it puts one bus in two Hub Buses, or disagrees "
                "with another mapping of the same day."
            )
            continue
        buses = every.group_by("bus", maintain_order=True).agg(pl.all().drop_nulls().first())
        if buses["hub_bus"].count() or buses["zone"].count():
            zoned = buses.with_columns(zone=pl.coalesce("own_zone", "zone"))
            mappings.append(Mapping(day, zoned, tuple(file for _, file in tables)))
    return mappings


def mapping_for(day: date, mappings: list[Mapping]) -> Mapping | None:
    """The latest that is no later than the day; failing that, the earliest."""
    earlier = [each for each in mappings if (each.day or date.min) <= day]
    return earlier[-1] if earlier else next(iter(mappings), None)


def _day_in(name: str) -> date | None:
    """The day of a mapping: that of the model in its zip's name, or else when the file was made."""
    for pattern, form in (
        (r"(?i)_(\d{8})_SP_List", "%m%d%Y"),
        (r"_(\d{8})_\d{6}", "%m%d%Y"),
        (r"(\d{4}-\d\d-\d\d)", "%Y-%m-%d"),
    ):
        for text in reversed(re.findall(pattern, name)):
            try:
                return datetime.strptime(text, form).date()
            except ValueError:
                continue
    return None
