"""Finds ERCOT's prices under a name that says they are something else, such as `forecast`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from hubspec.errors import HubspecError
from hubspec.files.table import Table
from hubspec.market.prices import PriceReader
from hubspec.tables.bundles import bundled
from hubspec.tables.layout import Identity, Layout, Market, Value
from hubspec.tables.word_lists import entry
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import Reference
from hubspec.validation.publication import Publication
from hubspec.validation.publication.identity import Identifier, series_name


def near_copies(
    publication: Publication,
    layouts: Sequence[Layout],
    evidence: Evidence,
    reference: Reference,
    markets: list[Market],
) -> Iterator[str]:
    """A sentence for each such column that equals one of ERCOT's series mostly, but not wholly.

    Its name may be right, so it is not convicted. It may hide a wrong price, so it blocks a pass.
    """
    for bundle in bundled(_suspects(publication, layouts)):
        reader = PriceReader(bundle, evidence.catalog.points)
        identifier = Identifier(reader, evidence, reference, markets)
        with suppress(HubspecError):  # numbers that cannot be read as prices equal none
            for trial in identifier.nearest(bundle.layout, range(len(bundle.layout.values))):
                if trial.distinct > 2 and trial.checked / 2 <= trial.matched < trial.checked:
                    name = trial.series.title
                    yield (
                        f"{name} of {reader.name} is not named as ERCOT's price, yet "
                        f"{trial.matched:,} of its {trial.checked:,} numbers equal "
                        f"{series_name(trial.series)}. The others may be wrong prices. If they are "
                        f'something else, give --column "{name}=other".'
                    )


def _suspects(
    publication: Publication, layouts: Sequence[Layout]
) -> Iterator[tuple[Table, Layout]]:
    """Each table that has such columns, with a layout that reads only those."""
    settled = publication.by_table(layouts)
    for table, inferred in publication.tables.items():
        values = tuple(
            Value(each.series.column, where=each.series.where, identity=Identity.OPEN)
            for each in inferred.others.values()
            if each.why in entry("may_hide_prices") and each.series.column[0] in table.header
        )
        if values:
            layout = settled.get(table, inferred.layouts)[-1]
            keys = {name for value in values for name in value.where[::2]}
            columns = {role: name for role, name in layout.columns.items() if name[0] not in keys}
            if layout.first_day or "number" not in columns:
                yield table, replace(layout, columns=columns, values=values, ignore=(), market="")
