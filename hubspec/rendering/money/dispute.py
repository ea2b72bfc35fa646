"""A checked statement as a notice that can be sent as it is, with a workbook of all its lines."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path, PureWindowsPath

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.clock.periods import today
from hubspec.comparison.keyed import MATCHED, MISMATCHED, UNCHECKED
from hubspec.comparison.money import Money
from hubspec.errors import listed
from hubspec.rendering import tables
from hubspec.rendering.money import particulars, wording
from hubspec.rendering.money.ercot_dispute import notices
from hubspec.rendering.money.wording import party, usd
from hubspec.rendering.outputs import checked_suffix
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block
from hubspec.rendering.pages.writers import write_page
from hubspec.statements.checking.result import ContractMoney
from hubspec.statements.contracts.formula import formula_of
from hubspec.statements.contracts.terms import BUYER, SELLER
from hubspec.statements.ercot.result import ErcotMoney
from hubspec.storage import write_whole
from hubspec.validation.result import Validation, Verdict

_LARGEST, _OF_EACH_CAUSE = 10, 2
_NOTICE = "Times are Central Prevailing Time. This is not an ERCOT document."
_STATUSES = {MATCHED: "Agreed", MISMATCHED: "Disputed", UNCHECKED: "Not checked"}
_HEADINGS = {
    "item": "Item",
    "start": "Beginning",
    "end": "Ending",
    "volume": "MWh on the statement",
    "metered": "MWh metered",
    "quantity": "MWh under contract",
    "price": "Price on the statement ($/MWh)",
    "ercot_price": "ERCOT's price ($/MWh)",
    "floating_price": "Floating price ($/MWh)",
    "billed": "Billed ($)",
    "expected": "Should be ($)",
    "difference": "Difference ($)",
    "status": "Finding",
    "cause": "Why",
    "file": "Statement",
    "row": "Row",
    "evidence_file": "ERCOT's file",
    "evidence_row": "ERCOT's row",
}


def write(result: Validation, money: Money, path: Path) -> list[Path]:
    """Writes a page with its workbook beside it, a workbook, or CSV. Returns the files."""
    dispute, suffix = Dispute(result, money), path.suffix.lower()
    if suffix == ".csv":
        write_whole(path, tables.csv_text(dispute.lines(money.lines)).encode())
        return [path]
    if suffix == ".xlsx":
        write_whole(path, dispute.workbook())
        return [path]
    book = path.with_name(f"{path.stem}-lines.xlsx")
    checked_suffix(book, [".xlsx"], (*result.published, *result.evidence))
    write_whole(book, dispute.workbook())
    write_page(dispute.page(book.name), path)
    return [path, book]


class Dispute:
    """A notice to the counterparty, which therefore names no flag, cause's code or folder."""

    def __init__(self, result: Validation, money: Money) -> None:
        self._result, self._money = result, money
        self._contract = money if isinstance(money, ContractMoney) else None
        files = (*result.published, *result.evidence)
        self._names = {file.name: PureWindowsPath(file.name).name for file in files}

    def page(self, workbook: str) -> b.Page:
        money = self._money
        blocks = [*self._letterhead(), self._banner(), *map(b.paragraph, self._opening())]
        parts = {
            "Why the amounts differ": self._causes(),
            "The terms": self._terms(),
            "What is disputed": notices(money) if isinstance(money, ErcotMoney) else (),
            "The largest differences": self._largest(workbook),
            "Other figures that are wrong": self._bullets(money.problems),
            "What we could not check": self._bullets(money.unchecked),
            "Sources": self._sources(),
        }
        blocks += b.parts(parts)
        if money.is_wrong:
            blocks.append(b.paragraph(f"Signed: {'_' * 32}"))
        title = "Notice of dispute" if money.is_wrong else "Check of a statement"
        name = self._contract.terms.name if self._contract else ""
        return b.Page(f"{title}: {name}" if name else title, _NOTICE, blocks, is_report=True)

    def workbook(self) -> bytes:
        money, wrong = self._money, wording.wrong_lines(self._money)
        sums = [
            ("Billed", money.billed),
            ("Should be", money.expected),
            ("Difference", money.difference),
            *((f"   {part.message}", part.amount) for part in money.parts),
        ]
        remarks = (*self._opening(), *wording.small_differences(money), *money.problems)
        rows = [
            *sums,
            *((self._without_folders(each), None) for each in (*remarks, *money.unchecked)),
        ]
        schema = {"Summary": pl.String, "Amount ($)": pl.Float64}
        sheets = {
            "Summary": pl.DataFrame(rows, schema, orient="row"),
            "Differences": self.lines(wrong.filter(~pl.col("is_small"))),
            "Small differences": self.lines(wrong.filter("is_small")),
            "All lines": self.lines(money.lines),
            "Files": self._files(),
        }
        return tables.workbook({name: rows for name, rows in sheets.items() if rows.height})

    def lines(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Some lines under plain headings, without the columns that no line fills."""
        everything = self._money.lines.with_columns(pl.col("item").replace("", None))
        names = [n for n in _HEADINGS if n in everything.columns and everything[n].count()]
        files = pl.col(n for n in ("file", "evidence_file") if n in names)
        rows = rows.with_columns(
            local(pl.col("start", "end")),
            pl.col("status").replace(_STATUSES),
            files.str.replace_many(self._names),
            cause=wording.causes_in_words(self._money),
        )
        return rows.select(pl.col(name).alias(_HEADINGS[name]) for name in names)

    def _without_folders(self, sentence: str) -> str:
        for name in sorted(self._names, key=len, reverse=True):
            sentence = sentence.replace(name, self._names[name])
        return sentence

    def _bullets(self, sentences: Iterable[str]) -> list[Block]:
        return b.bullets(map(self._without_folders, sentences))

    def _letterhead(self) -> Iterator[Block]:
        yield b.paragraph(f"Date: {wording.days_text(today(), today())}")
        if (terms := self._contract and self._contract.terms) and terms.we:
            names = {BUYER: terms.buyer, SELLER: terms.seller}
            for label, side in (("From", terms.we), ("To", wording.other(terms.we))):
                if names[side]:
                    yield b.paragraph(f"{label}: {names[side]}, the {side}")

    def _banner(self) -> Block:
        money, contract = self._money, self._contract
        sums = f"Billed {usd(money.billed)}; should be {usd(money.expected)}."
        size = usd(abs(money.difference))
        if money.difference and contract:
            owed = wording.payer(contract, money.difference)
            debtor, creditor = (party(contract.terms, s) for s in (wording.other(owed), owed))
            return b.Banner(size, f"is owed by {debtor} to {creditor}. {sums}", "bad")
        if money.is_wrong:
            return b.Banner(size, f"is in dispute. {sums}", "bad")
        if self._result.verdict is Verdict.PASS:
            return b.Banner(usd(money.billed), "is billed, and we agree.", "good")
        unsure = "is billed. We found no error, but could not check it all."
        return b.Banner(usd(money.billed), unsure)

    def _opening(self) -> Iterator[str]:
        money, contract = self._money, self._contract
        days = days_of(money.lines["start"].append(money.lines["end"] - 1))
        period = f" for {wording.days_text(days[0], days[-1])}" if days else ""
        name = (contract and contract.reference) or self._names[self._result.published[0].name]
        checked = f"We have checked your statement{period} ({name})"
        if not contract:
            yield f"{checked} against ERCOT's posted prices and our own records."
            return
        terms = contract.terms
        prices = ["ERCOT's posted prices"] if self._result.evidence else []
        volumes = ["our own volumes"] if contract.volumes_from else []
        source = "the contract" if terms.confirmed else "the terms that its own lines follow"
        billed, expected = (
            f"{usd(abs(amount))} due from {party(terms, wording.payer(contract, amount))}"
            for amount in (money.billed, money.expected)
        )
        right = f" The right amount is {expected}." if money.difference else ""
        yield f"{checked} against {listed([source, *prices, *volumes])}. It shows {billed}.{right}"
        if money.difference:
            favored = party(terms, wording.payer(contract, money.difference))
            yield (
                f"Please send a corrected statement. If this one has been paid, {favored} is due "
                f"{usd(abs(money.difference))}."
            )
        elif money.is_wrong:
            yield "Some of its figures are wrong. Please send a corrected statement."

    def _causes(self) -> Iterator[Block]:
        money = self._money
        if not money.parts:
            return
        rows = (
            (particulars.of_cause(money, p), f"{p.lines:,}" if p.lines else "", usd(p.amount, True))
            for p in money.parts
        )
        last = ("Billed, less the right amount", "", usd(money.difference, True))
        yield b.table(("Reason", "Lines", "Difference"), rows, (70, 10, 20), (1, 2), last)
        if contract := self._contract:
            favored = party(contract.terms, wording.payer(contract, Decimal(1)))
            yield b.paragraph(f"A plus is owed to {favored}, and a minus by it.", "source")
        yield from map(b.paragraph, wording.small_differences(money))

    def _terms(self) -> Iterator[Block]:
        if not self._contract:
            return
        terms = self._contract.terms
        formula = formula_of(terms)
        yield b.table(("Term", "Value"), wording.terms_rows(terms), (30, 70))
        yield b.paragraph("For each 15-minute Settlement Interval:", "lead")
        yield from (b.paragraph(line, "formula") for line in formula.lines)
        yield from (b.paragraph(f"{name}: {text}", "source") for name, text in formula.meanings)

    def _largest(self, workbook: str) -> Iterator[Block]:
        money, wrong = self._money, wording.wrong_lines(self._money)
        if wrong.is_empty():
            return
        count = money.lines.height
        share = f"{wrong.height:,} of the {count:,} lines" if count > 1 else "its one line"
        yield b.paragraph(
            f"We dispute {share}. The workbook {workbook} has every "
            "line, with the row of the statement that it comes from.",
            "lead",
        )
        # Each cause shows its largest few, however small they are beside another's.
        large = wrong.filter(~pl.col("is_small")).with_row_index("rank")
        chosen = large.sort(pl.int_range(pl.len()).over("cause") >= _OF_EACH_CAUSE, "rank")
        shown = chosen.head(_LARGEST).sort("rank")
        shown = shown.with_columns(
            local(pl.col("start", "end")), why=wording.causes_in_words(money)
        )
        terms = self._contract.terms if self._contract else None
        rows = [
            (
                f"{row['item'] or ''} {wording.period_text(row['start'], row['end'])}".strip(),
                " ".join([f"{row['why']}.", *(particulars.of_line(row, terms) if terms else ())]),
                usd(row["billed"]) or "no line",
                usd(row["expected"]),
                usd(row["difference"], signed=True),
            )
            for row in shown.iter_rows(named=True)
        ]
        if rows:
            header = ("Period", "What is wrong", "Billed", "Should be", "Difference")
            yield b.table(header, rows, (16, 40, 15, 15, 14), (2, 3, 4))

    def _files(self) -> pl.DataFrame:
        statement, *others = self._result.published
        meters = self._contract.volumes_from if self._contract else ""
        evidence = "ERCOT's prices" if self._contract else "Evidence"
        roles = [(statement, "The statement")]
        roles += [(f, "Our volumes" if f.name in meters else "The statement") for f in others]
        roles += [(file, evidence) for file in self._result.evidence]
        rows = [(self._names[file.name], role, file.sha256) for file, role in roles]
        return pl.DataFrame(rows, ["File", "What it is", "SHA-256"], orient="row")

    def _sources(self) -> Iterator[Block]:
        files = listed((self._names[file.name] for file in self._result.evidence), most=4)
        sources = [f"The evidence is in {files}."]
        if contract := self._contract:
            numbers = re.findall(r"NP\d-\d+-\w+", " ".join(contract.reports))
            ids = listed(dict.fromkeys(numbers), "or")
            prices = f"ERCOT's {contract.terms.market.title_name} Settlement Point Prices"
            sources = [f"Prices are {prices}{f' (report {ids})' if ids else ''}, from {files}."]
        sources += [
            f"ERCOT defines its price in the Nodal Protocols, Section {rule}."
            for rule in self._result.editions
        ]
        yield from self._bullets([*(sources if files else ()), *self._money.assumptions])
