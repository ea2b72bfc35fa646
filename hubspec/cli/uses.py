"""`hubspec uses`."""

from typing import Annotated

from typer import Argument

import hubspec
from hubspec.cli import flags, output


def uses(
    *,
    symbol: Annotated[str, Argument(help="A symbol of the Protocols, such as RTSPP or DAESAMT.")],
    protocols: flags.Protocols = None,
    everything: flags.Everything = False,
    json: flags.Json = False,
    rules: flags.Rules,
) -> None:
    """Show where a symbol is defined and used, and which dollar amounts it feeds."""
    from hubspec.rendering.uses import screen

    found = hubspec.uses(symbol, protocols=protocols, rules=rules.load())
    print(output.as_json(found.to_dict()) if json else screen(found, everything))
