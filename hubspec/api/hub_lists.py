"""`hubs`."""

from collections.abc import Sequence

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, Tables
from hubspec.api.results import Reported
from hubspec.api.rules import Revisions, Rules, load_rules
from hubspec.computation import hub_lists
from hubspec.errors import HubspecError
from hubspec.rendering import hubs as view


class Hubs(Reported, hub_lists.HubList):
    _view = view


def hubs(
    name: str | None = None,
    *,
    mapping: Tables = (),
    station: Names = None,
    zone: Names = None,
    kv: float | Sequence[float] | None = None,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
) -> Hubs:
    """The hubs of a day, today by default, reconciled with ERCOT's mapping if one is given.

    With `station`, `zone` or `kv`, the result's `stations` are those of the mapping that fit.
    """
    rulebook = load_rules(rules, as_of=as_of, with_=with_)
    try:
        voltages = [float(each) for each in arguments.as_list(kv)]
    except (TypeError, ValueError):
        raise HubspecError(f"{kv!r} is not a voltage", remedy="write it as kv=345") from None
    search = hub_lists.Search(arguments.names(station), arguments.names(zone), voltages)
    return Hubs.of(hub_lists.list_hubs(rulebook, name, arguments.data(mapping, "mapping"), search))
