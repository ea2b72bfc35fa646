"""`hubspec read`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument

from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.errors import HubspecError
from hubspec.storage import refuse_to_overwrite, write_whole

_LAYOUT_FORMATS = (".yaml", ".yml")


def read(
    *,
    file: Annotated[Path, Argument(help="A file or folder of prices, or one of ERCOT's inputs.")],
    out: Annotated[Path | None, option("FILE", "Write the table: .csv, .parquet or .xlsx.")] = None,
    write_layout: Annotated[
        Path | None, option("FILE", "Write a .yaml layout that pins this reading.")
    ] = None,
    show: Annotated[
        str | None, option("grids|tables", "Stop at this stage, and show its result.")
    ] = None,
    against: flags.Against = None,
    how_to_read: flags.Reading,
    point: flags.Points = None,
    first: flags.First = None,
    rules: flags.Rules,
) -> None:
    """Show how a file is understood: each column's role, and its prices as a tidy table.

    With --against, what the file leaves open is settled by ERCOT's prices, as `validate` would.
    """
    from hubspec.api import arguments
    from hubspec.api.validating import reading_options
    from hubspec.rendering import reading, tables
    from hubspec.rendering.outputs import checked_suffix
    from hubspec.tables.layout_files import dump_layout
    from hubspec.validation.reading import Stage, contents_at
    from hubspec.validation.reading import read as read_file

    if show:
        print(reading.contents_screen(contents_at(arguments.choice(Stage, show, "--show"), file)))
        return
    if out and out.suffix.lower() in _LAYOUT_FORMATS:
        out, write_layout = None, out
    suffix = checked_suffix(out, tables.TABLE_FORMATS) if out else ""
    options = reading_options(point=point, start=first, **vars(how_to_read))
    found = read_file(rules.load(), file, against or [], options)
    outputs = {out: tables.table_bytes(found.table, suffix)} if out else {}
    if write_layout:
        checked_suffix(write_layout, _LAYOUT_FORMATS)
        pinned = {dump_layout(replace(each, official=False)) for each in found.layouts}
        if len(pinned) > 1:
            message = "these tables have different layouts"
            remedy = "read one file, or one --sheet, at a time"
            raise HubspecError(message, place=str(file), remedy=remedy)
        outputs[write_layout] = pinned.pop().encode()
    for path, content in outputs.items():
        refuse_to_overwrite(path, (each.path for each in found.files if each.path))
        write_whole(path, content)
        output.say(f"Wrote {path}")
    print(reading.screen(found))
