"""Runs an example in both engines."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from fractions import Fraction
from functools import lru_cache
from itertools import product

import polars as pl

from hubspec.checks.finding import Finding, Held, Severity
from hubspec.clock.periods import CENTRAL, GRAINS, SETTLEMENT_INTERVAL, today
from hubspec.engine.evaluator import Engine, Evaluator, index_column, reach
from hubspec.engine.exact import ExactEngine, Point, decimal_value
from hubspec.engine.marks import Kind
from hubspec.engine.scenario import Scenario, indices_in
from hubspec.engine.world import RUNS, Member, Relation
from hubspec.errors import did_you_mean
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import walk
from hubspec.language.notation import show
from hubspec.language.source import RuleError
from hubspec.language.units import FLAG, Unit
from hubspec.rulebook.files import is_shipped
from hubspec.rulebook.model import (
    HUB,
    HUB_BUS,
    SCED_RUN,
    SETTLEMENT_POINT,
    TLMP,
    Citation,
    Hub,
    Index,
    Variable,
    digest,
    use,
)
from hubspec.rulebook.program import Program

_UNOWNED = ("", *GRAINS)
_CORRECT = "correct the formula, or the example if its source says otherwise"


def run(
    example: s.Example, citation: Citation | None, program: Program
) -> Iterator[Finding | Held]:
    section = citation.section if citation else ""
    try:
        setting = Setting(example, citation, program)
        failures = [
            (expect, got)
            for expect in example.items
            if isinstance(expect, s.Expect) and (got := setting.surprise(expect))
        ]
    except RuleError as error:
        where = (error.span, section, error.symbol, error.remedy)
        yield Finding("example-fails", Severity.ERROR, error.message, *where)
        return
    for expect, got in failures:
        message = f'in the example "{example.title}", {show(expect.target)} {got}'
        where = (expect.span, section, expect.target.name, _CORRECT)
        paragraph = citation.paragraph if citation else ""
        yield Finding("example-fails", Severity.ERROR, message, *where, paragraph=paragraph)
    if not failures:
        yield Held("example", example.title, example.span, citation)


def run_as_declared(
    example: s.Example, citation: Citation | None, program: Program
) -> Iterator[Finding | Held]:
    """An example with a `defect` line is a source's own mistake, and has to fail."""
    defect = next((item for item in example.items if isinstance(item, s.Defect)), None)
    for result in run(example, citation, program):
        if defect and isinstance(result, Held):
            message, remedy = "this defect is declared, but the example holds", "remove it"
            yield Finding(defect.code, Severity.ERROR, message, defect.span, remedy=remedy)
        elif defect and isinstance(result, Finding) and result.remedy == _CORRECT:
            yield replace(result, severity=Severity.NOTE, message=defect.text, declared=defect.text)
        else:
            yield result


def rules_read(example: s.Example, program: Program) -> str:
    """A hash of the formulas and hubs on which an example's result depends."""
    named = {x.target.name for x in example.items if isinstance(x, s.Given | s.Expect)}
    variables = [(v, str(v.citation)) for v in program.variables if v.name in named]
    return digest(variables, program.hubs, program.kinds.patterns)


@lru_cache(maxsize=4)
def _relations_in(program: Program) -> frozenset[Relation]:
    return frozenset(index.relation for index in indices_in(*map(use, program.variables)))


class Setting:
    """The example's data. Unless it says otherwise, each Hub Bus is one bus of the same name, one
    run fills the interval, and no constraint binds."""

    def __init__(self, example: s.Example, citation: Citation | None, program: Program) -> None:
        self._program, self._citation = program, citation
        if not any(isinstance(item, s.Expect) for item in example.items):
            raise _fault("this example expects nothing", example, "add an `expect` line")
        try:
            when = datetime.combine(
                example.day or today(), time.fromisoformat(example.time or "12")
            )
        except ValueError:
            raise _fault(f"{example.time} is not a time", example, "write 00:00 to 23:59") from None
        self._scenario = Scenario(int(when.replace(tzinfo=CENTRAL).timestamp()))
        self._runs = {"run": 1}
        self._hub_buses = [*{key: None for hub in program.hubs.values() for key in hub.bus_keys}]
        self._relations = _relations_in(program)
        for relation in self._relations:
            if relation[1] == HUB_BUS:
                self._scenario.members[relation] = {key: [key] for key in self._hub_buses}
            elif relation[1] in GRAINS:
                self._scenario.members[relation] = {"": [1] if relation == RUNS else []}
        self._listed: dict[tuple[str, str], list[Member]] = {}
        for line in (item for item in example.items if isinstance(item, s.Members)):
            self._list(line)
        self._list_named_points(example)
        self._share_points()
        self._share_members()
        if len(self._runs) == 1:
            self._scenario.values[TLMP] = {(1,): Fraction(SETTLEMENT_INTERVAL)}
        for given in (item for item in example.items if isinstance(item, s.Given)):
            self._give(given)

    def _members(self, domain: str) -> list[Member]:
        return [*self._hub_buses] if domain == HUB_BUS else self._scenario.all_members(domain)

    def _list(self, line: s.Members) -> None:
        members = self._listed.setdefault((line.domain, line.owner), [])
        members += line.names
        if line.domain == SCED_RUN:
            self._runs = {name: number for number, name in enumerate(line.names, 1)}
            members = [*self._runs.values()]
        fitting = [
            relation
            for relation in self._relations
            if relation[0] == line.domain and self._owners(line, relation[1])
        ]
        if not fitting and line.domain != SETTLEMENT_POINT:
            remedy = "check the domain, and list the owner on an earlier line"
            raise _fault("no index of the rules ranges over these", line, remedy)
        for relation in fitting:
            owned = dict.fromkeys(self._owners(line, relation[1]), members)
            self._scenario.members.setdefault(relation, {}).update(owned)

    def _owners(self, line: s.Members, kind: str) -> list[Member]:
        if not line.owner or kind in _UNOWNED:
            return [""] if not line.owner and kind in _UNOWNED else []
        return [each for each in self._members(kind) if line.owner in ("*", each)]

    def _list_named_points(self, example: s.Example) -> None:
        """A point that a line names needs no `members` line."""
        lines = (item for item in example.items if isinstance(item, s.Given | s.Expect))
        for target in (line.target for line in lines):
            for variable in (v for v in self._program.variables if v.name == target.name):
                for own, written in zip(variable.subscripts, target.subscripts, strict=False):
                    is_point = isinstance(own, Index) and own.domain == SETTLEMENT_POINT
                    if is_point and written.name != "*" and written.name not in self._program.hubs:
                        self._listed.setdefault((SETTLEMENT_POINT, ""), []).append(written.name)

    def _share_points(self) -> None:
        """A point that is listed is a Settlement Point, and a member of its kind."""
        kinds = self._program.kinds
        domains = [SETTLEMENT_POINT, *sorted(kinds.names)]
        points = [*dict.fromkeys(p for d in domains for p in self._listed.get((d, ""), []))]
        for domain in domains:
            listed = self._listed.get((domain, ""), [])
            fitting = [p for p in points if domain in (SETTLEMENT_POINT, kinds.of(str(p)))]
            fitting += sorted(kinds.hubs) if domain == HUB else []
            if members := [*dict.fromkeys([*listed, *fitting])]:
                self._scenario.members[domain, ""] = {"": members}

    def _share_members(self) -> None:
        """Members listed with no owner belong to every owner, unless some have their own."""
        for domain, kind in self._relations - self._scenario.members.keys():
            if (domain, "") in self._listed and kind not in _UNOWNED:
                owned = dict.fromkeys(self._members(kind), self._listed[domain, ""])
                self._scenario.members[domain, kind] = owned

    def _keys(self, variable: Variable, target: e.Ref) -> list[tuple[Member, ...]]:
        """The keys of the variable that the subscripts name; `*` names all."""
        if len(variable.subscripts) != len(target.subscripts):
            return []
        choices: list[list[Member]] = []
        for own, written in zip(variable.subscripts, target.subscripts, strict=True):
            if isinstance(own, Hub):
                choices.append(
                    [own.settlement_point]
                    if written.name in ("*", own.name, own.settlement_point)
                    else []
                )
            else:
                wanted = self._member(own, written)
                members = self._members(own.domain)
                choices.append([m for m in members if written.name == "*" or m == wanted])
        return list(product(*choices))

    def _member(self, index: Index, written: e.Ref) -> Member | None:
        if index.domain == SCED_RUN:
            return self._runs.get(written.name)
        hub = self._program.hubs.get(written.name) if index.kinds else None
        return hub.settlement_point if hub else written.name

    def _matching(self, line: s.Given | s.Expect, variables: list[Variable]) -> list[Variable]:
        target = line.target
        found = [v for v in variables if v.name == target.name and self._keys(v, target)]
        if not found:
            remedy = "check its subscripts against the hubs and the `members` lines"
            if all(variable.name != target.name for variable in variables):
                otherwise = "only an input or an exported variable can be given"
                remedy = did_you_mean(target.name, (v.name for v in variables), otherwise)
            raise _fault(f"the rules have no {show(target)}", target, remedy)
        if isinstance(line.value, str):
            return found
        if not (fitting := [v for v in found if _unit(line.value) in (None, v.unit)]):
            raise _fault(f"{target.name} is in {found[0].unit}", line.value, "write that unit")
        return fitting

    def _give(self, given: s.Given) -> None:
        for variable in self._matching(given, [v for v in self._program.variables if v.suppliable]):
            values = dict.fromkeys(self._keys(variable, given.target), e.literal(given.value))
            self._scenario.values.setdefault(variable.table, {}).update(values)

    def expected(self, expect: s.Expect) -> list[Variable]:
        found = self._matching(expect, [v for v in self._program.variables if v.body])
        near = [v for v in found if str(v.citation) == str(self._citation)]
        results = [v for v in found if v.suppliable]
        own = [v for v in results if v.citation.is_shipped == is_shipped(expect.span)]
        return near or own or results or found

    def exactly(self, expect: s.Expect) -> tuple[ExactEngine, Point]:
        """An engine on this data, and the first point that the line speaks of."""
        variable = self.expected(expect)[0]
        world = self._scenario.world(reach(use(variable)), use(variable))
        members = zip(variable.subscripts, self._keys(variable, expect.target)[0], strict=True)
        bound = {own.name: member for own, member in members if isinstance(own, Index)}
        return ExactEngine(world, rational=Fraction), Point(self._scenario.time, bound)

    def surprise(self, expect: s.Expect) -> str:
        """What came out instead, in either engine; empty if all is as expected."""
        for variable in self.expected(expect):
            assert variable.body  # its formula, never a value given for it
            world = self._scenario.world(reach(variable.body), variable.body)
            for engine in Engine:
                evaluator = Evaluator(world, engine, every_key=True)
                rows = evaluator.values(variable.body, variable.indices, variable.grain)
                for own, written in zip(variable.subscripts, expect.target.subscripts, strict=True):
                    if isinstance(own, Index) and written.name != "*":
                        rows = rows.filter(pl.col(index_column(own)) == self._member(own, written))
                if rows.is_empty():
                    return "has no value for these subscripts"
                for value, marks in rows.select("value", "marks").rows():
                    absent = [mark.subject for mark in evaluator.legend.marks(marks, Kind.ABSENT)]
                    if got := _difference(expect.value, value, absent):
                        return f"{got} in the {engine} engine"
        return ""


def _difference(expected: e.Expr | str, value: float | None, absent: list[str]) -> str:
    if value is None:
        state = "unknown" if absent else "undefined"
        if state == expected:
            return ""
        return f"is {state} (no {', '.join(absent)})" if absent else f"is {state}"
    is_met = not isinstance(expected, str) and meets(decimal_value(value), expected)
    return "" if is_met else f"is {value:.10g}"


def meets(value: Fraction, expected: e.Expr) -> bool:
    """A source prints a rounded figure, so half of its last digit is allowed."""
    numbers = [node for node in walk(expected) if isinstance(node, e.Number)]
    scale = 100 if numbers and numbers[0].unit == "%" else 1
    places = len(numbers[0].digits.partition(".")[2]) if numbers else 9
    return abs(value - e.literal(expected)) <= Fraction(1, 2 * scale * 10 ** (places or 9))


def _unit(quantity: e.Expr) -> Unit | None:
    number = next((node for node in walk(quantity) if isinstance(node, e.Number)), None)
    if number is None:
        return FLAG
    return Unit.parse(number.unit) if number.unit or number.value else None


def _fault(message: str, node: s.Statement | e.Expr, remedy: str) -> RuleError:
    return RuleError("example-fails", message, node.span, remedy)
