"""The verbs that read revision requests and the Protocols, and their results."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike, Tables
from hubspec.api.results import Displayed
from hubspec.api.verbs import Revisions, Rules, load_rules
from hubspec.engine.evaluator import Engine
from hubspec.executors import executor_for
from hubspec.rendering.reviews import fields, report, terminal
from hubspec.rendering.reviews import uses as uses_text
from hubspec.reviewing import result
from hubspec.reviewing import run as reviewing
from hubspec.reviewing import uses as searching
from hubspec.reviewing.backtest import Evidence
from hubspec.reviewing.request import Request
from hubspec.tracing.importing import run as importing


@dataclass(frozen=True, repr=False, kw_only=True)
class Review(result.Review, Displayed):
    def __str__(self) -> str:
        return terminal.screen(self)

    __repr__ = __str__

    def __bool__(self) -> bool:
        return self.ok and self.is_complete

    def to_dict(self) -> dict[str, Any]:
        return fields.as_dict(self)

    def write_report(self, path: PathLike) -> None:
        """HTML, Markdown or Word, by the name's ending."""
        report.write_report(self, Path(path))


@dataclass(frozen=True, repr=False)
class Uses(searching.Uses, Displayed):
    def __str__(self) -> str:
        return uses_text.screen(self)

    __repr__ = __str__

    def to_dict(self) -> dict[str, Any]:
        return uses_text.as_dict(self)


def _path(given: PathLike | None) -> Path | None:
    return Path(given).expanduser() if given else None


def _id_or_path(given: PathLike) -> str | Path:
    return (
        given if isinstance(given, str) and not given.startswith("~") else Path(given).expanduser()
    )


def review(
    subject: PathLike,
    against: Tables = (),
    *,
    since: PathLike | None = None,
    protocols: PathLike | None = None,
    mapping: PathLike | None = None,
    whole_market: bool = False,
    start: Day = None,
    end: Day = None,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
    engine: str = "columnar",
    workers: int | None = None,
    scheduler: str | None = None,
) -> Review:
    """Reviews a Word or text document, a docket's folder, a revision file or a revision's id."""
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    days = arguments.day(start, "the first day"), arguments.day(end, "the last day")
    inputs, chosen = (
        arguments.data(against, "evidence"),
        arguments.choice(Engine, engine, "the engine"),
    )
    with executor_for(workers, scheduler) as executor:
        evidence = Evidence(inputs, *days, chosen, None, executor, whole_market)
        request = Request(rulebook, _path(since), _path(protocols), _path(mapping), evidence)
        return Review.of(reviewing.review(request, _id_or_path(subject)))


def import_document(
    document: PathLike,
    out: PathLike | None = None,
    *,
    before: bool = False,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
) -> str:
    """The document as the text of a rule file. With `before`, its tracked changes are rejected."""
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    return importing.import_document(rulebook, Path(document).expanduser(), _path(out), before).text


def uses(
    symbol: str,
    *,
    protocols: PathLike | None = None,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
) -> Uses:
    """Where a symbol is defined and used, and which dollar amounts it feeds."""
    request = Request(load_rules(rules, as_of=as_of, with_=with_), protocols_path=_path(protocols))
    return Uses.of(searching.uses(request, symbol))
