"""Both engines, from files to rows, against plain arithmetic over every key.

Each seed makes up rules with sparse inputs and repeated domains, and writes their inputs in some
format, unit and period. The hours are those around the autumn clock change.
"""

from datetime import date, timedelta
from fractions import Fraction
from itertools import product
from random import Random

import polars as pl
import pytest

from hubspec.computation.evaluation import evaluate
from hubspec.engine.evaluator import Engine
from tests.made_up import QUARTER, local, midnight
from tests.tools import write

DAY = date(2024, 11, 3)
HOURS = [midnight(DAY) + timedelta(hours=n) for n in range(4)]
QSES, ZONES = ("A", "B"), ("LZ_NORTH", "LZ_WEST")
POINTS = ("HB_WEST", "WIND_RN", *ZONES)
KEYS = {"q": QSES, "j": POINTS, "k": POINTS, "z": ZONES}
COLUMNS = {"q": "QSE", "j": "Source", "k": "Sink"}
VARIABLES = """
      Held[q, j, k]  MW input per hour sparse "A path."
      Sold[q, j]     MWh input per hour sparse "A sale."
      q in QSE "A QSE."
      j in SettlementPoint as Source "A point."
      k in SettlementPoint as Sink "Another."
      z in LoadZone "A zone."
"""


def known(function):
    return lambda *values: None if None in values else function(*values)


def to_dimes(value):
    return (-1 if value < 0 else 1) * Fraction(int(abs(value) * 10 + Fraction(1, 2)), 10)


class Book:
    """Made-up inputs, and formulas on them: each is its text, and its value at some keys."""

    def __init__(self, seed):
        self.random = random = Random(seed)

        def some(share, low, high, *keys):
            chosen = (key for key in product(HOURS, *keys) if random.random() < share)
            return {key: Fraction(random.randint(low, high), 100) for key in chosen}

        self.prices = some(0.9, -3000, 9000, POINTS)
        self.held, self.sold = (
            some(0.15, 1, 900, QSES, POINTS, POINTS),
            some(0.4, 1, 900, QSES, POINTS),
        )

    def price(self, indices, depth=0):
        index, kind = self.random.choice(indices), self.random.randrange(6) if depth < 2 else 0
        if kind < 2:
            return f"DASPP[{index}]", lambda at: self.prices.get((at["t"], at[index]))
        (one, first), (other, second) = (self.price(indices, depth + 1) for _ in range(2))
        return [
            (f"({one} - {other})", lambda at: known(Fraction.__sub__)(first(at), second(at))),
            (f"Max({one}, {other})", lambda at: known(max)(first(at), second(at))),
            (f"Round({one}, 1)", lambda at: known(to_dimes)(first(at))),
            (
                f"IF({index} in LoadZone, {one}, {other})",
                lambda at: first(at) if at[index] in ZONES else second(at),
            ),
        ][kind - 2]

    def position(self, indices):
        if len(indices) == 1:
            return "Sold[q, j]", lambda at: self.sold.get((at["t"], at["q"], at["j"]), 0)
        a, b = self.random.sample(indices, 2)
        return f"Held[q, {a}, {b}]", lambda at: self.held.get((at["t"], at["q"], at[a], at[b]), 0)

    def amount(self, indices, depth=0):
        """A sum of prices times positions. Where nothing is held, no price is needed."""
        kind = self.random.randrange(3) if depth < 2 else 0
        if kind == 1:
            (one, first), (other, second) = (self.amount(indices, depth + 1) for _ in range(2))
            less = known(lambda a, b: a - b)
            return f"({one} - {other})", lambda at: less(first(at), second(at))
        if kind == 2 and len(indices) == 1:
            return self.total(self.random.choice("kz"), indices, depth)
        (cost, price), (held, megawatts) = self.price(indices), self.position(indices)
        times = known(Fraction.__mul__)
        return f"{cost} * {held}", lambda at: megawatts(at) and times(price(at), megawatts(at))

    def total(self, index, indices, depth=0):
        text, term = self.amount([*indices, index], depth + 1)
        added = known(lambda *terms: sum(terms))
        return f"Σ[{index}]({text})", lambda at: added(
            *(term(at | {index: x}) for x in KEYS[index])
        )

    def write_positions(self, folder, name, values, declared):
        """In any unit, by the hour or the interval. An hour's MW and its MWh are one number."""
        unit, parts = self.random.choice(["MW", "kW", "MWh", "kWh"]), self.random.choice([1, 4])
        scale = Fraction(1000 if unit[0] == "k" else 1, parts if unit[-1] == "h" else 1)
        rows = [
            (local(hour + n * QUARTER).isoformat(), *keys, float(value * scale))
            for (hour, *keys), value in values.items()
            for n in range(parts)
        ]
        self.random.shuffle(rows)
        heading = name if unit == declared else f"{name} ({unit})"
        header = ["Interval Start", *[*COLUMNS.values()][: len(rows[0]) - 2], heading]
        table = pl.DataFrame(rows, header, orient="row")
        suffix, save = self.random.choice(
            [("csv", table.write_csv), ("parquet", table.write_parquet), ("json", table.write_json)]
        )
        save(path := folder / f"{name}.{suffix}")
        return path

    def write(self, folder):
        prices = (
            f"11/03/2024,{local(at).hour + 1:02}:00,{point},{float(price)},{'NY'[local(at).fold]}"
            for (at, point), price in self.prices.items()
        )
        header = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"
        return [
            write(folder / "prices.csv", header, *prices),
            self.write_positions(folder, "Held", self.held, "MW"),
            self.write_positions(folder, "Sold", self.sold, "MWh"),
        ]


def rule_file(formulas):
    heads = {name: f"{name}[{', '.join(keys)}]" for name, (keys, _, _) in formulas.items()}
    return "\n".join(
        [
            'section own "Made up"\n  paragraph (1) "Some amounts."',
            *(f"    {heads[name]} = {text}" for name, (_, text, _) in formulas.items()),
            "\n    variables",
            *(f'      {head} $ exported "An amount."' for head in heads.values()),
            VARIABLES,
        ]
    )


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 30))]
)
def test_both_engines_give_what_plain_arithmetic_gives(rulebook, tmp_path, seed):
    book, formulas = Book(seed), {}
    for n in range(2):
        formulas[f"Path{n}"] = "qjk", *book.amount(["j", "k"])
        formulas[f"Point{n}"] = "qj", *book.amount(["j"])
    formulas["Zones"] = "qj", *book.total("z", ["j"])
    formulas["Whole"] = "q", *book.total("j", [])
    rules, files = rulebook.with_text(rule_file(formulas), "own.hub"), book.write(tmp_path)
    results = [evaluate(rules.choosing(as_of=DAY), [*formulas], files, engine=e) for e in Engine]
    for name, (keys, text, value) in formulas.items():
        bulk, exact = (each[name].values for each in results)
        assert bulk.drop("value").equals(exact.drop("value")), text
        expected = {
            (*members, hour): value(dict(zip(keys, members, strict=True)) | {"t": hour})
            for *members, hour in product(*(KEYS[key] for key in keys), HOURS)
        }
        for rows in (bulk, exact):
            utc = pl.col("start").dt.convert_time_zone("UTC")
            table = rows.select(*(COLUMNS[key] for key in keys), utc, "value").rows()
            found = {tuple(key): amount for *key, amount in table}
            assert len(found) == rows.height > 0
            assert dict.fromkeys(expected, 0) | found == pytest.approx(
                {key: known(float)(amount) for key, amount in expected.items()}, abs=1e-8
            ), text
        if keys == "qjk":
            assert bulk.height <= 2 * len(book.held)  # the paths held, and perhaps their reverses
