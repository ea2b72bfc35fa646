"""The names in layouts/vocabulary/domains.yaml, which ties some of the rules' words to files."""

from hubspec.tables.layout import Names
from hubspec.tables.word_lists import vocabulary

_NAMES = vocabulary("domains")

BUS: str = _NAMES["bus"]
MAPPED: dict[str, str] = _NAMES["mapped"]
MAPPED_ZONE: str = _NAMES["mapped_zone"]
CONSTRAINT: str = _NAMES["constraint"]
ELEMENT: str = _NAMES["element"]
VOLUME: str = _NAMES["volume"]
CONTINGENCY_COLUMNS: Names = tuple(_NAMES["contingency_columns"])
POINT_COLUMNS: Names = tuple(_NAMES["point_columns"])
UNIT_COLUMNS: Names = tuple(_NAMES["unit_columns"])
