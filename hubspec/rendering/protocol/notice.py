"""What every page says of itself."""

from pathlib import Path

from hubspec.clock.periods import today
from hubspec.errors import listed
from hubspec.rendering.protocol.wording import Wording
from hubspec.rulebook.rulebook import Rulebook

NOT_OFFICIAL = "This is not the official text of the ERCOT Nodal Protocols."


def notice_for(rulebook: Rulebook, wording: Wording | None = None) -> str:
    day = rulebook.as_of or today()
    added = f" with {listed(rulebook.applied)}" * bool(rulebook.applied)
    prose = (
        f"The prose is from {Path(wording.name).name}" if wording else "The prose is hubspec's own"
    )
    unsure = listed(each.id for each in rulebook.uncertain(day))
    doubt = f" No source says whether {unsure} had taken effect; it is shown as if so." * bool(
        unsure
    )
    return f"{NOT_OFFICIAL} It shows hubspec's rules as of {day}{added}. {prose}.{doubt}"
