"""The verbs that read revision requests and the Protocols, and their results."""

from typing import Any

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike, Tables
from hubspec.api.results import Reported
from hubspec.api.rules import Revisions, Rules, load_rules
from hubspec.executors import executor_for
from hubspec.rendering import uses as uses_view
from hubspec.rendering.reviews import fields, page, screen
from hubspec.reviewing import result
from hubspec.reviewing import run as reviewing
from hubspec.reviewing import uses as searching
from hubspec.reviewing.backtest import Evidence
from hubspec.reviewing.request import Request
from hubspec.tracing.importing import run as importing


class Review(Reported, result.Review):
    _view = screen

    def to_dict(self) -> dict[str, Any]:
        return fields.as_dict(self)

    def __bool__(self) -> bool:
        return self.ok and self.is_complete

    def write_report(self, path: PathLike) -> None:
        """HTML, Markdown or Word, by the name's ending."""
        page.write_report(self, arguments.path(path))


class Uses(Reported, searching.Uses):
    _view = uses_view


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
    inputs, days = arguments.data(against, "evidence"), arguments.days(start, end)
    since, protocols, mapping = map(arguments.optional_path, (since, protocols, mapping))
    with executor_for(workers, scheduler) as executor:
        evidence = Evidence(inputs, *days, arguments.engine(engine), None, executor, whole_market)
        request = Request(rulebook, since, protocols, mapping, evidence)
        return Review.of(reviewing.review(request, arguments.id_or_path(subject)))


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
    source, target = arguments.path(document), arguments.optional_path(out)
    return importing.import_document(rulebook, source, target, before).text


def uses(
    symbol: str,
    *,
    protocols: PathLike | None = None,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
) -> Uses:
    """Where a symbol is defined and used, and which dollar amounts it feeds."""
    rulebook = load_rules(rules, as_of=as_of, with_=with_)
    request = Request(rulebook, protocols_path=arguments.optional_path(protocols))
    return Uses.of(searching.uses(request, symbol))
