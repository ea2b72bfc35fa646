"""What a review is given, besides its subject."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from hubspec.compiling.protocols import Protocols, read_protocols
from hubspec.reviewing.backtest import Evidence
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook


@dataclass(frozen=True)
class Request:
    """The rules, the other files and the options of one review."""

    rulebook: Rulebook
    since: Path | None = None
    protocols_path: Path | None = None
    mapping: Path | None = None
    evidence: Evidence = field(default_factory=Evidence)
    every_case: bool = False  # give each changed formula a small case, even if algebra says it all

    @cached_property
    def program(self) -> Program:
        return self.rulebook.program()

    @cached_property
    def protocols(self) -> Protocols | None:
        return read_protocols(self.protocols_path, self.program) if self.protocols_path else None

    @property
    def files(self) -> list[Path]:
        given = (self.since, self.protocols_path, self.mapping, *self.evidence.inputs)
        return [each for each in given if isinstance(each, Path)]
