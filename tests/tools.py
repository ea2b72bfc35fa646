"""Ways to run the command, and to write rules, that many tests share."""

import io
import shutil
import subprocess
import sysconfig
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from textwrap import dedent

import pytest

from hubspec.cli.app import run
from hubspec.language.parser import parse
from hubspec.rulebook.resolving.assembly import assemble

ROOT = Path(__file__).parents[1]
DEMO = ROOT / "examples" / "demo"


def hubspec_command(*arguments, cwd=None, env=None):
    """Runs the command in this process, which saves a second. An `env` needs one of its own."""
    if env is not None:
        return hubspec_process(*arguments, cwd=cwd, env=env)
    words = [*map(str, arguments)]
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with (
        chdir(cwd or "."),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stopped,
    ):
        run(words)
    printed = (stream.buffer.getvalue().decode() for stream in (out, err))
    return _unless_crashed(subprocess.CompletedProcess(words, stopped.value.code or 0, *printed))


def hubspec_process(*arguments, cwd=None, env=None):
    """Runs the installed command in a new process."""
    program = shutil.which("hubspec", path=sysconfig.get_path("scripts"))
    done = subprocess.run(
        [program, *map(str, arguments)], capture_output=True, encoding="utf-8", cwd=cwd, env=env
    )
    return _unless_crashed(done)


def _unless_crashed(done):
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
