"""The verb that solves a case. It is apart so that the others never import the solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike
from hubspec.api.results import Displayed
from hubspec.api.verbs import Revisions, Rules, load_rules
from hubspec.dispatching import result, run
from hubspec.engine.evaluator import Engine
from hubspec.rendering import dispatch as rendering
from hubspec.rendering import tables
from hubspec.storage import write_whole


@dataclass(frozen=True, repr=False)
class Dispatch(result.Dispatch, Displayed):
    def __str__(self) -> str:
        return rendering.screen(self)

    __repr__ = __str__

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return rendering.as_dict(self)

    def write_report(self, path: PathLike) -> None:
        """A workbook, with a sheet for each table."""
        tables.format_of(Path(path), (".xlsx",))
        sheets = {**rendering.frames(self), "About": rendering.about(self)}
        write_whole(Path(path), tables.workbook({n: f for n, f in sheets.items() if f.height}))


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
    chosen = arguments.choice(Engine, engine, "the engine")
    return Dispatch.of(run.dispatch(rulebook, Path(case).expanduser(), chosen))
