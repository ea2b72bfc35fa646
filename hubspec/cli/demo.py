"""`hubspec demo`."""

from contextlib import chdir
from pathlib import Path
from typing import Annotated

import hubspec
from hubspec.cli.flags import option
from hubspec.errors import HubspecError
from hubspec.storage import shipped, write_whole

_POINT, _TIME = "HB_WEST", "2025-03-28 19:00"


def demo(
    out: Annotated[
        Path | None, option("DIR", "Also copy the demo's files and its report here.")
    ] = None,
) -> None:
    """Show hubspec at work on a small set of made-up data."""
    from hubspec.rendering.pages.writers import Writer
    from hubspec.rendering.validation.page import page

    folder, rules = shipped("examples") / "demo", hubspec.load_rules()
    with chdir(folder):
        prices = hubspec.validate("vendor.csv", "ercot", volume=100, rules=rules)
        price = hubspec.explain("RTSPP", "postings", point=_POINT, at=_TIME, rules=rules)
        statement = hubspec.validate(
            "statement.csv", "postings", contract="terms.yaml", volume="meter.csv", rules=rules
        )
        report = Writer().written(page(prices), "html")
    if out:
        files = {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}
        samples = (path for path in folder.parent.iterdir() if path.suffix in (".hub", ".yaml"))
        files |= {Path(path.name): path.read_bytes() for path in samples}
        _copy(files | {Path("report.html"): report}, out)
    where = f"The files are in {out}." if out else "`hubspec demo --out DIR` gives you the files."
    print(f"The data is made up, and each answer is cut short. {where}")
    steps = {
        "A vendor's prices, against prices worked out from bus LMPs": (
            "validate vendor.csv --against ercot",
            _excerpt(prices, "Why"),
        ),
        "Why was the price that?": (
            f'explain RTSPP --point {_POINT} --at "{_TIME}" --from-data postings',
            "\n\n".join(str(price).split("\n\n")[1:3]),
        ),
        "A counterparty's statement, against the contract, the meter and ERCOT's prices": (
            "validate statement.csv --contract terms.yaml --volume meter.csv --against postings",
            _excerpt(statement, "Why"),
        ),
    }
    for number, (title, (command, answer)) in enumerate(steps.items(), 1):
        print(f"\n\n{number}. {title}\n$ hubspec {command}\n\n{answer}")


def _excerpt(result: object, title: str) -> str:
    """A screen's first line, and its part with a title."""
    first, *parts = str(result).split("\n\n")
    titled = (part for part in parts if part.startswith(f"{title}\n"))
    return "\n\n".join([first.partition("\n")[0], *titled])


def _copy(files: dict[Path, bytes], out: Path) -> None:
    """Copies all or none. Of the files already there, only a report may differ."""
    for name, content in files.items():
        if name.suffix != ".html" and (old := out / name).exists() and old.read_bytes() != content:
            remedy = "name an empty folder"
            raise HubspecError("the demo would overwrite this file", place=str(old), remedy=remedy)
    for name, content in files.items():
        try:
            (out / name).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HubspecError(
                f"cannot make the folder: {error.strerror}", place=str(out), remedy="name another"
            ) from error
        write_whole(out / name, content)
