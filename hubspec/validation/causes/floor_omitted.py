"""The administrative floor was not applied."""

from collections.abc import Iterator
from fractions import Fraction

import polars as pl

from hubspec.computation.setting import Variant
from hubspec.engine.exact import ExactEngine, Point
from hubspec.engine.rewriting import throughout
from hubspec.engine.world import World
from hubspec.language.expressions import Call, Expr
from hubspec.market.prices import is_base
from hubspec.rulebook.model import Use, use
from hubspec.tables.layout import Market
from hubspec.tables.word_lists import vocabulary
from hubspec.validation.causes.case import Case, Hypothesis, close_to, gives, holding, or_else
from hubspec.validation.judging import is_at_a_point, is_tried
from hubspec.validation.judging.identities import check_identities

FLOOR = vocabulary("prices")["floor"]


def _unfloored(node: Expr) -> Expr:
    match node:
        case Call("Max", (Use(variable), price)) if variable.name == FLOOR:
            return price
    return node


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    evidence = case.evidence
    for constant in evidence.rulebook.program(case.days[-1]).named(FLOOR):
        engine = ExactEngine(World(pl.Series([0])), rational=Fraction)
        floor = float(engine.value(use(constant), Point(0, {})).number)
        message = f"The floor of {floor:g} $/MWh was not applied."
        below = pl.col("price") < floor
        at_floor = below & (pl.col("expected") == floor) & (pl.col("evidence") != "internal")
        test = holding(at_floor | pl.col("id").is_in(_means_of_unfloored(case, below)))
        if case.has_inputs:
            variant = Variant(lambda formula, _: throughout(formula, _unfloored))
            test = or_else(gives(evidence.variant(variant, case.days)), test)
        yield Hypothesis(message, test, least=0)


def _means_of_unfloored(case: Case, below: pl.Expr) -> list[int]:
    """The averages of hubs that follow from the published prices, where one is under the floor."""
    ids: list[int] = []
    for market in Market if case.rows.select(below.any()).item() else ():
        rows = case.rows.filter(is_base(market), is_tried(), is_at_a_point(case.rows))
        starts = rows.filter(below, close_to(pl.col("expected")).not_())["start"]
        if starts.len():
            rows = rows.filter(pl.col("start").is_in(starts.implode())).with_columns(backed=True)
            tried = check_identities(
                rows, rows, market, case.evidence.rulebook, case.evidence.options.engine
            )
            ids += tried.filter(
                "pinned", ~pl.col("broken"), pl.col("bound").str.starts_with("the formula")
            )["id"].to_list()
    return ids
