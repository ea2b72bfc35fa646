"""The site's versions, and the names of their pages."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from urllib.parse import quote

from hubspec.clock.periods import today
from hubspec.rendering.protocol.sections import Links
from hubspec.rulebook.rulebook import Rulebook

LINKS = Links(lambda name: f"symbols.html#{name}", lambda name: f"revisions.html#{quote(name)}")


@dataclass(frozen=True)
class Version:
    folder: str
    label: str
    rulebook: Rulebook


def versions_of(rulebook: Rulebook) -> list[Version]:
    """Newest first."""
    if rulebook.as_of or rulebook.applied or not (turns := rulebook.turning_days()):
        day = rulebook.as_of or today()
        return [Version(str(day), f"As of {day}", replace(rulebook, as_of=day))]
    days: dict[date, str] = {day: f"From {day}" for day in reversed(turns)}
    days[turns[0] - timedelta(days=1)] = f"Before {turns[0]}"
    return [Version(str(day), label, replace(rulebook, as_of=day)) for day, label in days.items()]


def page_of(section: str) -> str:
    return f"section-{section}.html"
