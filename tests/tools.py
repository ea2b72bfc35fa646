"""Ways to run the command, and to write rules, that many tests share."""

import shutil
import subprocess
import sysconfig
from pathlib import Path
from textwrap import dedent

from hubspec.language.parser import parse
from hubspec.rulebook.resolving.assembly import assemble

ROOT = Path(__file__).parents[1]
DEMO = ROOT / "examples" / "demo"


def hubspec_command(*arguments, cwd=None, env=None):
    program = shutil.which("hubspec", path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        [program, *map(str, arguments)], capture_output=True, encoding="utf-8", cwd=cwd, env=env
    )
    assert "Traceback" not in done.stderr and "a fault in hubspec" not in done.stderr, done.stderr
    return done


def in_a_paragraph(text):
    body = "".join(f"    {line}\n" for line in dedent(text).strip("\n").split("\n"))
    return f'section 9 "Made up"\n  domain Node "A node."\n  paragraph (1)\n{body}'


def program_of(text):
    return assemble(parse(in_a_paragraph(text), "made-up.hub").items)


def edited_rules(folder, file, old, new):
    """A copy of the shipped rules with one phrase changed."""
    copy = folder / "rules"
    shutil.copytree(ROOT / "rules", copy)
    [edited] = copy.rglob(file)
    text = edited.read_text(encoding="utf-8")
    assert old in text
    edited.write_text(text.replace(old, new, 1), encoding="utf-8")
    return copy


def write(path, *lines):
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path
