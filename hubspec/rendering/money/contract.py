"""A contract's own statement: on the screen, in JSON, and as a workbook to send."""

from pathlib import Path

import polars as pl

from hubspec.errors import listed
from hubspec.rendering import tables, text
from hubspec.rendering.json_values import Json, document, unused_files
from hubspec.rendering.money import wording
from hubspec.rendering.money.screen import terms_line
from hubspec.rendering.money.wording import mwh, party, usd
from hubspec.rendering.outputs import checked_suffix
from hubspec.statements.contracts.formula import formula_of
from hubspec.statements.contracts.kinds import kinds
from hubspec.statements.contracts.terms import BUYER, SELLER
from hubspec.statements.settling import ContractSettlement
from hubspec.storage import write_whole

_HEADINGS = {
    "month": "Month",
    "block": "Block",
    "hours": "Hours",
    "start": "Interval Start",
    "end": "Interval End",
    "volume": "Metered Volume (MWh)",
    "quantity": "Contract Quantity (MWh)",
    "ercot_price": "ERCOT Price ($/MWh)",
    "floating_price": "Floating Price ($/MWh)",
    "amount": "Amount Due from Buyer ($)",
}


def headline(found: ContractSettlement) -> str:
    terms, days = found.terms, f"{found.first} to {found.last}"
    if found.lines.is_empty() and found.total is None:
        prices = f"{terms.market.title_name} prices at {terms.point}"
        return f"Average {prices}, {days}. No volumes were given."
    if found.total is None:
        return f"The amount for {days} is not known."
    payer = BUYER if found.total >= 0 else SELLER
    size = usd(abs(found.total))
    if terms.we:
        return f"You {'pay' if payer == terms.we else 'receive'} {size} for {days}."
    return f"{text.capitalized(party(terms, payer))} pays {size} for {days}."


def screen(found: ContractSettlement) -> str:
    files = listed((file.name for file in found.used), most=3) or "none"
    lines = [text.wrapped(headline(found)), "", text.wrapped(terms_line(found.terms), "Terms  ")]
    lines += [text.wrapped(files, "Files  "), ""]
    if found.lines.height:
        rows = (
            (month, mwh(q), usd(amount) or "unknown") for month, q, amount in found.months.rows()
        )
        lines += text.table(("month", "MWh", "due from the buyer"), rows, (1, 2))
    else:
        lines += _averages(found, "ercot_price", "ERCOT's price, $/MWh")
        if not found.averages["floating_price"].equals(found.averages["ercot_price"]):
            title = "The contract's floating price, $/MWh"
            lines += ["", *_averages(found, "floating_price", title)]
    lines += text.bullets("Missing", found.lacks)
    lines += text.bullets("Assumed", found.assumptions)
    lines += text.not_used(found.unused) if found.lacks or found.lines.is_empty() else []
    return text.joined(lines)


def _averages(found: ContractSettlement, column: str, title: str) -> list[str]:
    table = found.averages.pivot("block", index="month", values=column)
    rows = (
        (month, *("" if p is None else f"{p:,.2f}" for p in prices))
        for month, *prices in table.rows()
    )
    return [title, *text.table(table.columns, rows, range(1, table.width))]


def as_dict(found: ContractSettlement) -> Json:
    kind = kinds()[found.terms.kind]
    charge = {"symbol": kind.symbol, "section": kind.name, "amount": found.total}
    return document(
        "hubspec.settle-contract/1",
        found,
        "complete total months averages lacks assumptions",
        summary=headline(found),
        charges=[charge] if found.lines.height else [],
        terms=found.terms.to_dict(),
        files={"used": [file.name for file in found.used], "unused": unused_files(found.unused)},
        **{"from": found.first, "to": found.last},
    )


def write_statement(found: ContractSettlement, path: Path) -> None:
    """Writes the statement as a workbook, or its lines alone as CSV or Parquet."""
    suffix = checked_suffix(path, tables.TABLE_FORMATS, found.used)
    rows = found.lines if found.lines.height else found.averages
    if "share" not in found.terms.numbers:
        rows = rows.drop("volume", strict=False)
    rows = rows.rename(_HEADINGS, strict=False)
    if suffix == ".xlsx":
        title = "Lines" if found.lines.height else "Averages"
        write_whole(path, tables.workbook({"Summary": _summary(found), title: rows}))
    else:
        write_whole(path, tables.table_bytes(rows, suffix))


def _summary(found: ContractSettlement) -> pl.DataFrame:
    terms = found.terms
    names = {"Contract": terms.name, "Buyer": terms.buyer, "Seller": terms.seller}
    texts = [
        *((label, name) for label, name in names.items() if name),
        ("Period", f"{found.first} to {found.last}"),
        *wording.terms_rows(terms),
        *(("Formula", line) for line in formula_of(terms).lines),
        *(("Missing", sentence) for sentence in found.lacks),
    ]
    rows: list[tuple[str, str | None, float | None]] = [(*pair, None) for pair in texts]
    if found.total is not None:
        payer = BUYER if found.total >= 0 else SELLER
        rows += [
            ("Total Contract Quantity (MWh)", None, round(float(found.lines["quantity"].sum()), 6)),
            (f"Net Amount Due from {payer.title()} ($)", None, float(abs(found.total))),
        ]
    schema = {"Settlement statement": pl.String, " ": pl.String, "  ": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")
