"""Gives a table its layouts: the user's, a shipped one or inferred ones, with the flags applied."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

import polars as pl

from hubspec.errors import HubspecError, listed
from hubspec.files.sources import File
from hubspec.files.table import Table
from hubspec.market.cells import series_by_label
from hubspec.market.inputs import supplies
from hubspec.market.reports import as_prices, recognised
from hubspec.tables.layout import Identity, Layout, Market, Value, squashed
from hubspec.tables.roles.inference import Inferred, completed, infer_layouts
from hubspec.tables.roles.meanings import NOT_PRICES, Meaning, Role, meaning_of
from hubspec.tables.roles.numbers import AS_TOLD, Told
from hubspec.tables.vocabulary import Points
from hubspec.tables.word_lists import entry
from hubspec.tables.words import market_in
from hubspec.validation.options import Options


class IsEvidence(HubspecError):
    """One of ERCOT's files that holds something other than prices."""


class HoldsShadowPrices(IsEvidence):
    """A file that `validate` checks in another way. `files` are the publication's, opened."""

    files: tuple[File, ...] = ()


def holds_shadow_prices(layout: Layout) -> bool:
    return supplies(layout, entry("shadow_prices")["cap"])


def layouts_of(table: Table, points: Points, told: Told, options: Options) -> Inferred:
    """The table's layouts. Raises an error that says why, if it cannot be read as prices."""
    layout = _bound(options.layout, table) if options.layout else recognised(table)
    if layout is None and table.frame.is_empty():
        remedy = "check that the export or download finished"
        raise table.file.fault("it has a header, and no prices under it", remedy)
    if layout is None:
        if options.symbol and squashed(options.symbol) in map(squashed, table.header):
            told = {squashed(options.symbol): Role.PRICE, **told}
        found = infer_layouts(table, points, told, _only_point(options))
    elif (prices := as_prices(layout)) and prices.holds == "prices":
        found = completed(prices, table, points, told)
    else:
        raise _not_prices(layout, table)
    rows = (m for each in found.layouts for m in _other_rows(table, each, points, told))
    return replace(found, others=found.others | {each.series.title: each for each in rows})


def _other_rows(table: Table, layout: Layout, points: Points, told: Told) -> Iterator[Meaning]:
    """The rows that their label shows to hold no prices, as `wind output` does among points."""
    if layout.official or not layout.values or not (name := layout.column("point")):
        return
    labels = table.columns[name].drop_nulls().unique(maintain_order=True).cast(pl.String)
    for label, series in series_by_label(labels, layout, points).items():
        if not series.may_be_price:
            rows = Value(layout.values[0].column, where=(name, label))
            is_told = any(told.get(squashed(each)) in NOT_PRICES for each in (label, rows.title))
            meaning = meaning_of(label, points)
            yield replace(meaning, series=rows, why=AS_TOLD if is_told else meaning.why)


def _bound(layout: Layout, table: Table) -> Layout:
    if bound := layout.bound_to(table.header):
        return bound
    lacking = listed(layout.lacks(table.header)) or "columns that it describes"
    remedy = f"its columns are {listed(table.header)}; if they changed, write a new layout"
    raise table.file.fault(f"the layout does not fit: the file has no {lacking}", remedy)


def _not_prices(layout: Layout, table: Table) -> IsEvidence:
    message, inputs = f"it holds {layout.name}, not Settlement Point Prices", entry("shadow_prices")
    if holds_shadow_prices(layout):
        remedy = "`hubspec validate` checks such a file by itself, with no --fetch"
        return HoldsShadowPrices(message, place=table.file.name, remedy=remedy)
    remedy = "it is evidence: give it to --against"
    if layout.holds == "other":
        remedy = "no price is checked against this kind of file"
    elif supplies(layout, inputs["overload"]):
        message = f"these shadow prices have no column {inputs['cap']}"
        remedy = "give the columns the names that they have in NP6-86-CD"
    return IsEvidence(message, place=table.file.name, remedy=remedy)


def with_flags(layout: Layout, table: Table, options: Options) -> tuple[Layout, list[str]]:
    """Adds what the flags say, which overrides the file, and then what the file's name says.

    Also gives a sentence for each of these that is an assumption.
    """
    sentences = []
    for setting in ("market", "timezone", "label"):
        stated, given = getattr(layout, setting), getattr(options, setting)
        if given and stated and given != stated:
            sentences.append(f"--{setting} {given} overrides the file, which states {stated}.")
            layout = layout if setting == "market" else replace(layout, echoes=())
        layout = replace(layout, **{setting: given or stated})
    market = market_in(PurePath(table.file.name).stem)
    is_ruled_out = market == Market.DAY_AHEAD and "interval" in layout.columns
    if market and needs(layout, "market") and not is_ruled_out:
        sentences.append(
            f"The market is {market}, as the file's name says. --market overrides this."
        )
        layout = replace(layout, market=market)
    if needs(layout, "point") and _only_point(options):
        layout = replace(layout, point=_only_point(options))
    elif needs(layout, "point"):
        layout = replace(layout, values=tuple(map(_open_if_unnamed, layout.values)))
    return layout, sentences


def needs(layout: Layout, role: str) -> bool:
    """Whether nothing gives some price its `market`, or its `point`."""
    if role in layout.columns or getattr(layout, role):
        return False
    return not all(getattr(value, role) for value in layout.values if value.may_be_price)


def _only_point(options: Options) -> str:
    return options.points[0] if len(options.points) == 1 else ""


def _open_if_unnamed(value: Value) -> Value:
    is_unnamed = not value.point and value.identity in (Identity.STATED, Identity.LIKELY)
    return replace(value, identity=Identity.OPEN) if is_unnamed else value
