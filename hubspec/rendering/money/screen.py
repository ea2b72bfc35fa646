"""A checked statement's first screen, and its money in JSON."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.columns import local
from hubspec.comparison.keyed import MATCHED, MISMATCHED, UNCHECKED
from hubspec.comparison.money import Money
from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rendering.json_values import Json, fields
from hubspec.rendering.money import particulars, wording
from hubspec.rendering.money.ercot_dispute import dispute_fields
from hubspec.rendering.money.wording import usd
from hubspec.statements.checking.result import ContractMoney
from hubspec.statements.contracts.terms import Terms
from hubspec.statements.ercot.result import ErcotMoney
from hubspec.validation.result import Validation, Verdict

LINES_IN_JSON = 10_000
_LARGEST = 5


def headline(verdict: Verdict, money: Money) -> str:
    if verdict is Verdict.FAIL:
        return wording.answer(money)
    if verdict is Verdict.PASS:
        return f"Billed {usd(money.billed)}, and that is right."
    return f"Billed {usd(money.billed)}. No wrong amount was found, but this is not a pass."


def screen(result: Validation, money: Money) -> str:
    lines = [text.wrapped(headline(result.verdict, money), f"{result.verdict.upper()}  "), ""]
    lines += [text.wrapped(fact, label.ljust(10)) for label, fact in _facts(result, money)]
    lines += _parts(money)
    lines += text.bullets("Also wrong", money.problems)
    causes = (f"{each.code} ({each.prices:,}): {each.message}" for each in result.causes)
    lines += text.bullets("Why prices are wrong", causes)
    lines += _largest(money)
    lines += text.bullets("Not checked", money.unchecked)
    lines += text.bullets("Notes", (note for note in result.notes if note not in money.unchecked))
    lines += text.bullets("Assumed", result.assumptions)
    lines += text.not_used(result.unused) if result.verdict is Verdict.INCOMPLETE else []
    lines += text.bullets("Next", _next_steps(money)) if isinstance(money, ContractMoney) else []
    return text.joined(lines)


def _next_steps(money: ContractMoney) -> Iterator[str]:
    if not money.terms.confirmed:
        yield "--save-terms FILE writes these terms. Confirm them, and give them to --contract."
    if not money.volumes_from and any("meter" in each for each in money.unchecked):
        yield "--volume gives your meter, or a flat MW."


def terms_line(terms: Terms) -> str:
    (_, kind), (_, price), *rest = wording.terms_rows(terms)
    return "; ".join([f"{kind} on {price}", *(f"{label.lower()} {value}" for label, value in rest)])


def _facts(result: Validation, money: Money) -> Iterator[tuple[str, str]]:
    words = {MATCHED: "right", MISMATCHED: "wrong", UNCHECKED: "unchecked"}
    counts = dict(money.lines["status"].value_counts().rows())
    tally = listed(
        f"{counts[status]:,} {word}" for status, word in words.items() if status in counts
    )
    if isinstance(money, ContractMoney):
        yield "Terms" if money.terms.confirmed else "Implied", terms_line(money.terms)
        yield "Period", f"{money.first} to {money.last}"
    yield "Lines", tally or "none"
    if isinstance(money, ContractMoney) and money.volumes_from:
        yield "Volumes", money.volumes_from
    yield "Evidence", listed((file.name for file in result.evidence), most=3) or "none"


def _parts(money: Money) -> list[str]:
    if not money.parts:
        return []
    rows = [
        (usd(p.amount, signed=True), f"{p.lines:,}" if p.lines else "", p.message)
        for p in money.parts
    ]
    figures = (particulars.figures_of(money, part) for part in money.parts)
    remarks = (*filter(None, figures), *wording.small_differences(money))
    table = text.table(("difference", "lines", "cause"), rows, (0, 1))
    return text.part("Why", [*table, *(text.wrapped(each, "  ") for each in remarks)])


def _largest(money: Money) -> list[str]:
    wrong = wording.wrong_lines(money).filter(~pl.col("is_small"))
    shown = wrong.head(_LARGEST).with_columns(local(pl.col("start")))
    rows = [
        (
            f"{row['item'] or ''} {row['start']:{text.TIME}}".strip(),
            *(usd(row[name]) for name in ("billed", "expected")),
            usd(row["difference"], signed=True),
            row["cause"],
            row["row"],
        )
        for row in shown.iter_rows(named=True)
    ]
    header = ("beginning", "billed", "should be", "difference", "cause", "row")
    title = "Wrong lines"
    if wrong.height > _LARGEST:
        title = f"The largest of {counted(wrong.height, 'wrong line')}"
    return text.titled_table(title, text.Cells(header, rows, (1, 2, 3)))


def money_fields(money: Money) -> Json:
    """The `money` of a validation's JSON."""
    wrong = wording.wrong_lines(money).head(LINES_IN_JSON)
    lines = wrong.select(
        "item",
        local(pl.col("start", "end")),
        pl.col("billed", "expected", "difference", "cause"),
        small="is_small",
        source=pl.struct("file", "row"),
    )
    disputes = money.disputes if isinstance(money, ErcotMoney) else ()
    return fields(money, "billed expected difference problems unchecked") | {
        "owed_to_us": money.difference * money.we_pay + 0 if money.we_pay else None,  # never -0
        "parts": [fields(part, "cause amount lines message") for part in money.parts],
        "terms": money.terms.to_dict() if isinstance(money, ContractMoney) else None,
        "disputes": list(map(dispute_fields, disputes)),
        "lines": lines,
    }
