import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import hubspec
from hubspec.cli import app
from hubspec.cli.commands import COMMANDS
from tests.tools import hubspec_command


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_wait_for_no_job(flag):
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules))\n"
    code += "from hubspec.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, flag], capture_output=True, encoding="utf-8")
    assert ("validate" if flag == "--help" else hubspec.__version__) in done.stdout
    assert not {"polars", "lark", "sympy", "lxml"} & set(done.stdout.split())


def test_every_file_with_a_command_is_listed():
    files = Path(app.__file__).parent.glob("*.py")
    with_commands = {
        path.stem.rstrip("_")
        for path in files
        if path.read_text(encoding="utf-8").startswith('"""`hubspec ')
    }
    assert with_commands == set(COMMANDS) == set(app.application().commands)


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish", "powershell"])
@pytest.mark.parametrize(
    ("typed", "offered"), [("hubspec val", "validate"), ("hubspec validate --ag", "--against")]
)
def test_each_shell_is_offered_commands_and_flags(shell, typed, offered):
    asked = {
        "_HUBSPEC_COMPLETE": f"complete_{shell}",
        "COMP_WORDS": typed,
        "COMP_CWORD": str(typed.count(" ")),
        "_TYPER_COMPLETE_ARGS": typed,
        "_TYPER_COMPLETE_WORD_TO_COMPLETE": typed.split()[-1],
        "_TYPER_COMPLETE_FISH_ACTION": "get-args",
    }
    answer = hubspec_command(env=os.environ | asked).stdout
    assert offered in answer and "render" not in answer and "--report" not in answer


@pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="needs bash")
def test_bash_completes_with_the_script_that_hubspec_shows():
    script = """eval "$(hubspec --show-completion)"; COMP_WORDS=(hubspec rev); COMP_CWORD=1
        _hubspec_completion hubspec; echo "${COMPREPLY[@]}" """
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    done = subprocess.run(
        ["bash", "-c", script],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PATH": path},
    )
    assert done.stdout == "review\n", done.stderr
