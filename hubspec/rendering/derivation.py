"""One value's derivation, as an indented tree and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby

from hubspec.clock.periods import local, period
from hubspec.comparison.tolerance import RECOMPUTED
from hubspec.computation.derivation import Explanation
from hubspec.computation.derivation.price_summary import PriceSummary
from hubspec.computation.derivation.steps import Step, every_step, figure
from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rendering.json_values import Json, document, fields, unused_files

_ALIKE_SHOWN, _FEW = 2, 6


def screen(explanation: Explanation, full: bool = False) -> str:
    """The tree. Unless `full`, each step is shown once, and many like steps are summed up."""
    start, end = map(local, period(explanation.start, explanation.grain))
    subject, steps = explanation.point or explanation.steps[0].name, explanation.steps
    lines = [f"{subject}, {start:{text.TIME}} to {end:{text.TIME}}", ""]
    if price := explanation.price:
        has_inputs = any(step.origin == "file" for step in every_step(steps))
        lines += _summary_of(price, steps[0], has_inputs) + _posted_prices(price)
        steps = (steps[0] if full else _root_of(price, steps[0], has_inputs),)
    printer = _Printer(full)
    for some in [[step] for step in steps] if len(steps) <= 2 * _FEW else [steps]:
        lines += printer.lines(some, "")
    lines += text.bullets("Assumed", explanation.assumptions)
    editions = {s.citation.section: s.citation.edition for s in every_step(steps) if s.formula}
    lines += text.bullets("Sources", (f"Section {s}: {e}" for s, e in editions.items() if e))
    return text.joined(lines)


def _root_of(price: PriceSummary, root: Step, has_inputs: bool) -> Step:
    """The price's step, without what the summary has said better."""
    if root.value is None and price.posted is not None:
        root = replace(root, shown=f"{figure(price.posted)} {root.unit} as posted", lacks="")
    return root if has_inputs else replace(root, lacks="", worked="", steps=())


def _cents(value: Fraction | float) -> str:
    return f"{round(float(value), 2) + 0.0:,.2f}"


def _dollars(value: Fraction) -> str:
    """With up to four places, so that the parts of a price add up."""
    return f"{round(float(value), 4) + 0.0:,.4f}".removesuffix("0").removesuffix("0")


def _summary_of(price: PriceSummary, root: Step, has_inputs: bool) -> list[str]:
    """The answer in a few sentences: what was posted, and what it is made of."""
    said = []
    if price.posted is not None:
        said.append(
            f"ERCOT posted {_cents(price.posted)} {root.unit} ({price.file}, row {price.row})."
        )
    elif root.value is None:
        said.append(price.why_not_posted or "The files have no posted price for it.")
    if root.value is not None and root.formula and (said or price.lmp is not None):
        ruled = f"The rules give {_dollars(root.value)} {root.unit} from these files"
        if price.posted is not None:
            agrees = round(float(abs(root.value - price.posted)), 9) <= RECOMPUTED
            apart = f"which differs by {_cents(root.value - price.posted)}"
            ruled += ", which agrees" if agrees else f", {apart}"
        said.append(ruled + ".")
    if price.lmp is not None:
        lmp = f"The time-weighted LMP is {_dollars(price.lmp)}"
        if price.adder is None:
            said.append(f"{lmp}. The files have no adders.")
        elif price.is_implied:
            implied = f"the posted price implies {_dollars(price.adder)}"
            said.append(f"{lmp}. The files have no adders; {implied}.")
            if price.adder < -RECOMPUTED:
                said.append("No adder is negative, so the LMPs do not account for that price.")
        else:
            said.append(f"{lmp}, and the adders come to {_dollars(price.adder)}.")
    elif price.has_adders and price.posted is not None:
        said.append("Add that day's LMPs to see how much is the LMP, and how much the adders.")
    elif root.value is None and price.posted is None and not has_inputs:
        said.append("To work it out, add that day's LMPs.")
    if price.floor is not None:
        said.append(f"The price is held at the floor of {_cents(price.floor)}.")
    return [*(text.wrapped(each, "") for each in said), ""] if said else []


def _posted_prices(price: PriceSummary) -> list[str]:
    """A table of the point's prices, marked with >, and those of the points beside it."""
    titles = {1: "Real-Time", 2: "Day-Ahead"}
    shown = [n for n in titles if any(row[n] is not None for row in price.beside)]
    if not shown:
        return []
    rows = (
        (point, *("" if (each := prices[n - 1]) is None else _cents(each) for n in shown))
        for point, *prices in price.beside
    )
    header, own, *others = text.table(
        ("Posted", *(titles[n].rjust(10) for n in shown)), rows, (1, 2)
    )
    return [header, f">{own[1:]}", *others, ""]


@dataclass
class _Printer:
    """Remembers the formulas and the steps that it has printed."""

    full: bool
    _formulas: set[str] = field(default_factory=set)
    _printed: set[tuple[str, str]] = field(default_factory=set)

    def lines(self, steps: Sequence[Step], indent: str) -> Iterator[str]:
        order = {name: n for n, name in enumerate(dict.fromkeys(step.name for step in steps))}
        unheld = [] if self.full or not indent else [s for s in steps if s.origin == "none"]
        steps = sorted((s for s in steps if s not in unheld), key=lambda s: order[s.name])
        for name, group in groupby(steps, lambda s: s.name):
            alike = [step for step in group if self.full or self._is_new(step)]
            shown = alike if self.full else _sample(alike)
            self._printed.update((step.symbol, step.shown) for step in alike)
            for step in shown:
                yield from self._step(step, indent)
                is_routine = _has_formulas_below(step) and not _lacks_some_input(step)
                if self.full or step is shown[0] or not is_routine:
                    yield from self.lines(step.steps, indent + "    ")
            if rest := [step for step in alike if not any(step is each for each in shown)]:
                yield f"{indent}... {len(rest):,} more {name}{_range_of(rest)}"
        if unheld:
            names = listed(dict.fromkeys(step.name for step in unheld), most=20)
            yield text.wrapped(f"None held, so 0: {names}", indent)

    def _is_new(self, step: Step) -> bool:
        return (step.symbol, step.shown) not in self._printed or bool(step.steps)

    def _step(self, step: Step, indent: str) -> Iterator[str]:
        source = f"   [{_source(step)}]" if _source(step) else ""
        yield f"{indent}{step.symbol} = {_value(step)}{source}"
        is_new = self.full or step.formula not in self._formulas
        if step.formula not in ("", _value(step)) and is_new:
            by = f'   by the proved identity "{step.identity}"' if step.identity else ""
            yield text.wrapped(step.formula + by, f"{indent}  = ")
            self._formulas.add(step.formula)
        if step.worked:
            yield text.wrapped(step.worked, f"{indent}  = ")


def _value(step: Step) -> str:
    if step.value is None:
        why = f": {step.lacks}" if step.lacks else ""
        return step.shown + why if step.origin != "absent" else "not in the files"
    about = f" (about {float(step.value):.4f})" if "/" in step.shown else ""
    return f"{step.shown}{about} {step.unit}".rstrip()


def _source(step: Step) -> str:
    if step.origin == "formula":
        revisions = ", ".join(step.citation.revisions)
        return "as above" if step.repeated else f"{step.citation} {revisions}".strip()
    more = f" and {counted(step.rows - 1, 'more row')}" if step.rows > 1 else ""
    places = {
        "file": f"{step.file}, row {step.row}{more}" if step.file else "given",
        "clock": "from the runs' timestamps",
        "assumed": "assumed",
        "none": "none held",
    }
    return places.get(step.origin, "")


def _has_formulas_below(step: Step) -> bool:
    return any(inner.origin == "formula" and not inner.repeated for inner in step.steps)


def _lacks_some_input(step: Step) -> bool:
    """Whether it is unknown although the files have some of its inputs."""
    return step.value is None and any(each.origin == "file" for each in every_step(step.steps))


def _sample(alike: list[Step]) -> list[Step]:
    """The first few, and the first that lacks something where others do not."""
    if len(alike) <= _FEW:
        return alike
    first = alike[: 1 if alike[0].origin == "formula" else _ALIKE_SHOWN]
    is_unknown = first[0].value is None
    odd = [s for s in alike[len(first) :] if (s.value is None) != is_unknown or s.shown == "false"]
    return [*first, *odd[:_ALIKE_SHOWN]]


def _range_of(steps: list[Step]) -> str:
    known = sorted((step.value, step.shown) for step in steps if step.value is not None)
    if not known:
        return ", all unknown"
    unknown = f", {len(steps) - len(known):,} of them unknown" if len(known) < len(steps) else ""
    if known[0] == known[-1]:
        return f", each {known[0][1]}{unknown}"
    return f", from {figure(known[0][0])} to {figure(known[-1][0])}{unknown}"


def _step_fields(step: Step) -> Json:
    return {
        **fields(step, "symbol value unit origin formula worked identity lacks repeated"),
        **fields(step.citation, "section paragraph revisions edition"),
        "exact": None if step.value is None else str(step.value),
        "source": fields(step, "file row rows") if step.file else None,
        "steps": [_step_fields(inner) for inner in step.steps],
    }


def _price_fields(price: PriceSummary) -> Json:
    return fields(price, "posted lmp adder floor") | {
        "source": fields(price, "file row") if price.file else None,
        "adder_is_implied": price.is_implied,
        "beside": [{"point": p, "real_time": rt, "day_ahead": da} for p, rt, da in price.beside],
    }


def as_dict(explanation: Explanation) -> Json:
    value = explanation.value if len(explanation.steps) == 1 else None
    return document(
        "hubspec.explain/1",
        explanation,
        "point complete assumptions",
        start=local(explanation.start),
        derived=explanation.is_derived,
        value=value,
        exact=None if value is None else str(value),
        price=explanation.price and _price_fields(explanation.price),
        unused=unused_files(explanation.unused),
        steps=[_step_fields(step) for step in explanation.steps],
    )
