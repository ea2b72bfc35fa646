"""`hubspec check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from hubspec.cli import flags, output
from hubspec.storage import shipped


def check(
    path: Annotated[
        Path | None, Argument(help="A folder of rules, or one file to try on top of them.")
    ] = None,
    json: flags.Json = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Check names, indices, units, cycles, cases, divisors, examples and identities.

    Every dated version is checked, unless --as-of, --with or a file picks one. The first run takes
    a few minutes. Later ones check only what depends on a change.
    """
    from hubspec.api import arguments
    from hubspec.checks.run import check_path
    from hubspec.rendering import checks

    with output.progress_bars() as progress:
        day = arguments.day(as_of, "--as-of")
        result = check_path(path, rules, with_ or [], reading or [], day, progress)
    if json:
        output.print_json(checks.as_dict(result))
    else:
        print(
            checks.screen(
                result, str(path or rules or shipped("rules")), bool(path and path.is_file())
            )
        )
    raise Exit(output.DONE if result.ok else output.FOUND_A_FAULT)
