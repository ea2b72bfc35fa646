"""A value in a Min or a Max that can never decide it."""

from collections.abc import Iterator

from hubspec.checks.finding import Finding, Severity, about
from hubspec.engine.extent import extent, fixed_value
from hubspec.language.expressions import Call, Unary
from hubspec.language.nodes import walk
from hubspec.language.notation import show
from hubspec.rulebook.model import written
from hubspec.rulebook.program import Program


def check(program: Program) -> Iterator[Finding]:
    for variable in program.variables:
        for node in walk(variable.body) if variable.body else ():
            if isinstance(node, Call) and node.function in ("Min", "Max"):
                for message in _dead_in(node):
                    remedy = "remove it, or check the figures"
                    yield about(variable, "dead-branch", Severity.WARNING, message, remedy)


def _dead_in(node: Call) -> Iterator[str]:
    is_min = node.function == "Min"
    ends = [extent(each if is_min else Unary("-", each)) for each in node.arguments]
    for at, argument in enumerate(node.arguments):
        ceiling = min(high for other, (_, high) in enumerate(ends) if other != at)
        # One constant that loses to another may win once a revision moves either.
        if ends[at][0] >= ceiling and fixed_value(argument) is None:
            least = float(ends[at][0] if is_min else -ends[at][0])
            always = "" if (value := fixed_value(node)) is None else f"{float(value):,.10g}"
            yield (
                f"{show(written(argument))} is never {'under' if is_min else 'over'} "
                f"{least:,.10g}, so it plays no part in {show(written(node))}"
                + (f", which is always {always}" if always else "")
            )
