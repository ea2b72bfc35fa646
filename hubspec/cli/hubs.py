"""`hubspec hubs`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from hubspec.cli import flags, output

_SEARCH = "Search the mapping's stations, to draft a hub"


def hubs(
    name: Annotated[str | None, Argument(help="One hub, such as North or HB_NORTH.")] = None,
    mapping: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="ERCOT's bus mapping (NP4-160-SG), to reconcile."),
    ] = None,
    station: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Part of a name, or a pattern.", rich_help_panel=_SEARCH),
    ] = None,
    zone: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A Load Zone, such as West.", rich_help_panel=_SEARCH),
    ] = None,
    kv: Annotated[
        list[float] | None,
        Option(metavar="NUMBER", help="A voltage, such as 345.", rich_help_panel=_SEARCH),
    ] = None,
    json: flags.Json = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.IgnoredEngine = "",
) -> None:
    """List the hubs and their buses, today or --as-of a day.

    With --mapping, exit status 1 means that the mapping and the Protocols differ.
    """
    from hubspec.api.hub_lists import hubs as list_hubs
    from hubspec.api.verbs import load_rules

    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    found = list_hubs(
        name, mapping=mapping or (), station=station, zone=zone, kv=kv, rules=rulebook
    )
    if json:
        output.print_json(found.to_dict())
    else:
        print(found)
    raise Exit(output.DONE if found.ok else output.FOUND_A_FAULT)
