"""The uses of a symbol, for the terminal and as JSON."""

from hubspec.compiling.graph import RULES, Node
from hubspec.documents.text import shortened
from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rendering.json_values import Json, document, fields
from hubspec.rendering.reviews.fields import amount_fields
from hubspec.reviewing.uses import Uses

_ROWS_ON_SCREEN, _WIDTH = 60, 50


def screen(found: Uses, everything: bool = False) -> str:
    sections = {node.section for node in found.uses}
    places = listed(dict.fromkeys(node.section for node in found.definitions), most=4)
    summary = (
        f"{found.symbol} is {f'defined in {places}' if places else 'an input'}. It is used by "
        f"{counted(len(found.uses), 'formula')} in {counted(len(sections), 'section')}, and "
        f"feeds {counted(len(found.feeds), 'dollar amount')}."
    )
    lines = [text.wrapped(summary)]
    if found.definitions:
        lines += ["", "Defined"]
    for node in found.definitions:
        formula = node.formula if everything else shortened(node.formula, 180)
        lines.append(text.wrapped(f"{_place(node, found)}: {formula or node.title}", "  ", 4))
    rows = [(_place(n, found), n.symbol, shortened(n.section_title, _WIDTH)) for n in found.uses]
    lines += _table("Used", ("section", "by", "title"), rows, everything)
    rows = [(x.section, x.symbol, " → ".join(x.through)) for x in found.feeds if x.through[1:]]
    header = ("section", "amount", "through")
    lines += _table("Feeds, through other symbols", header, rows, everything)
    if named := listed(dict.fromkeys(each.section for each in found.mentions), most=40):
        lines += ["", text.wrapped(f"Also named, in words or a table, in {named}.")]
    if not found.has_protocols:
        hint = "Only the rulebook is searched. --protocols PATH searches your Protocols too."
        lines += ["", hint]
    return text.joined([*lines, *text.bullets("Not read", found.unread)])


def _place(node: Node, found: Uses) -> str:
    return node.place + (", rulebook" if found.has_protocols and node.source == RULES else "")


def _table(
    title: str, header: tuple[str, ...], rows: list[tuple[str, str, str]], everything: bool
) -> list[str]:
    shown = rows if everything else rows[:_ROWS_ON_SCREEN]
    rest = [f"  --all gives the other {len(rows) - len(shown):,}."] if shown != rows else []
    return ["", title, *text.table(header, shown), *rest] if rows else []


def as_dict(found: Uses) -> Json:
    of_formula = "section symbol paragraph in_grey_box source formula"
    return document(
        "hubspec.uses/1",
        found,
        "symbol unread",
        definitions=[fields(node, of_formula) for node in found.definitions],
        uses=[fields(node, of_formula) for node in found.uses],
        feeds=list(map(amount_fields, found.feeds)),
        mentions=[fields(x, "section paragraph", in_table=x.is_row) for x in found.mentions],
    )
