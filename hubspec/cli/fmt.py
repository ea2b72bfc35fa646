"""`hubspec fmt`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from hubspec.cli import output
from hubspec.storage import shipped, write_whole


def fmt(
    path: Annotated[
        Path | None,
        Argument(help="A rule file or folder. By default ./rules, or the shipped rules."),
    ] = None,
    check: Annotated[
        bool, Option("--check", help="Change nothing; exit with 1 if a file would change.")
    ] = False,
) -> None:
    """Put rule files in their one canonical layout, keeping their comments."""
    from hubspec.rulebook.files import reformatted, rule_files

    files = rule_files(path or (Path("rules") if Path("rules").is_dir() else shipped("rules")))
    # Every file is parsed before any is written, so that one bad file leaves all untouched.
    changed = {file: text for file in files if (text := reformatted(file)) is not None}
    for file, text in changed.items():
        if not check:
            write_whole(file, text.encode())
        print(f"{'would reformat' if check else 'reformatted'} {file}")
    output.say(f"{len(files) - len(changed)} of {len(files)} files were already in order.")
    raise Exit(output.FOUND_A_FAULT if check and changed else output.DONE)
