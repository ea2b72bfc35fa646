"""What a user can say about a validation."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hubspec.engine.evaluator import Engine
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.progress import Progress
from hubspec.tables.layout import Layout


@dataclass(frozen=True)
class Options:
    """`points`, `first` and `last` state what was owed. `volume` is a flat MW or a file.

    `columns` pairs a column's name with its role or its point. `sheets` are the only ones to read.
    `contract` is a statement's terms file. Its differences under `threshold` are shown apart.
    """

    market: str = ""
    points: tuple[str, ...] = ()
    timezone: str = ""
    label: str = ""
    first: date | None = None
    last: date | None = None
    layout: Layout | None = None
    columns: tuple[tuple[str, str], ...] = ()
    sheets: tuple[str, ...] = ()
    allow_gaps: bool = False
    volume: float | Data | None = None
    prices_as_of: date | None = None
    symbol: str = ""
    contract: Path | None = None
    threshold: float = 0.0
    engine: Engine = Engine.COLUMNAR
    progress: Progress | None = None
    executor: Executor | None = None
