"""Leaves unchecked the mismatches that rest on a guess, and says what would settle them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from hubspec.errors import counted, listed
from hubspec.tables.layout import CONVICTABLE, Identity, Layout, Value
from hubspec.tables.roles.meanings import Role
from hubspec.tables.roles.numbers import EACH_HOUR
from hubspec.tables.services import is_service
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import Reference
from hubspec.validation.judging import CONSISTENT, MATCHED, MISMATCHED, UNCHECKED, judged

IS_IDENTIFIED = pl.col("identity").is_in(CONVICTABLE)
# These would explain any steady or smooth column, so they do not show that it is ERCOT's.
_WEAK_CAUSES = ["unexplained", "stale", "interpolated", "floored"]
_MOST_FLAGS = 8
_NOT_ERCOTS: dict[str, str] = {
    Identity.TRADED: "traded prices, forward curves or forecasts",
    Identity.FOREIGN: "another market's prices",
}


def judged_by_identity(
    rows: pl.DataFrame, reference: Reference, evidence: Evidence
) -> pl.DataFrame:
    """The judged rows. Those with no identity are judged apart, so as to clash with no others."""
    unknown = rows.filter(~IS_IDENTIFIED).with_columns(identified=False)
    if unknown.is_empty():
        return judged(rows, reference, evidence)
    apart = judged(unknown, reference, evidence).drop("identified")
    apart = apart.with_columns(duplicate=False, paired=False)
    known = judged(rows.filter(IS_IDENTIFIED), reference, evidence)
    return pl.concat([known, apart.select(known.columns)], how="vertical_relaxed").sort("id")


def unfounded(rows: pl.DataFrame) -> pl.Series:
    """Which mismatches rest on a guess that neither matches nor a named cause bear out."""
    status, identity = pl.col("status"), pl.col("identity")
    is_wrong, is_likely = status == MISMATCHED, identity == Identity.LIKELY.value
    if not rows.select((is_wrong & ((identity != "") | (pl.col("guessed") != ""))).any()).item():
        return pl.repeat(False, rows.height, eager=True)
    services = [point for point in rows["point"].unique() if is_service(point)]
    group = ["reader", is_likely, is_likely & pl.col("point").is_in(services)]
    is_right = status.is_in([MATCHED, CONSISTENT])
    is_told = is_right | (is_wrong & ~pl.col("cause").is_in(_WEAK_CAUSES))
    decided = (status != UNCHECKED).sum()
    # Prices in whole dollars often match by chance.
    share = pl.when(pl.col("step").max() > 0.01).then(0.5).otherwise(0.1)
    is_borne_out = (is_right.sum() >= share * decided) | (2 * is_told.sum() >= decided)
    is_borne_out &= pl.col("price").filter(is_told).n_unique() >= 3
    is_internal = pl.col("evidence") == "internal"
    by_a_guess = is_likely | ((pl.col("guessed") != "") & (~is_internal | pl.col("impossible")))
    unposted = (identity == Identity.NODE.value) & is_internal & pl.col("low").is_null()
    return rows.select(is_wrong & (unposted | (by_a_guess & ~is_borne_out.over(group)))).to_series()


def withheld(rows: pl.DataFrame, is_unfounded: pl.Series) -> pl.DataFrame:
    """The rows with those mismatches unchecked, and marked as `doubted`."""
    return rows.with_columns(
        status=pl.when(is_unfounded).then(pl.lit(UNCHECKED)).otherwise("status"),
        doubted=is_unfounded,
    )


def notes_on_doubts(rows: pl.DataFrame, layouts: Sequence[Layout]) -> Iterator[str]:
    """Why some prices are unchecked for want of an identity, and the flag that would settle it."""
    has_others = rows.select(IS_IDENTIFIED.any()).item()
    rows = rows.filter(pl.col("status") == UNCHECKED, ~IS_IDENTIFIED | pl.col("doubted"))
    groups = rows.group_by("reader", "identity", "guessed", maintain_order=True)
    for (reader, identity, guessed), own in groups:
        values = (layouts[reader].values[n] for n in own["value"].unique().sort())
        names = list(dict.fromkeys(map(_name, values)))
        numbers = f"{counted(own.height, 'number')} in {listed(names, most=6)} of {own['file'][0]}"
        if identity in _NOT_ERCOTS:
            points = listed(filter(None, own["point"].unique().sort()), most=4)
            where = f" ({points})" if points else ""
            yield f"{numbers} are {_NOT_ERCOTS[identity]}{where}, which are not ERCOT's to decide."
        elif identity in CONVICTABLE:
            yield f"{numbers} {_unfounded(names, identity, guessed)}"
        else:
            yield f"{numbers} {_unidentified(names, identity, has_others)}"


def _name(value: Value) -> str:
    """What --column calls it."""
    return replace(value, column=(EACH_HOUR,)).title if value.hour else value.title


def _flags(names: list[str], role: str) -> str:
    return " ".join(f'--column "{name}={role}"' for name in names[:_MOST_FLAGS])


def _unidentified(names: list[str], identity: str, has_others: bool) -> str:
    if identity == Identity.REPEAT:
        return (
            "differ from ERCOT's. Another column is that series, so these may be something else. "
            f"To leave them out, give {_flags(names, Role.OTHER)}."
        )
    doubt = "may be prices, and neither the file nor the evidence says of what."
    if not has_others and len(names) == 1:
        return f"{doubt} --point says where they are."
    leaving = f" If they are not, give {_flags(names, Role.OTHER)}." if has_others else ""
    return f"{doubt}{leaving} If they are, --column can name their point."


def _unfounded(names: list[str], identity: str, guessed: str) -> str:
    if identity == Identity.NODE and not guessed:
        return "would break ERCOT's rules, but the evidence has no point of that name."
    flags = [guessed, _flags(names, Role.PRICE) if identity == Identity.LIKELY else ""]
    return (
        "differ from ERCOT's, but the file does not say enough to be sure what they are, and too "
        "few match to show it. If this reading is right, say so with "
        f"{' '.join(filter(None, flags)) or '--layout'}."
    )
