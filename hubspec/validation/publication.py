"""Opens a publication: each table, with what it and the user state about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import polars as pl

from hubspec.clock.periods import Grain, day_start, period
from hubspec.errors import HubspecError, listed
from hubspec.files.formats import sheets_in
from hubspec.files.sheet import ROW, Sheet
from hubspec.files.sources import Data, File, find_files
from hubspec.market.inputs import supplies
from hubspec.market.prices import PriceReader
from hubspec.progress import tracked
from hubspec.tables.amounts import is_numeric
from hubspec.tables.bundles import Window, bundled, known_layout
from hubspec.tables.inference import infer_layout, with_series
from hubspec.tables.layout import Layout
from hubspec.tables.moments import DAY
from hubspec.tables.vocabulary import PRICE, Points, market_in, point_in, words
from hubspec.validation.options import Options


class HoldsShadowPrices(HubspecError):
    """A file that `validate` checks in another way, and that nothing else takes for prices."""


def holds_shadow_prices(layout: Layout) -> bool:
    return supplies(layout, "MaxShadowPrice")


@dataclass
class Publication:
    """`skipped` names the sheets and files that hold no prices; `unread`, those that may."""

    readers: list[PriceReader]
    files: list[File]
    assumptions: dict[str, None] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)

    def window(self, options: Options) -> Window | None:
        """A span that holds the prices however their times are read; None if they have no dates."""
        if (
            any("number" in reader.bundle.layout.columns for reader in self.readers)
            and not options.first
        ):
            return None
        ends = []
        for reader in self.readers:
            layout = reader.bundle.layout
            for order in reader.date_orders(layout):
                clocks = reader.cells(replace(layout, dates=order))["clock"]
                origin = (
                    day_start(options.first) if options.first and "number" in layout.columns else 0
                )
                first, last = (origin + int(each) for each in clocks.sort().gather([0, -1]))
                grains = {"month": Grain.MONTH, "year": Grain.YEAR}
                longest = min(
                    grains.get(each, Grain.DAY)
                    for each in reader.lengths(replace(layout, dates=order))
                )
                longest = min(longest, Grain.MONTH) if options.symbol else longest
                ends += [
                    period(first + DAY // 2, longest)[0] - DAY,
                    period(last + DAY // 2, longest)[1] + DAY,
                ]
        return min(ends), max(ends)


def open_publication(inputs: Sequence[Data], points: Points, options: Options) -> Publication:
    publication = Publication([], [])
    sheets: list[tuple[Sheet, Layout]] = []
    faults: list[HubspecError] = []
    for file in tracked(list(find_files(inputs)), "Reading the publication", options.progress):
        if isinstance(file, HubspecError):
            raise file
        publication.files.append(file)
        is_named = file.path is None or any(file.name == str(each) for each in inputs)
        found, failed = _sheets(file, points, options, publication)
        if not found and is_named:
            raise failed[0] if failed else _no_prices(file.name)
        sheets += _without_twins(found, sheets, publication)
        faults += failed
    if not sheets:
        faults.sort(key=lambda fault: not isinstance(fault, HoldsShadowPrices))
        raise (
            faults[0] if faults else _no_prices(listed(str(getattr(i, "name", i)) for i in inputs))
        )
    for bundle in bundled(sheets):
        reader = PriceReader(bundle, points)
        if reader.cells(bundle.layout).height:
            publication.readers.append(reader)
    cells = (reader.cells(reader.bundle.layout)["price"].count() for reader in publication.readers)
    if not any(cells):
        raise _no_prices(sheets[0][0].name)
    return publication


def _no_prices(place: str) -> HubspecError:
    return HubspecError(
        "it holds no prices", place=place, remedy="check that the export or download finished"
    )


def _sheets(
    file: File, points: Points, options: Options, publication: Publication
) -> tuple[list[tuple[Sheet, Layout]], list[HubspecError]]:
    found, failed = [], []
    try:
        sheets = list(sheets_in(file))
    except HubspecError as error:
        sheets, failed = [], [error]
        is_prose = PurePath(file.name).suffix.lower() in (
            ".md",
            ".txt",
            ".pdf",
            ".docx",
            ".png",
            ".yaml",
        )
        (publication.skipped if is_prose else publication.unread)[file.name] = error.message
    for sheet in sheets:
        try:
            found.append(
                (
                    sheet,
                    _stated(sheet, _layout(sheet, points, options), points, options, publication),
                )
            )
        except HubspecError as error:
            failed.append(error)
            # A table of some size that cannot be read may be prices, and must not be passed over.
            names_prices = re.search(rf"{PRICE}|\b(hub|hb)\b", words(" ".join(sheet.header)))
            number = r"^[-$ ]*\d[\d.,]*$" if names_prices else r"\d[.,]\d"
            cells = sheet.sample.select(pl.exclude(ROW).cast(pl.String).str.contains(number).sum())
            holds_numbers = sum(cells.row(0)) >= (1 if names_prices else 20)
            if sheet.sample.height:
                (publication.unread if holds_numbers else publication.skipped)[sheet.name] = (
                    error.message
                )
    return found, failed


def _without_twins(
    found: list[tuple[Sheet, Layout]], earlier: list[tuple[Sheet, Layout]], publication: Publication
) -> list[tuple[Sheet, Layout]]:
    """ERCOT posts each file twice, as CSV and as XML."""
    for sheet, layout in found:
        name = PurePath(sheet.name)
        twins = (other for other, _ in earlier if PurePath(other.name).stem == name.stem)
        twin = next(twins, None) if layout.official and name.suffix == ".xml" else None
        if twin and twin.sample.drop(ROW).equals(sheet.sample.drop(ROW)):
            publication.skipped[sheet.name] = f"it repeats {twin.name}"
            return []
    return found


def _layout(sheet: Sheet, points: Points, options: Options) -> Layout:
    if options.layout:
        layout = options.layout.bound_to(sheet.header)
        if layout is None:
            lacking = listed(options.layout.lacks(sheet.header)) or "columns that it describes"
            remedy = (
                f"its columns are {listed(sheet.header)}; if the format changed, write a new layout"
            )
            raise sheet.file.fault(f"the layout does not fit: the file has no {lacking}", remedy)
    elif (layout := known_layout(sheet)) is None:
        return infer_layout(sheet, points)
    if layout.holds != "prices":
        message = f"it holds {layout.name}, not Settlement Point Prices"
        if holds_shadow_prices(layout):
            remedy = "`hubspec validate` checks such a file by itself, with no --fetch"
            raise HoldsShadowPrices(message, place=sheet.file.name, remedy=remedy)
        if supplies(layout, "ViolatedMW"):
            remedy = "give the columns the names that they have in NP6-86-CD"
            raise sheet.file.fault("these shadow prices have no column MaxShadowPrice", remedy)
        raise sheet.file.fault(message, "it is evidence: give it to --against")
    return with_series(layout, sheet, points)


def _stated(
    sheet: Sheet, layout: Layout, points: Points, options: Options, publication: Publication
) -> Layout:
    """Adds what the flags say, which overrides the file, and then what the file's name says."""
    flags = {"--market": "market", "--timezone": "timezone", "--label": "label"}
    for flag, setting in flags.items():
        if value := getattr(options, setting):
            if getattr(layout, setting) not in ("", value):
                said = (
                    f"{flag} {value} overrides the file, which states {getattr(layout, setting)}."
                )
                publication.assumptions[said] = None
                layout = replace(layout, echoes=()) if setting != "market" else layout
            layout = replace(layout, **{setting: value})
    if ignored := [
        n
        for n in layout.ignore
        if not layout.title and not layout.official and is_numeric(sheet.sample[n])
    ]:
        publication.assumptions[f"Taken as not prices, and not checked: {listed(ignored)}."] = None
    name = PurePath(sheet.file.name).stem
    if not layout.market and needs(layout, "market") and (market := market_in(name)):
        publication.assumptions[
            f"The market is {market}, as the file's name says. --market overrides this."
        ] = None
        layout = replace(layout, market=market)
    if needs(layout, "point") and len(options.points) == 1 and not layout.point:
        layout = replace(layout, point=options.points[0])
    elif needs(layout, "point") and not layout.point and (point := point_in(name, points)):
        publication.assumptions[
            f"The point is {point}, as the file's name says. --point overrides this."
        ] = None
        layout = replace(layout, point=point)
    return layout


def needs(layout: Layout, role: str) -> bool:
    """Whether some price has no column, and no header, to give its market or its point."""
    return role not in layout.columns and not all(getattr(value, role) for value in layout.values)
