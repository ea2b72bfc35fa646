"""Bytes to text."""

from hubspec.errors import HubspecError

# What American spreadsheets and programs write, the likeliest first.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_32", "cp1252", "utf_16_le", "utf_16_be"]


def decoded(content: bytes, place: str = "") -> str:
    """The text of a whole file, without its byte order mark. `place` names it in an error."""
    from charset_normalizer import from_bytes

    if not (readings := from_bytes(content, cp_isolation=_ENCODINGS)):
        remedy = "if it is text, save it as UTF-8"
        raise HubspecError("no table or text was found in it", place=place, remedy=remedy)
    # The library ranks them as prose, and a table of numbers is none.
    return str(min(readings, key=lambda each: _ENCODINGS.index(each.encoding)))
