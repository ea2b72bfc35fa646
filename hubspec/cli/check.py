"""`hubspec check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from hubspec.cli import flags, output
from hubspec.storage import shipped


def check(
    *,
    path: Annotated[
        Path | None, Argument(help="A folder of rules, or one file to try on top of them.")
    ] = None,
    json: flags.Json = False,
    rules: flags.Rules,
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
        day, revisions = arguments.day(rules.as_of, "--as-of"), rules.with_ or []
        result = check_path(path, rules.rules, revisions, rules.reading or [], day, progress)
    name, is_one_file = str(path or rules.rules or shipped("rules")), bool(path and path.is_file())
    shown = checks.screen(result, name, is_one_file)
    print(output.as_json(checks.as_dict(result)) if json else shown)
    raise Exit(output.DONE if result.ok else output.FOUND_A_FAULT)
