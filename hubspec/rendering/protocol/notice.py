"""What every page says of itself."""

from hubspec.clock.periods import today
from hubspec.errors import listed
from hubspec.rendering.protocol.wording import Wording
from hubspec.rulebook.rulebook import Rulebook

NOT_OFFICIAL = "This is not the official text of the ERCOT Nodal Protocols."


def notice_for(rulebook: Rulebook, wording: Wording | None = None) -> str:
    day = rulebook.as_of or today()
    added = f" with {listed(rulebook.applied)}" if rulebook.applied else ""
    sentences = [NOT_OFFICIAL, f"It shows hubspec's rules as of {day}{added}."]
    if wording:
        sentences += [
            f"The prose is from {wording.path.name}, and a paragraph that it lacks says so.",
            "Formulas, their tables and the small print are hubspec's.",
        ]
    else:
        sentences += ["The prose is hubspec's own."]
    if unsure := listed(each.id for each in rulebook.uncertain(day)):
        sentences += [f"No source says whether {unsure} had taken effect; it is shown as if so."]
    return " ".join(sentences)
