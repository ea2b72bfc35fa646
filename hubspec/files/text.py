"""Bytes to text."""

from hubspec.errors import HubspecError

# What American spreadsheets and programs write. With more to choose from, short files are misread.
_ENCODINGS = ["ascii", "utf_8", "cp1252", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]


def decoded(content: bytes, place: str = "") -> str:
    """The text of a whole file, without its byte order mark. `place` names it in an error."""
    from charset_normalizer import from_bytes

    if (text := from_bytes(content, cp_isolation=_ENCODINGS).best()) is None:
        raise HubspecError(
            "no table or text was found in it",
            place=place,
            remedy="if it is text, save it as UTF-8",
        )
    return str(text)
