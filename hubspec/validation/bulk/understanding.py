"""Chooses how a publication is read, by its size and its shape."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from hubspec.errors import HubspecError
from hubspec.files.sources import Data, File, find_files
from hubspec.market.bulk import parts
from hubspec.rulebook.rulebook import Rulebook
from hubspec.validation.bulk.reading import read_in_bulk
from hubspec.validation.bulk.thinning import thinned
from hubspec.validation.options import Options
from hubspec.validation.price_rules import price_rules
from hubspec.validation.publication.understanding import Understood, understand


def understood(
    rulebook: Rulebook, published: Sequence[Data], against: Sequence[Data], options: Options
) -> Understood:
    """As `understand`, but a large publication comes without its `cleared` prices."""
    if files := _large_files(published):
        # On any fault, the usual reader says what is wrong in the file's own rows.
        with suppress(parts.Irregular, HubspecError):
            return read_in_bulk(price_rules(rulebook, options.symbol), files, against, options)
    read = understand(rulebook, published, against, options)
    return thinned(read) if read.cells.height >= parts.LEAST_ROWS else read


def _large_files(published: Sequence[Data]) -> list[File]:
    """The publication's files, if they are large and can all be read twice, as a pipe cannot."""
    if any(isinstance(p, Path) and not (p.is_file() or p.is_dir()) for p in published):
        return []
    found = list(find_files(published))
    files = [each for each in found if isinstance(each, File)]
    return files if len(files) == len(found) and parts.are_large(files) else []
