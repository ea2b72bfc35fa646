"""A review as JSON."""

from collections.abc import Iterable

from hubspec.documents.differences import DELETED
from hubspec.documents.text import plain
from hubspec.rendering.json_values import Json, document, fields
from hubspec.reviewing.backtest import Backtest
from hubspec.reviewing.docket.history import Docket, Entry
from hubspec.reviewing.effects import Effect
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.money.amounts import Amount
from hubspec.reviewing.money.backtest import FIGURES, AmountBacktest
from hubspec.reviewing.money.formulas import FormulaChange
from hubspec.reviewing.redline.changes import Change
from hubspec.reviewing.result import Review
from hubspec.reviewing.rules.replay import Counterexample


def _finding(finding: Finding) -> Json:
    names = "code severity section paragraph in_grey_box symbol message introduced author"
    return fields(finding, names, quote=plain(finding.quote), counterexample=finding.counterexample)


def _numbers(pairs: Iterable[tuple[str, str]]) -> list[Json]:
    return [{"before": was, "after": now} for was, now in pairs]


def _change(change: Change) -> Json:
    return fields(change, "section title paragraph in_grey_box author kind times also") | {
        "before": plain(change.before),
        "after": plain(change.after),
        "deleted": [plain(s.text) for s in change.segments if s.kind == DELETED],
        "inserted": [plain(s.text) for s in change.segments if s.kind not in ("", DELETED)],
        "numbers": _numbers(change.numbers),
    }


def amount_fields(amount: Amount) -> Json:
    names = "symbol section change title source undoes through"
    return fields(amount, names, charge_type=amount.is_charge)


def _case(case: Counterexample | None) -> Json | None:
    return fields(case, "point keys before after tables") if case else None


def _formula_change(change: FormulaChange) -> Json:
    return {
        **fields(change, "symbol formerly verdict before after difference"),
        **fields(change.place, "section paragraph", in_grey_box=bool(change.place.boxes)),
        "counterexample": _case(change.case),
    }


def _formulas(review: Review) -> Json:
    unread = [
        fields(x.place, "section", symbol=x.target.name, why=x.unread, quote=plain(x.quote))
        for x in review.unread
    ]
    return {
        "found": len(review.formulas),
        "parsed": len(review.formulas) - len(unread),
        "executable": review.executable,
        "changed": list(map(_formula_change, review.formula_changes)),
        "unread": unread,
    }


def _effect(effect: Effect) -> Json:
    return fields(effect, "symbol verdict sections difference") | {
        "downstream": effect.is_downstream,
        "variables": [str(each) for each in effect.variables],
        "counterexample": _case(effect.counterexample),
    }


def _backtest(prices: Backtest | None, amounts: AmountBacktest) -> Json | None:
    if not (prices or amounts.tables):
        return None
    rows = []
    for symbol, table in amounts.tables.items():
        for row in table.to_dicts():
            keys = {key: row.pop(key) for key in table.columns[: -1 - len(FIGURES)]}
            rows.append({"symbol": symbol, "keys": keys} | row)
    both = [each for each in (prices, amounts) if each]
    return {
        "points": prices.summary(by_month=False) if prices else [],
        "months": prices.summary(by_month=True) if prices else [],
        "amounts": rows,
        "assumptions": list(dict.fromkeys(said for each in both for said in each.assumptions)),
        "notes": list(dict.fromkeys(said for each in both for said in each.notes)),
    }


def _filing(entry: Entry) -> Json:
    return {
        **fields(entry.filed, "number date kind author", file=entry.filed.path.name),
        **fields(entry, "note untracked charge_types cost decision effective"),
        "passages": sum(change.times for change in entry.changes),
        "sections": list(dict.fromkeys(change.section for change in entry.changes)),
        "numbers": _numbers(dict.fromkeys(x for change in entry.changes for x in change.numbers)),
    }


def _docket(docket: Docket) -> Json:
    numbers = [
        fields(each, "section base")
        | {"steps": [{"filing": filed.number, "value": now} for filed, now in each.steps]}
        for each in docket.numbers
    ]
    return {"reviewed": docket.latest.path.name, "numbers": numbers}


def as_dict(review: Review) -> Json:
    meaning, docket = review.meaning, review.docket
    effects = list(map(_effect, meaning.effects)) if meaning else []
    return document(
        "hubspec.review/1",
        review,
        "revision title ok sections cover unfollowed rules",
        complete=review.is_complete,
        amounts=list(map(amount_fields, review.amounts)),
        new_figures=[fields(x, "figure section", words=plain(x.words)) for x in review.new_figures],
        filings=list(map(_filing, docket.entries)) if docket else [],
        docket=docket and _docket(docket),
        overlaps=[{"revision": name, "sections": x} for name, x in review.overlaps.items()],
        formulas=_formulas(review),
        changes=list(map(_change, review.changes)),
        findings=list(map(_finding, review.findings)),
        mended=list(map(_finding, review.mended)),
        meaning=meaning and fields(meaning, "day changes_nothing", effects=effects),
        backtest=_backtest(meaning.backtest if meaning else None, review.amount_backtest),
        unchecked=[*review.unfollowed, *review.unchecked],
    )
