"""`review`: a document, a docket's folder, a revision file or a shipped revision."""

from dataclasses import replace
from pathlib import Path

from hubspec.checks.finding import Severity
from hubspec.clock.periods import today
from hubspec.documents.reading import read_document
from hubspec.documents.sections import Filing
from hubspec.errors import HubspecError
from hubspec.reviewing.backtest import backtest
from hubspec.reviewing.docket.filings import is_docket
from hubspec.reviewing.docket.history import follow
from hubspec.reviewing.document import review_filing
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.meaning import Meaning, held_revision, review_meaning
from hubspec.reviewing.money import run as money
from hubspec.reviewing.money.backtest import AmountBacktest
from hubspec.reviewing.redline.changes import grouped
from hubspec.reviewing.request import Request
from hubspec.reviewing.result import Review
from hubspec.reviewing.rules import stations
from hubspec.reviewing.rules.checks import failure
from hubspec.rulebook.files import SUFFIX
from hubspec.rulebook.revising.numbering import order


def review(request: Request, subject: str | Path) -> Review:
    path = Path(subject)
    is_id = isinstance(subject, str) and not (path.is_file() or path.suffix or path.parent.name)
    earlier = Filing.of(read_document(request.since)) if request.since else None
    if is_docket(path):
        docket, latest = follow(path, request.evidence.progress)
        found = replace(review_filing(request, latest, earlier), docket=docket)
        found = replace(found, is_complete=found.is_complete and docket.is_complete)
    elif not is_id and path.suffix.lower() != SUFFIX:
        found = review_filing(request, Filing.of(read_document(path)), earlier)
    elif earlier:
        remedy = "give two filings of one revision request"
        raise HubspecError("--since compares documents, not revisions", remedy=remedy)
    else:
        found = _revision(request, subject)
    found = _with_backtest(request, _with_stations(request, found))
    unread = request.protocols.skipped if request.protocols else []
    return replace(
        found,
        unchecked=[*found.unchecked, *unread],
        findings=sorted(found.findings, key=_reading_order),
        inputs=(path, *request.files),
    )


def _reading_order(finding: Finding) -> tuple[object, ...]:
    rank = list(Severity).index(finding.severity)
    return not finding.introduced, rank, order(finding.section), finding.lines


def _revision(request: Request, subject: str | Path) -> Review:
    with_it = replace(request.rulebook, applied=()).adding([subject])
    has_sections = len(with_it.sections) > len(request.rulebook.sections)
    if has_sections and not with_it.applied:
        name = title = Path(subject).stem
        problems = next(with_it.unchecked_versions()).problems
        meaning = Meaning(today(), list(map(failure, problems)), not problems, is_whole=False)
    else:
        with_it, name = held_revision(request.rulebook, subject)
        title = with_it.revisions[name].written.title
        meaning = review_meaning(with_it, name, request.evidence.progress)
    effect, changes = money.of_revision(request, meaning), grouped(meaning.changes)
    unfollowed = []
    if not meaning.runs:
        unfollowed.append("Its rules cannot all run, so its effects are known only in part.")
    if has_sections:
        unfollowed.append(
            "The file's sections stand outside any revision, so they have no earlier version. "
            "If they were imported, review the document."
        )
    in_order = sorted(meaning.changes, key=lambda change: order(change.section))
    findings = [*meaning.findings, *effect.findings]
    return Review(
        source=str(subject),
        revision=name,
        title=title,
        titles={change.section: change.title for change in in_order},
        changes=changes,
        numbers=[change for change in changes if change.numbers],
        findings=[replace(f, author=name if f.introduced else "") for f in findings],
        meaning=meaning,
        is_complete=not unfollowed,
        unchecked=effect.unchecked,
        unfollowed=unfollowed,
        rules=request.rulebook.version(),
        amounts=effect.amounts,
        amount_backtest=effect.backtest,
    )


def _with_stations(request: Request, found: Review) -> Review:
    rules = found.meaning.rules if found.meaning and found.meaning.runs else None
    mapping = request.mapping and stations.read_mapping(request.mapping, request.rulebook)
    buses = stations.new_buses(*(each.program() for each in rules)) if rules else []
    if rules and mapping and buses:
        own = stations.check(buses, rules[1].program(), mapping)
        return replace(found, findings=[*found.findings, *own])
    if buses:
        said = "Whether its new Hub Buses are ERCOT's stations: give --mapping."
    elif mapping:
        said = "--mapping is not used, since it adds no Hub Bus."
    else:
        return found
    return replace(found, unchecked=[*found.unchecked, said])


def _with_backtest(request: Request, found: Review) -> Review:
    """Adds the backtest of prices, and refuses files that show neither a price nor an amount."""
    meaning, amounts = found.meaning, found.amount_backtest
    if not request.evidence.inputs:
        return found
    if meaning and meaning.rules and meaning.runs:
        try:
            prices = backtest(*meaning.rules, meaning.effects, request.evidence)
            meaning = replace(meaning, backtest=prices)
        except HubspecError as error:
            if not amounts.tables:
                raise
            amounts += AmountBacktest(notes=(f"No price is backtested: {error.message}.",))
    if amounts.tables or (meaning and meaning.backtest):
        kept = amounts if amounts.tables else AmountBacktest()
        return replace(found, meaning=meaning, amount_backtest=kept)
    if amounts.notes:
        raise HubspecError(
            "the files do not hold what the changed amounts are worked out from",
            place="\n  ".join(amounts.notes[:6]),
            remedy="give --against each input in a column named by its symbol, with its keys",
        )
    said = "Nothing is backtested: it changes no price or amount that can be worked out."
    return replace(found, unchecked=[*found.unchecked, said])
