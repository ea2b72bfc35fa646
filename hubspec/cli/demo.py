"""`hubspec demo`."""

from contextlib import chdir
from pathlib import Path
from typing import Annotated

from typer import Option

from hubspec.errors import HubspecError
from hubspec.storage import shipped, write_whole

_POINT, _TIME = "HB_WEST", "2025-04-01 14:15"


def demo(
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Also copy the demo's files and its report here.")
    ] = None,
) -> None:
    """Show hubspec at work on a small set of made-up data."""
    import hubspec
    from hubspec.rendering import reading, reports

    folder = shipped("examples") / "demo"
    with chdir(folder):
        rules = hubspec.load_rules()
        prices = hubspec.validate("vendor.csv", "ercot", volume=100, rules=rules)
        derivation = hubspec.explain("RTSPP", "ercot", point=_POINT, at=_TIME, rules=rules)
        page = reports.page(prices)
    computed = prices.prices.filter(point=_POINT).select("point", "start", "expected")
    print(
        "All of this data is made up: an hour of bus LMPs, and a vendor's file with planted faults."
    )
    print(
        "\n1. From bus LMPs to hub prices\n$ hubspec compute RTSPP --from-data ercot --point "
        "HB_WEST\n"
    )
    print("\n".join(reading.frame_lines(computed.rename({"expected": "value"}))))
    print(
        "\n2. The vendor's prices, checked\n$ hubspec validate vendor.csv --against ercot --volume "
        "100\n"
    )
    print(prices)
    print(
        f'\n3. One price, exactly\n$ hubspec explain RTSPP --point {_POINT} --at "{_TIME}" '
        "--from-data ercot\n"
    )
    print(derivation)
    if out:
        files = {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}
        samples = (path for path in folder.parent.iterdir() if path.suffix in (".hub", ".yaml"))
        files |= {Path(path.name): path.read_bytes() for path in samples}
        _copy(files | {Path("report.html"): page.encode()}, out)
    print(
        f"\nThe files and report.html are in {out}."
        if out
        else "\n`hubspec demo --out DIR` gives you these files, to try the commands yourself."
    )


def _copy(files: dict[Path, bytes], out: Path) -> None:
    for name, content in files.items():
        if (
            name.suffix != ".html"
            and (out / name).exists()
            and (out / name).read_bytes() != content
        ):
            raise HubspecError(
                "the demo would overwrite this file",
                place=str(out / name),
                remedy="name an empty folder",
            )
    for name, content in files.items():
        try:
            (out / name).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HubspecError(
                f"cannot make the folder: {error.strerror}", place=str(out), remedy="name another"
            ) from error
        write_whole(out / name, content)
