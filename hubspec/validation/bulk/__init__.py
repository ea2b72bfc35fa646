"""Validates millions of nodal prices: those that plainly match are counted, and the rest judged."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from hubspec.errors import HubspecError
from hubspec.files.sources import Data, find_files
from hubspec.market.bulk.sizes import are_large
from hubspec.rulebook.rulebook import Rulebook
from hubspec.validation.options import Options
from hubspec.validation.price_rules import price_rules

if TYPE_CHECKING:
    from hubspec.validation.publication.understanding import Understood


def understood_in_bulk(
    rulebook: Rulebook, published: Sequence[Data], against: Sequence[Data], options: Options
) -> "Understood | None":
    """A large, regular publication, less its `cleared` prices; None for any other."""
    # A pipe can be read only once.
    is_pipe = (isinstance(p, Path) and not (p.is_file() or p.is_dir()) for p in published)
    if any(is_pipe):
        return None
    found = list(find_files(published))
    files = [each for each in found if not isinstance(each, HubspecError)]
    if len(files) < len(found) or not are_large(files):
        return None
    from hubspec.market.bulk.parts import Irregular
    from hubspec.validation.bulk.reading import read_in_bulk

    try:
        return read_in_bulk(price_rules(rulebook, options.symbol), files, against, options)
    except (Irregular, HubspecError):
        return None  # the usual reader says what is wrong, in the file's own rows
