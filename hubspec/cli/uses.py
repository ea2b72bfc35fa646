"""`hubspec uses`."""

from typing import Annotated

from typer import Argument

from hubspec.cli import flags, output
from hubspec.cli.review import ProtocolsPath


def uses(
    symbol: Annotated[str, Argument(help="A symbol of the Protocols, such as RTSPP or DAESAMT.")],
    protocols: ProtocolsPath = None,
    everything: flags.Everything = False,
    json: flags.Json = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    rules: flags.Rules = None,
) -> None:
    """Show where a symbol is defined and used, and which dollar amounts it feeds."""
    from hubspec.api import load_rules
    from hubspec.rendering.reviews import uses as shown
    from hubspec.reviewing import uses as searching
    from hubspec.reviewing.request import Request

    request = Request(load_rules(rules, as_of=as_of, with_=with_), protocols_path=protocols)
    found = searching.uses(request, symbol)
    if json:
        output.print_json(shown.as_dict(found))
    else:
        print(shown.screen(found, everything))
