"""`hubs`."""

from collections.abc import Sequence

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, Tables
from hubspec.api.results import Hubs
from hubspec.api.verbs import Revisions, Rules, load_rules
from hubspec.computation import hub_lists
from hubspec.errors import HubspecError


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
    names, zones = ([str(each) for each in arguments.as_list(given)] for given in (station, zone))
    try:
        voltages = [float(each) for each in arguments.as_list(kv)]
    except (TypeError, ValueError):
        raise HubspecError(f"{kv!r} is not a voltage", remedy="write it as kv=345") from None
    search = hub_lists.Search(names, zones, voltages)
    return Hubs.of(hub_lists.list_hubs(rulebook, name, arguments.data(mapping, "mapping"), search))
