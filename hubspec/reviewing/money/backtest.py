"""What a change would have done to dollar amounts: the user's tables, without and with it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubspec.comparison.keyed import compare
from hubspec.compiling.compiler import Compiler
from hubspec.compiling.drafts import Draft
from hubspec.compiling.writing import rule_text
from hubspec.computation.evaluation import evaluate
from hubspec.computation.evaluation.results import Computation, Evaluation
from hubspec.computation.precision import rounded
from hubspec.documents.sections import PrintedSection
from hubspec.errors import counted, listed
from hubspec.reviewing.backtest import Evidence
from hubspec.rulebook.dependencies import Dependencies
from hubspec.rulebook.rulebook import Rulebook

FIGURES = ("periods", "unknown", "before", "after", "difference")


@dataclass(frozen=True)
class AmountBacktest:
    """A table for each amount: its key columns, month, and FIGURES.

    Periods that are `unknown` on either side are left out of both sums.
    """

    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __add__(self, other: "AmountBacktest") -> "AmountBacktest":
        assumptions, notes = self.assumptions + other.assumptions, self.notes + other.notes
        return AmountBacktest(other.tables | self.tables, (*dict.fromkeys(assumptions),), notes)


@dataclass(frozen=True)
class Version:
    """One side's rules, and those of the amounts that they have."""

    rulebook: Rulebook
    names: list[str]


def compiled_version(
    rulebook: Rulebook,
    compiler: Compiler,
    sections: Sequence[PrintedSection],
    amounts: Collection[str],
    later: bool,
) -> Version:
    """The amounts as the sections print them. With `later`, grey boxes replace what they name."""

    def home(draft: Draft) -> object:
        return draft.paragraph.section.number, draft.paragraph.label, draft.key

    drafts = sorted(compiler.drafts(sections), key=lambda d: bool(d.paragraph.boxes) != later)
    first = {home(each): each.paragraph.boxes for each in reversed(drafts)}
    standing = [each for each in drafts if each.paragraph.boxes == first[home(each)]]
    wanted = [each for each in standing if each.symbol in amounts]
    compiled = compiler.compile(compiler.upstream(wanted, standing, later))
    names = [rule.name for draft, rule in compiled.rules.items() if draft in wanted]
    if not names:
        return Version(rulebook, [])
    text = rule_text(compiled, "the document")
    return Version(only_points(rulebook).with_text(text, "the document"), names)


def only_points(rulebook: Rulebook) -> Rulebook:
    """The sections that say what the points are, with no history: print is the same every day."""
    sections = Dependencies(rulebook.program().sections).of_symbols(())
    return Rulebook(tuple(sections), {}, f"the points of {rulebook.version()}")


def backtest_amounts(
    before: Version, after: Version, changed: Collection[str], evidence: Evidence
) -> AmountBacktest:
    """Works out the amounts on both sides. No user's table stands in for a `changed` symbol."""
    old, new = (_evaluated(each, changed, evidence) for each in (before, after))
    tables, unknown, idle = {}, list[str](), list[str]()
    for symbol in dict.fromkeys([*after.names, *before.names]):
        was, now = (found.results.get(symbol) if found else None for found in (old, new))
        given = [each for each in (was, now) if each and each.values.height]
        if not given:
            idle.append(symbol)
            continue
        if (table := _by_key_and_month(was, now, given))["periods"].sum():
            tables[symbol] = table
        lacks = (why for each in given for why in each.values["lacks"].drop_nulls()[:1])
        if count := int(table["unknown"].sum()):
            unknown.append(f"{counted(count, 'value')} of {symbol} left out: it {next(lacks)}.")
    found = [each for each in (old, new) if each]
    notes = [*unknown, *(note for each in found for note in each.left_out)]
    if absent := sorted({name for each in found for name in each.not_given}):
        notes.append(f"Taken as none, since no file has them: {listed(absent)}.")
    if idle:
        notes.append(f"The files have nothing for {listed(idle)}.")
    assumptions = (said for each in found for said in each.assumptions)
    return AmountBacktest(tables, (*dict.fromkeys(assumptions),), (*dict.fromkeys(notes),))


def _evaluated(version: Version, changed: Collection[str], evidence: Evidence) -> Evaluation | None:
    if not version.names:
        return None
    return evaluate(
        version.rulebook, version.names, evidence.inputs, first=evidence.first,
        last=evidence.last, engine=evidence.engine, whole_market=evidence.whole_market,
        recomputed=changed, progress=evidence.progress, executor=evidence.executor,
    )  # fmt: skip


def _by_key_and_month(
    before: Computation | None, after: Computation | None, given: Iterable[Computation]
) -> pl.DataFrame:
    """Sums both sides by month and by their shared keys. An amount that one lacks is 0 there."""
    first, *others = given
    keys = [key for key in first.keys if all(key in each.keys for each in others)]

    def summed(side: Computation | None) -> pl.DataFrame:
        rows = side.values if side and side.values.height else first.values.clear()
        total = pl.when(~pl.col("value").has_nulls()).then(pl.sum("value"))
        return rows.group_by(*keys, "start").agg(value=total)

    rows = compare(summed(after), summed(before), [*keys, "start"], sparse=True)
    is_known = pl.col("difference").is_not_null()
    sums = {"before": "expected", "after": "claimed", "difference": "difference"}
    by_month = rows.group_by(*keys, month=pl.col("start").dt.strftime("%Y-%m")).agg(
        periods=is_known.sum(),
        unknown=(~is_known).sum(),
        **{name: rounded(pl.col(own).filter(is_known).sum()) for name, own in sums.items()},
    )
    return by_month.sort(*keys, "month")
