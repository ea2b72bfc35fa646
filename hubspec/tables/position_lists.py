"""Recognises positions as traders list them: a path or a point, a block, dates and MW."""

from hubspec.files.table import Table
from hubspec.tables.layout import Layout, find
from hubspec.tables.word_lists import vocabulary

POSITION_LIST = "position list"


def list_layout(table: Table) -> Layout | None:
    """The role of each column, if the header is that of a position list."""
    spellings = vocabulary("settlement")["columns"]
    if not find(tuple(spellings["mw"]), table.header):
        return None
    found = {role: find(tuple(names), table.header) for role, names in spellings.items()}
    columns = {role: names for role, names in found.items() if names}
    has_path = "path" in columns or {"source", "sink"} <= columns.keys()
    has_product = "product" in columns and bool({"point", "resource"} & columns.keys())
    if "first" in columns and (has_path or has_product):
        return Layout("a list of positions", POSITION_LIST, columns=columns)
    return None
