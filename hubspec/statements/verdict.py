"""A checked statement as a Validation: its verdict, its prices, and why any of them is wrong."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.clock.periods import HOUR, ZONE_NAME
from hubspec.comparison.keyed import CONSISTENT, MATCHED, MISMATCHED, UNCHECKED
from hubspec.comparison.money import Money
from hubspec.comparison.tolerance import POSTED
from hubspec.files.sources import Data, File
from hubspec.rulebook.rulebook import Rulebook
from hubspec.statements.checking.run import Checked
from hubspec.statements.contracts.pricing import POINT
from hubspec.statements.contracts.terms import Terms
from hubspec.statements.frames import near
from hubspec.statements.reading.meters import Meter
from hubspec.validation import run
from hubspec.validation.gaps import GAPS
from hubspec.validation.months import MONTHS
from hubspec.validation.options import Options
from hubspec.validation.result import Counts, Validation, Verdict

_STATUSES = (MATCHED, CONSISTENT, MISMATCHED, UNCHECKED)
_SERIES: dict[str, pl.DataType] = {
    "point": pl.String(),
    **dict.fromkeys(("start", "end"), pl.Datetime("us", ZONE_NAME)),
    **dict.fromkeys(("market", "type", "block"), pl.String()),
}
_PRICES = _SERIES | {
    **dict.fromkeys(("price", "expected"), pl.Float64()),
    **dict.fromkeys(("status", "evidence", "file"), pl.String()),
    "row": pl.UInt32(),
}
_FINDINGS = _SERIES | {
    **dict.fromkeys(("published", "expected", "difference", "dollars"), pl.Float64()),
    **dict.fromkeys(("cause", "file"), pl.String()),
    "row": pl.UInt32(),
}


def validation_of_money(
    money: Money,
    published: Sequence[File],
    evidence: Sequence[File],
    unused: dict[str, str],
    rulebook: Rulebook,
) -> Validation:
    """The result for any statement, with no prices in it."""
    verdict = Verdict.INCOMPLETE if money.unchecked else Verdict.PASS
    return Validation(
        verdict=Verdict.FAIL if money.is_wrong else verdict,
        counts=Counts(0, 0, 0, 0, 0, 0, 0),
        causes=(),
        days=tuple(days_of(money.lines.filter(status=MISMATCHED)["start"])),
        assumptions=money.assumptions,
        notes=(*money.unchecked, *money.notes),
        departures=(),
        prices=pl.DataFrame(schema=_PRICES),
        findings=pl.DataFrame(schema=_FINDINGS),
        gaps=pl.DataFrame(schema=GAPS).with_columns(local(pl.col("start", "end"))),
        months=pl.DataFrame(schema=MONTHS).with_columns(local(pl.col("start"))),
        volume="",
        layouts=(),
        published=tuple(published),
        evidence=tuple(evidence),
        unused=unused,
        rules=rulebook.version(),
        editions={},
        money=money,
    )


def validation_of(
    checked: Checked, rulebook: Rulebook, against: Sequence[Data], options: Options
) -> Validation:
    """The result for a contract's statement."""
    case, prices = checked.case, _prices(checked)
    meters = case.volumes.files if isinstance(case.volumes, Meter) else ()
    result = validation_of_money(
        checked.money,
        (*case.statement.files, *meters),
        case.pricer.files(case.terms),
        case.pricer.unused(case.terms),
        rulebook,
    )
    matched, consistent, mismatched, unchecked = (prices.filter(status=s).height for s in _STATUSES)
    result = replace(
        result,
        counts=Counts(prices.height, matched, consistent, mismatched, unchecked, 0, 0),
        prices=prices.with_columns(local(pl.col("start", "end"))).select(*_PRICES),
        editions=_editions(case.terms, rulebook, checked),
        columns=case.statement.columns,
    )
    return _with_causes(result, checked, rulebook, against, options) if mismatched else result


def _prices(checked: Checked) -> pl.DataFrame:
    terms = checked.case.terms
    lines = checked.judged.lines.select("line", "start", "end", "block", "file", "row")
    return checked.judged.prices.cells.join(lines, "line", maintain_order="left").with_columns(
        point=pl.col("at_node").replace_strict(
            {True: terms.node, False: terms.point}, return_dtype=pl.String
        ),
        market=pl.lit(terms.market.value),
        type=pl.lit(""),
        price="value",
        evidence=pl.lit("posted"),
    )


def _editions(terms: Terms, rulebook: Rulebook, checked: Checked) -> dict[str, str]:
    """The paragraph of the Protocols that defines the contract's price, with its edition."""
    program = rulebook.program(checked.money.first)
    variable = program.at_point(terms.market.symbol(), terms.point)
    return {str(variable.citation): variable.citation.edition} if variable else {}


def _with_causes(
    result: Validation,
    checked: Checked,
    rulebook: Rulebook,
    against: Sequence[Data],
    options: Options,
) -> Validation:
    """Adds why prices are wrong, as for any publication: a shifted hour, another hub, a true-up.

    The contract's terms are first taken out of the prices. One at a floor or a cap is left out.
    """
    terms, stage = checked.case.terms, checked.judged.prices.stage
    posted = pl.col(f"weighted {POINT}")
    limits = [float(terms.numbers[name]) for name in ("floor", "cap") if name in terms.numbers]
    bare = pl.col("shown") - pl.col(f"weighted {stage}") + posted
    lines = checked.judged.lines.filter(
        pl.col("price_status").is_not_null(),
        pl.col("end") - pl.col("start") <= HOUR,
        near(posted, POINT, POSTED),
        ~pl.col("wrong_price") | ~pl.col("shown").is_in(limits),
    ).unique("start", keep="first", maintain_order=True)
    if not lines["wrong_price"].any():
        return result
    frame = lines.select(
        local(pl.col("start")).alias("Interval Start"),
        local(pl.col("end")).alias("Interval End"),
        Price=pl.when("wrong_price").then(bare).otherwise(posted).round(6),
    )
    own = Options(
        market=terms.market.value, points=(terms.point,), prices_as_of=options.prices_as_of,
        executor=options.executor,
    )  # fmt: skip
    found = run.validate(rulebook, [File("prices", frame=frame)], against, own)
    places = lines.select(local(pl.col("start")), "file", "row")
    findings = found.findings.drop("file", "row").join(places, "start", maintain_order="left")
    return replace(result, causes=found.causes, findings=findings.select(found.findings.columns))
