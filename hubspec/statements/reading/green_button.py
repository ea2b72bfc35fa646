"""Green Button XML, the form in which utilities and Smart Meter Texas export a meter's readings."""

import polars as pl
from lxml import etree

from hubspec.files.sources import File
from hubspec.files.table import ROW, Table

_UNIT = ("{*}uom", "{*}powerOfTenMultiplier", "{*}flowDirection")
_WATT_HOURS = "72"


def green_button_table(file: File) -> Table | None:
    """The readings as a table, or None for any other kind of file."""
    if file.frame is not None or b"naesb.org/espi" not in file.content(20_000):
        return None
    try:
        root = etree.fromstring(file.content(), etree.XMLParser(resolve_entities=False))
        units = {tuple(map(kind.findtext, _UNIT)) for kind in root.iter("{*}ReadingType")}
        if len(units) != 1 or (unit := units.pop())[0] != _WATT_HOURS:
            message = "it does not hold just one series of watt-hours"
            raise file.fault(message, "download the readings as CSV")
        readings = [
            (
                int(each.findtext("{*}timePeriod/{*}start", "")),
                int(each.findtext("{*}value", "")) * 10.0 ** (int(unit[1] or 0) - 3),
            )
            for each in root.iter("{*}IntervalReading")
        ]
    except (etree.XMLSyntaxError, ValueError, OverflowError) as error:
        raise file.fault("its readings are damaged", "download the file again") from error
    frame = pl.DataFrame(readings, {"Interval Start": pl.Int64, "kWh": pl.Float64}, orient="row")
    frame = frame.with_columns(pl.from_epoch("Interval Start").dt.replace_time_zone("UTC"))
    return Table(file, tuple(frame.columns), frame.with_row_index(ROW, 1).lazy)
