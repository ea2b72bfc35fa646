"""Section 3.5.1: once defined, a hub is not modified, but to drop or rename a Hub Bus."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from fractions import Fraction

from hubspec.checks.finding import Severity
from hubspec.compiling import words
from hubspec.documents.boxes import revision_ids
from hubspec.errors import listed
from hubspec.language import statements as s
from hubspec.reviewing.effects import Effect, Verdict
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.tree_diff import titles_of
from hubspec.rulebook.model import Hub
from hubspec.rulebook.program import Program
from hubspec.rulebook.resolving.hubs import bus_rows
from hubspec.rulebook.rulebook import Rulebook

_CODE, _RULE = "hub-modified", "Section 3.5.1"
_NOT_MODIFIED = f"by {_RULE}, a hub, once defined, is not modified."


def check(
    before: Program, after: Program, effects: list[Effect], rulebook: Rulebook
) -> Iterator[Finding]:
    for name, old in before.hubs.items():
        new = after.hubs.get(name) or after.hub_at.get(old.settlement_point)
        if new is None:
            message = f"It removes the hub {name}; by {_RULE}, a hub never ends."
            yield _about(old, before, _CODE, Severity.ERROR, message)
        elif old.parts and [p.name for p in old.parts] != [p.name for p in new.parts]:
            message = f"It changes which hubs {name} is made of, which {_RULE} does not allow."
            yield _about(new, after, _CODE, Severity.ERROR, message)
        elif not old.parts:
            yield from (_about(new, after, _CODE, *each) for each in _bus_changes(old, new))
    yield from _methods(after, effects)
    for name, hub in after.hubs.items():
        if name not in before.hubs and not hub.parts:
            yield from _shared_buses(hub, after, rulebook)


def _about(hub: Hub, program: Program, code: str, severity: Severity, message: str) -> Finding:
    title = titles_of(program)[hub.section]
    return Finding(
        code, severity, hub.section, hub.name, message, title, introduced=True, title=title
    )


def _bus_changes(old: Hub, new: Hub) -> Iterator[tuple[Severity, str]]:
    added, removed, renamed = [], [], []
    for tag, i, i_end, j, j_end in SequenceMatcher(None, old.buses, new.buses, False).get_opcodes():
        gone = [bus for bus in old.buses[i:i_end] if bus not in new.buses]
        come = [bus for bus in new.buses[j:j_end] if bus not in old.buses]
        while tag != "equal" and gone and come and gone[0].kv == come[0].kv:
            renamed.append(f"{gone.pop(0).name} to {come.pop(0).name}")
        added += [f"{bus.name} ({float(bus.kv):g} kV)" for bus in come]
        removed += [bus.name for bus in gone]
    if added:
        yield Severity.ERROR, f"It adds {listed(added)} to {new.name}; {_NOT_MODIFIED}"
    if removed:
        allowed = f"{_RULE} calls for that only if the Hub Bus has left the grid for good."
        yield Severity.NOTE, f"It removes {listed(removed)} from {new.name}. {allowed}"
    if renamed:
        allowed = f"{_RULE} calls for that only if it is the same Hub Bus under a new name."
        yield Severity.NOTE, f"It changes {listed(renamed)} in {new.name}. {allowed}"


def _methods(program: Program, effects: list[Effect]) -> Iterator[Finding]:
    """Warns of a new formula for a hub's price. It is no error, as ERCOT has made such changes."""
    for effect in effects:
        is_rewritten = effect.verdict is Verdict.DIFFERS and not effect.is_downstream
        prices = (v for v in effect.variables if v.suppliable and len(v.subscripts) == 1)
        hubs = [hub for each in prices if isinstance(hub := each.subscripts[0], Hub)]
        if hubs and is_rewritten and words.says("price symbol", effect.symbol):
            names = listed(hub.name for hub in hubs)
            message = f"It changes how {effect.symbol} is worked out for {names}; {_NOT_MODIFIED}"
            yield _about(hubs[0], program, _CODE, Severity.WARNING, message)


def _shared_buses(hub: Hub, program: Program, rulebook: Rulebook) -> Iterator[Finding]:
    """Notes a new hub's buses that other hubs have, in the day's rules or in any revision."""
    own = {(bus.name, bus.kv) for bus in hub.buses}
    texts: list[tuple[str, s.Block]] = [("", section) for section in program.sections]
    for name, each in rulebook.revisions.items():
        source = name if revision_ids(name) else f"“{each.written.title}”"
        texts.append((f" as {source} has it", each.written))
    seen: set[object] = set()
    for where, text in texts:
        hubs = (each for each in s.statements_in(text) if isinstance(each, s.Hub))
        for other in (each for each in hubs if each.name != hub.name):
            shared = tuple(b.name for b in bus_rows(other) if (b.name, Fraction(b.kv)) in own)
            if shared and (other.name, shared) not in seen:
                seen.add((other.name, shared))
                verb = "is" if len(shared) == 1 else "are"
                message = f"{listed(shared)} {verb} also in {other.name}{where}."
                yield _about(hub, program, "shared-hub-bus", Severity.NOTE, message)
