"""`hubspec dispatch`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubspec.cli import flags, output
from hubspec.storage import refuse_to_overwrite


def dispatch(
    case: Annotated[Path, Argument(help="Offers, loads and limits, in YAML or a workbook.")],
    report: Annotated[Path | None, Option(metavar="FILE", help="Also write an .xlsx.")] = None,
    everything: flags.Everything = False,
    json: flags.Json = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.EngineName = "columnar",
) -> None:
    """Solve one SCED run, with the rules' caps and penalties.

    It is energy-only, not ERCOT's full engine. --with shows it before and after a revision.
    """
    import hubspec
    from hubspec.rendering.dispatch import screen

    if report:
        refuse_to_overwrite(report, [case])
    found = hubspec.dispatch(
        case, rules=rules, as_of=as_of, with_=with_, reading=reading, engine=engine
    )
    if report:
        found.write_report(report)
        output.say(f"Wrote {report}")
    if json:
        output.print_json(found.to_dict())
    else:
        print(screen(found, everything))
