"""The verb that solves a case. It is apart so that the others never import the solver."""

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike
from hubspec.api.results import Reported
from hubspec.api.rules import Revisions, Rules, load_rules
from hubspec.dispatching import result, run
from hubspec.rendering import dispatch as view


class Dispatch(Reported, result.Dispatch):
    _view = view

    def write_report(self, path: PathLike) -> None:
        """A workbook, with a sheet for each table."""
        view.write_workbook(self, arguments.path(path))


def dispatch(
    case: PathLike,
    *,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
    engine: str = "columnar",
) -> Dispatch:
    """Solves an energy-only SCED run. With revisions, `before` holds the run without them."""
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    return Dispatch.of(run.dispatch(rulebook, arguments.path(case), arguments.engine(engine)))
