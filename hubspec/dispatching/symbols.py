"""The rulebook's names for what a dispatch asks of it and gives it."""

from types import SimpleNamespace

from hubspec.tables.word_lists import vocabulary

OUTPUT = SimpleNamespace(**vocabulary("dispatch")["outputs"])
INPUT = SimpleNamespace(**vocabulary("dispatch")["inputs"])
DOMAIN = SimpleNamespace(**vocabulary("dispatch")["domains"])
