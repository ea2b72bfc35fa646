"""`hubspec dispatch`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import hubspec
from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.storage import refuse_to_overwrite


def dispatch(
    *,
    case: Annotated[Path, Argument(help="Offers, loads and limits, in YAML or a workbook.")],
    report: Annotated[Path | None, option("FILE", "Also write an .xlsx.")] = None,
    everything: flags.Everything = False,
    json: flags.Json = False,
    rules: flags.Rules,
    engine: flags.EngineName = "columnar",
) -> None:
    """Solve one SCED run, with the rules' caps and penalties.

    It is energy-only, not ERCOT's full engine. --with shows it before and after a revision.
    """
    from hubspec.rendering.dispatch import screen

    if report:
        refuse_to_overwrite(report, [case])
    found = hubspec.dispatch(case, engine=engine, **vars(rules))
    if report:
        found.write_report(report)
        output.say(f"Wrote {report}")
    print(output.as_json(found.to_dict()) if json else screen(found, everything))
