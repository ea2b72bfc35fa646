"""The Ancillary Services' names. A capacity price has its service's code in place of a point."""

import re
from functools import cache, lru_cache

from hubspec.tables.layout import squashed
from hubspec.tables.word_lists import vocabulary

_PRICE_UNIT = re.compile(r"(?i)(\$|usd)\W*(per)?[\W_]*mw(\W*(per )?h(ou)?r?)?|per[\W_]*mwh?")


def is_service(point: str) -> bool:
    return point in vocabulary("services")["services"]


@lru_cache(maxsize=4096)
def service_in(text: str) -> str:
    """The code of the service whose price a header or a cell names, or "".

    >>> service_in("Reg-Up ($/MW)"), service_in("RRS MW")
    ('REGUP', '')
    """
    pattern, codes = _spellings()
    found = pattern.fullmatch(squashed(_PRICE_UNIT.sub("", text[:200])))
    return codes[found[1]] if found else ""


def service_symbols(kind: str) -> dict[str, str]:
    """Each service's symbol in the rules, by its code. `kind` is `da`, `rt` or `run`."""
    return {code: service[kind] for code, service in vocabulary("services")["services"].items()}


@cache
def _spellings() -> tuple[re.Pattern[str], dict[str, str]]:
    said = vocabulary("services")
    codes = {
        squashed(name): code
        for code, service in said["services"].items()
        for name in (code, *service["names"], service["da"], service["rt"], service["run"])
    }
    beside = f"(?:{'|'.join(said['beside'])}){{0,8}}"
    return re.compile(f"{beside}({'|'.join(codes)}){beside}"), codes
