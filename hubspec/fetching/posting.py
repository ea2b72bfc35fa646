"""One file that ERCOT has posted, described in terms that are safe to put in a path."""

import re
from dataclasses import dataclass, field
from datetime import datetime

_LONGEST_NAME = 80  # Windows stops at 260 for the whole path


@dataclass(frozen=True, order=True)
class Posting:
    """A document of ERCOT's. `posted` is the wall-clock time in Texas."""

    posted: datetime
    id: int
    name: str = field(compare=False)


def parse_posting(number: object, name: object, posted: str) -> Posting:
    """A posting from a server's fields. Raises ValueError or TypeError if they make no sense."""
    if not re.fullmatch(r"[0-9]{1,20}", str(number)):
        raise ValueError("not a document's id")
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", str(name or "").removesuffix(".zip"))
    # The listing gives every time today's offset from UTC, whatever its season.
    wall = datetime.fromisoformat(posted).replace(tzinfo=None, microsecond=0)
    if not 1990 <= wall.year <= 2100:
        raise ValueError("not a time of the market")
    return Posting(wall, int(str(number)), safe[-_LONGEST_NAME:].strip("-") or "unnamed")
