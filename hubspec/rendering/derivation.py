"""One value's derivation, as an indented tree and as JSON."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from hubspec.clock.periods import local, period
from hubspec.computation.derivation import Explanation, Step, figure
from hubspec.rendering import text

_ALIKE_SHOWN, _FEW = 2, 6


def _value(step: Step) -> str:
    if step.value is None:
        return f"{step.shown}: {step.lacks}" if step.origin != "absent" else "not in the files"
    about = f" (about {float(step.value):.4f})" if "/" in step.shown else ""
    return f"{step.shown}{about} {step.unit}".rstrip()


def _source(step: Step) -> str:
    if step.origin == "formula":
        revisions = ", ".join(step.citation.revisions)
        return "as above" if step.repeated else f"{step.citation} {revisions}".strip()
    places = {
        "file": f"{step.file}, row {step.row}" if step.file else "given",
        "clock": "from the runs' timestamps",
    }
    return places.get(step.origin, "assumed" * (step.origin == "assumed"))


def tree(explanation: Explanation, full: bool = False) -> str:
    """Unless `full`, a long list of like steps shows a few, and sums up the rest."""
    start, end = map(local, period(explanation.start, explanation.grain))
    lines = [
        (
            f"{explanation.point or explanation.steps[0].name}, {start:%Y-%m-%d %H:%M %Z} to "
            f"{end:%Y-%m-%d %H:%M %Z}"
        ),
        "",
    ]
    lines += _steps(explanation.steps, "", full, set())
    lines += text.bullets("Assumed", explanation.assumptions)
    editions = {
        step.citation.section: step.citation.edition
        for step in _all(explanation.steps)
        if step.formula
    }
    lines += text.bullets("Sources", (f"Section {s}: {e}" for s, e in editions.items() if e))
    return text.printable("\n".join(lines))


def _all(steps: Sequence[Step]) -> Iterator[Step]:
    for step in steps:
        yield step
        yield from _all(step.steps)


def _steps(steps: Sequence[Step], indent: str, full: bool, formulas: set[str]) -> Iterator[str]:
    order = {name: n for n, name in enumerate(dict.fromkeys(step.name for step in steps))}
    for name, group in groupby(sorted(steps, key=lambda s: order[s.name]), lambda s: s.name):
        alike = list(group)
        shown = alike if full else _telling(alike)
        for step in shown:
            yield f"{indent}{step.symbol} = {_value(step)}" + f"   [{_source(step)}]" * bool(
                _source(step)
            )
            # A formula is printed the first time that it is used.
            if step.formula not in ("", _value(step)) and (full or step.formula not in formulas):
                by = f'   by the proved identity "{step.identity}"' * bool(step.identity)
                yield text.wrapped(step.formula + by, f"{indent}  = ")
                formulas.add(step.formula)
            if step.worked:
                yield text.wrapped(step.worked, f"{indent}  = ")
            if full or step is shown[0] or _is_telling(step) or not _is_deep(step):
                yield from _steps(step.steps, indent + "    ", full, formulas)
        if rest := [step for step in alike if not any(step is each for each in shown)]:
            yield f"{indent}... {len(rest):,} more {name}{_summary(rest)}"


def _is_deep(step: Step) -> bool:
    return any(inner.origin == "formula" and not inner.repeated for inner in step.steps)


def _is_telling(step: Step) -> bool:
    return step.value is None and any(each.origin == "file" for each in _all(step.steps))


def _telling(alike: list[Step]) -> list[Step]:
    """The first few, and the first that lacks something where others do not."""
    if len(alike) <= _FEW:
        return alike
    first = alike[: 1 if alike[0].origin == "formula" else _ALIKE_SHOWN]
    odd = (
        s
        for s in alike[len(first) :]
        if (s.value is None) != (first[0].value is None) or s.shown == "false"
    )
    return [*first, *list(odd)[:_ALIKE_SHOWN]]


def _summary(steps: list[Step]) -> str:
    known = sorted((step.value, step.shown) for step in steps if step.value is not None)
    unknown = f", {len(steps) - len(known):,} of them unknown" * (len(known) < len(steps))
    if not known:
        return ", all unknown"
    if known[0] == known[-1]:
        return f", each {known[0][1]}{unknown}"
    return f", from {_brief(known[0][0])} to {_brief(known[-1][0])}{unknown}"


def _brief(value: Fraction) -> str:
    return figure(value) if "/" not in figure(value) else f"{float(value):.4f}"


def _step_dict(step: Step) -> dict[str, Any]:
    return {
        "symbol": step.symbol,
        "value": None if step.value is None else float(step.value),
        "exact": None if step.value is None else str(step.value),
        "unit": step.unit,
        "origin": step.origin,
        "formula": step.formula,
        "worked": step.worked,
        "identity": step.identity,
        "lacks": step.lacks,
        "section": step.citation.section,
        "paragraph": step.citation.paragraph,
        "revisions": list(step.citation.revisions),
        "edition": step.citation.edition,
        "source": {"file": step.file, "row": step.row} if step.file else None,
        "repeated": step.repeated,
        "steps": [_step_dict(inner) for inner in step.steps],
    }


def as_dict(explanation: Explanation) -> dict[str, Any]:
    steps = [_step_dict(step) for step in explanation.steps]
    return {
        "schema": "hubspec.explain/1",
        "point": explanation.point,
        "start": local(explanation.start).isoformat(),
        "complete": explanation.complete,
        **{key: steps[0][key] if len(steps) == 1 else None for key in ("value", "exact")},
        "assumptions": list(explanation.assumptions),
        "unused": [{"file": name, "reason": why} for name, why in explanation.unused.items()],
        "steps": steps,
    }
