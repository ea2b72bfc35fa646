"""`load_rules`."""

from collections.abc import Iterable

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike
from hubspec.rulebook.rulebook import Rulebook, load_rulebook

Revisions = PathLike | Iterable[PathLike] | None
Rules = Rulebook | PathLike | None


def load_rules(
    rules: Rules = None, *, as_of: Day = None, with_: Revisions = None, reading: Names = None
) -> Rulebook:
    """The shipped rulebook, or a folder of your own.

    `as_of` applies one day's rules to all data. `with_` applies revisions, by id or by file.
    """
    if not isinstance(rules, Rulebook):
        rules = load_rulebook(arguments.optional_path(rules))
    revised = rules.adding([arguments.id_or_path(each) for each in arguments.as_list(with_)])
    return revised.choosing((), arguments.as_list(reading), arguments.day(as_of, "the rules' day"))
