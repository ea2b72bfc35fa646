"""`hubspec hubs`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

import hubspec
from hubspec.cli import flags, output
from hubspec.cli.flags import option

_of_search = flags.panel("Search the mapping's stations, to draft a hub")


def hubs(
    *,
    name: Annotated[str | None, Argument(help="One hub, such as North or HB_NORTH.")] = None,
    mapping: Annotated[
        list[Path] | None, option("PATH", "ERCOT's bus mapping (NP4-160-SG), to reconcile.")
    ] = None,
    station: Annotated[
        list[str] | None, _of_search("NAME", "Part of a name, or a pattern.")
    ] = None,
    zone: Annotated[list[str] | None, _of_search("NAME", "A Load Zone, such as West.")] = None,
    kv: Annotated[list[float] | None, _of_search("NUMBER", "A voltage, such as 345.")] = None,
    json: flags.Json = False,
    rules: flags.Rules,
    engine: flags.IgnoredEngine = "",
) -> None:
    """List the hubs and their buses, today or --as-of a day.

    With --mapping, exit status 1 means that the mapping and the Protocols differ.
    """

    found = hubspec.hubs(
        name, mapping=mapping or (), station=station, zone=zone, kv=kv, rules=rules.load()
    )
    print(output.as_json(found.to_dict()) if json else found)
    raise Exit(output.DONE if found.ok else output.FOUND_A_FAULT)
