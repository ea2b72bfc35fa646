"""A review as JSON."""

from typing import Any

from hubspec.documents.differences import DELETED
from hubspec.documents.text import plain
from hubspec.reviewing.backtest import Backtest
from hubspec.reviewing.effects import Effect
from hubspec.reviewing.finding import Finding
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
    example = effect.counterexample
    return {
        "symbol": effect.symbol,
        "verdict": effect.verdict.value,
        "downstream": effect.is_downstream,
        "sections": effect.sections,
        "variables": [str(each) for each in effect.variables],
        "counterexample": example
        and {n: getattr(example, n) for n in ("point", "before", "after", "tables")},
    }


def _backtest(tested: Backtest) -> dict[str, Any]:
    def rows(by_month: bool) -> list[dict[str, Any]]:
        found = tested.summary(by_month).to_dicts()
        return [
            row | {"worst_at": row["worst_at"] and row["worst_at"].isoformat()} for row in found
        ]

    return {
        "points": rows(False),
        "months": rows(True),
        "assumptions": list(tested.assumptions),
        "notes": list(tested.notes),
    }


def as_dict(review: Review) -> dict[str, Any]:
    meaning = review.meaning
    return {
        "schema": "hubspec.review/1",
        "revision": review.revision,
        "title": review.title,
        "ok": review.ok,
        "complete": review.is_complete,
        "sections": review.sections,
        "cover": review.cover,
        "overlaps": [
            {"revision": name, "sections": each} for name, each in review.overlaps.items()
        ],
        "formulas": {
            "found": len(review.formulas),
            "parsed": len(review.formulas) - len(review.unread),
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
        "backtest": meaning and meaning.backtest and _backtest(meaning.backtest),
        "unchecked": review.unchecked,
        "rules": review.rules,
    }
