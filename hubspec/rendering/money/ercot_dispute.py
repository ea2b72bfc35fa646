"""The fields that Section 9.14.3 of the Protocols requires of a dispute with ERCOT."""

from collections.abc import Iterator

from hubspec.clock.periods import local
from hubspec.errors import listed
from hubspec.rendering.json_values import Json, fields
from hubspec.rendering.money.wording import usd
from hubspec.rendering.pages import blocks as b
from hubspec.statements.ercot.result import Dispute, ErcotMoney

_TO_FILL_IN = "[to be filled in]"
_MOST_PERIODS = 12


def notices(money: ErcotMoney) -> Iterator[b.Block]:
    """A table of the required fields for each dispute."""
    if money.disputes:
        yield b.paragraph(
            "Section 9.14.3 of the Nodal Protocols requires these fields. One dispute covers one "
            "Charge Type, on Operating Days of one calendar month. It is filed through ERCOT's "
            "dispute tool, within the time that Section 9.14.2 allows."
        )
    for number, dispute in enumerate(money.disputes, 1):
        yield b.table((f"Dispute {number}", ""), _required(dispute).items(), (32, 68))


def _required(dispute: Dispute) -> dict[str, str]:
    """Each field by its name in Section 9.14.3. Only the user knows the contact and the type."""
    kind = f"{dispute.charge_type}: {dispute.title}" if dispute.title else dispute.charge_type
    sections = f" (Section {listed(dispute.sections)})" if dispute.sections else ""
    favor = "in our favor" if dispute.amount > 0 else "in ERCOT's favor"
    reasons = " ".join(f"{each}." for each in dispute.reasons)
    return {
        "Disputing Entity": dispute.entity or _TO_FILL_IN,
        "Dispute contact person(s)": _TO_FILL_IN,
        "Dispute contact information": _TO_FILL_IN,
        "Operating Day": listed(map(str, dispute.days), most=31),
        "Charge Type": kind + sections or "The statement's total",
        "Time period in dispute": listed(map(_period, dispute.periods), most=_MOST_PERIODS),
        "Amount in dispute": usd(abs(dispute.amount)) + (f", {favor}" if dispute.amount else ""),
        "Settlement and billing dispute type": "[to be chosen in ERCOT's dispute tool]",
        "Reasons for the dispute": f"{reasons} See statement {listed(dispute.statements)}.",
    }


def _period(span: tuple[int, int]) -> str:
    start, end = map(local, span)
    ending = f"{end:%H:%M}" if end.date() == start.date() else f"{end:%Y-%m-%d %H:%M}"
    return f"{start:%Y-%m-%d %H:%M} to {ending} {end:%Z}"


def dispute_fields(dispute: Dispute) -> Json:
    return fields(dispute, "charge_type sections amount reasons statements") | {
        "entity": dispute.entity or None,
        "operating_days": dispute.days,
        "periods": [{"start": local(start), "end": local(end)} for start, end in dispute.periods],
    }
