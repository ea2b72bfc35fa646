"""`hubspec read`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubspec.cli import flags, output, reading_flags
from hubspec.errors import HubspecError
from hubspec.storage import refuse_to_overwrite, write_whole

_LAYOUT_FORMATS = (".yaml", ".yml")


def read(
    file: Annotated[Path, Argument(help="A file or folder of prices, or one of ERCOT's inputs.")],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the table: .csv, .parquet or .xlsx.")
    ] = None,
    write_layout: Annotated[
        Path | None, Option(metavar="FILE", help="Write a .yaml layout that pins this reading.")
    ] = None,
    show: Annotated[
        str | None, Option(metavar="grids|tables", help="Stop at this stage, and show its result.")
    ] = None,
    against: flags.Against = None,
    column: reading_flags.Columns = None,
    sheet: reading_flags.Sheets = None,
    market: reading_flags.MarketName = None,
    point: flags.Points = None,
    timezone: reading_flags.Timezone = None,
    label: reading_flags.Label = None,
    first: flags.First = None,
    layout: reading_flags.LayoutFile = None,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    rules: flags.Rules = None,
) -> None:
    """Show how a file is understood: each column's role, and its prices as a tidy table.

    With --against, what the file leaves open is settled by ERCOT's prices, as `validate` would.
    """
    from hubspec.api import arguments, load_rules
    from hubspec.rendering import reading, tables
    from hubspec.tables.layout_files import dump_layout
    from hubspec.validation.reading import Stage, contents_at
    from hubspec.validation.reading import read as read_file

    if show:
        print(reading.contents_screen(contents_at(arguments.choice(Stage, show, "--show"), file)))
        return
    if out and out.suffix.lower() in _LAYOUT_FORMATS:
        out, write_layout = None, out
    suffix = tables.format_of(out, tables.TABLE_FORMATS) if out else ""
    options = arguments.options(
        market=market, point=point, timezone=timezone, label=label, start=first, layout=layout,
        column=column, sheet=sheet,
    )  # fmt: skip
    found = read_file(load_rules(rules, as_of=as_of, with_=with_), file, against or [], options)
    outputs = {out: tables.table_bytes(found.table, suffix)} if out else {}
    if write_layout:
        tables.format_of(write_layout, _LAYOUT_FORMATS)
        pinned = {dump_layout(replace(each, official=False)) for each in found.layouts}
        if len(pinned) > 1:
            remedy = "read one file, or one --sheet, at a time"
            raise HubspecError(
                "these tables have different layouts", place=str(file), remedy=remedy
            )
        outputs[write_layout] = pinned.pop().encode()
    for path, content in outputs.items():
        refuse_to_overwrite(path, (each.path for each in found.files if each.path))
        write_whole(path, content)
        output.say(f"Wrote {path}")
    print(reading.screen(found))
