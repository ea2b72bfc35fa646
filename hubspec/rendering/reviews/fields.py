"""A review as JSON."""

from typing import Any

from hubspec.documents.differences import DELETED
from hubspec.documents.text import plain
from hubspec.rendering.reviews import dockets, money
from hubspec.reviewing.backtest import Backtest
from hubspec.reviewing.effects import Effect
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.money.backtest import AmountBacktest
from hubspec.reviewing.redline.changes import Change
from hubspec.reviewing.result import Review


def _finding(finding: Finding) -> dict[str, Any]:
    names = (
        "code",
        "section",
        "paragraph",
        "in_grey_box",
        "symbol",
        "message",
        "introduced",
        "author",
    )
    return {name: getattr(finding, name) for name in names} | {
        "severity": finding.severity.value,
        "quote": plain(finding.quote),
        "counterexample": list(finding.counterexample),
    }


def _change(change: Change) -> dict[str, Any]:
    names = ("section", "title", "paragraph", "in_grey_box", "author", "kind", "times")
    return {name: getattr(change, name) for name in names} | {
        "before": plain(change.before),
        "after": plain(change.after),
        "deleted": [plain(s.text) for s in change.segments if s.kind == DELETED],
        "inserted": [plain(s.text) for s in change.segments if s.kind not in ("", DELETED)],
        "numbers": [{"before": was, "after": now} for was, now in change.numbers],
        "also": list(change.also),
    }


def _effect(effect: Effect) -> dict[str, Any]:
    return {
        "symbol": effect.symbol,
        "verdict": effect.verdict.value,
        "downstream": effect.is_downstream,
        "sections": effect.sections,
        "variables": [str(each) for each in effect.variables],
        "difference": effect.difference,
        "counterexample": money.case_fields(effect.counterexample),
    }


def _backtest(prices: Backtest | None, amounts: AmountBacktest) -> dict[str, Any] | None:
    def rows(by_month: bool) -> list[dict[str, Any]]:
        found = prices.summary(by_month).to_dicts() if prices else []
        return [
            row | {"worst_at": row["worst_at"] and row["worst_at"].isoformat()} for row in found
        ]

    if not (prices or amounts.tables):
        return None
    both = [each for each in (prices, amounts) if each]
    return {
        "points": rows(False),
        "months": rows(True),
        "amounts": money.backtest_fields(amounts),
        "assumptions": list(dict.fromkeys(said for each in both for said in each.assumptions)),
        "notes": list(dict.fromkeys(said for each in both for said in each.notes)),
    }


def as_dict(review: Review) -> dict[str, Any]:
    meaning, docket = review.meaning, review.docket
    return {
        "schema": "hubspec.review/1",
        "revision": review.revision,
        "title": review.title,
        "ok": review.ok,
        "complete": review.is_complete,
        "amounts": list(map(money.amount_fields, review.amounts)),
        "new_figures": [
            {"figure": each.figure, "section": each.section, "words": plain(each.words)}
            for each in review.new_figures
        ],
        "filings": [dockets.filing_fields(each) for each in docket.entries] if docket else [],
        "docket": docket
        and {"reviewed": docket.latest.path.name, "numbers": dockets.history_fields(docket)},
        "sections": review.sections,
        "cover": review.cover,
        "overlaps": [
            {"revision": name, "sections": each} for name, each in review.overlaps.items()
        ],
        "formulas": {
            "found": len(review.formulas),
            "parsed": len(review.formulas) - len(review.unread),
            "executable": review.executable,
            "changed": list(map(money.formula_fields, review.formula_changes)),
            "unread": [
                {
                    "section": f.place.section,
                    "symbol": f.target.name,
                    "why": f.unread,
                    "quote": plain(f.quote),
                }
                for f in review.unread
            ],
        },
        "changes": list(map(_change, review.changes)),
        "findings": list(map(_finding, review.findings)),
        "mended": list(map(_finding, review.mended)),
        "meaning": meaning
        and {
            "day": str(meaning.day),
            "changes_nothing": meaning.changes_nothing,
            "effects": list(map(_effect, meaning.effects)),
        },
        "backtest": _backtest(meaning.backtest if meaning else None, review.amount_backtest),
        "unfollowed": review.unfollowed,
        "unchecked": [*review.unfollowed, *review.unchecked],
        "rules": review.rules,
    }
