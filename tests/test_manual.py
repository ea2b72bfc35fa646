"""The manual's commands, code, links and notebook."""

import re
import runpy
import shlex
import shutil
from contextlib import chdir

import nbformat
import polars as pl
import pytest
from nbclient import NotebookClient

from tests.promises.interface import commands
from tests.tools import ROOT, hubspec_command, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CHECKS = ("validate", "review", "trace", "check", "settle")
REAL_FILES = {
    "ercot": "ercot",
    "eia-rt-2024Q1.csv": "publications/eia-rt-2024Q1.csv",
    "1309NPRR-01.docx": "documents/word/1309NPRR-01.docx",
}


def blocks(page, language):
    path = next(each for each in PAGES if each.name == page)
    return re.findall(rf"```{language}\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL)


def run_shell_blocks(page, folder):
    """Runs each command that needs no network. Only a check may find a fault, or a gap."""
    for block in blocks(page, "sh"):
        for line in block.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True) or [""]
            if program == "hubspec" and not {"fetch", "--fetch"} & set(arguments):
                done = hubspec_command(*arguments, cwd=folder)
                allowed = (0, 1, 3) if arguments[0] in CHECKS else (0,)
                assert done.returncode in allowed, (line, done.stdout, done.stderr)


def shown_commands(page):
    """The arguments of each `$ hubspec` in a page's text blocks, with the output under it."""
    for block in blocks(page, "text"):
        for shown in re.split(r"(?m)^\$ hubspec ", block.replace("\\\n", " "))[1:]:
            command, _, output = shown.partition("\n")
            yield shlex.split(command), output


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert hubspec_command("demo", "--out", folder).returncode == 0
    return folder


@pytest.fixture
def folder(demo, tmp_path):
    return shutil.copytree(demo, tmp_path / "demo")


@pytest.mark.parametrize("page", [page.name for page in PAGES[1:] if page.name != "new-hub.md"])
@pytest.mark.slow
def test_a_pages_commands_run(page, folder):
    run_shell_blocks(page, folder)


@pytest.mark.slow
def test_the_guide_adds_a_hub(tmp_path):
    (revision,) = blocks("new-hub.md", "hub")
    assert len(revision.splitlines()) < 20
    assert revision == (ROOT / "examples" / "metro-hub.hub").read_text(encoding="utf-8")
    run_shell_blocks("new-hub.md", tmp_path)
    lmps = pl.read_csv(tmp_path / "ercot/made-up-bus-lmps.csv").filter(
        pl.col("ElectricalBus").str.contains("^(CNTRY|LIGSW|NORSW)_")
    )
    prices = pl.read_csv(tmp_path / "metro.csv")["value"]
    assert prices.is_between(lmps["LMP"].min(), lmps["LMP"].max() + 2.4).to_list() == [True] * 4


@pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
@pytest.mark.slow
def test_the_manuals_code_rules_and_layout_work(folder):
    with chdir(folder):
        runpy.run_path(str(write(folder / "api.py", *blocks("api.md", "python"))))
    assert (folder / "dispute.xlsx").exists()
    for number, rules in enumerate(blocks("language.md", "hub")):
        checked = hubspec_command("check", write(folder / f"{number}.hub", rules))
        assert "0 errors, 0 warnings" in checked.stdout
    write(folder / "vendor.yaml", *blocks("layouts.md", "yaml"))
    write(folder / "night.csv", "Time,N,W,Batch", "2025-04-01 19:15,1.5,2.5,7")
    read = hubspec_command("read", "night.csv", "--layout", "vendor.yaml", cwd=folder)
    assert "HB_WEST   2025-04-01 14:00:00 CDT" in read.stdout


@pytest.mark.parametrize("page", [page.name for page in PAGES if any(shown_commands(page.name))])
@pytest.mark.slow
def test_a_page_shows_what_its_commands_print(page, folder, request):
    """`...` stands for what is left out. A command on a real file has the real `ercot` too."""
    for arguments, output in shown_commands(page):
        if {"fetch", "--fetch"} & set(arguments):
            continue
        if (REAL_FILES.keys() - {"ercot"}) & set(arguments):
            real = request.getfixturevalue("real")
            arguments = [real / REAL_FILES[x] if x in REAL_FILES else x for x in arguments]
        done = hubspec_command(*arguments, cwd=folder)
        printed = " ".join((done.stdout + done.stderr).split())
        for part in output.split("..."):
            assert " ".join(part.split()) in printed, arguments


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_flag_and_link_on_a_page_exists(page):
    text, known = page.read_text(encoding="utf-8"), {" ".join(x.split()[2:4]) for x in commands()}
    for name, rest in re.findall(r"(?:^|\$ |`)hubspec ([a-z]+)\b([^`\n]*)", text, re.MULTILINE):
        flags = re.findall(r"(?<!\S)--[a-z-]+", rest)
        assert not flags or {f"{name} {flag}" for flag in flags} <= known
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", text)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in (re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles)


@pytest.mark.slow
def test_the_notebook_runs():
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", 4)
    NotebookClient(notebook, timeout=300).execute()
    pages = [
        output.get("data", {}).get("text/html", "")
        for cell in notebook.cells
        for output in cell.get("outputs", ())
    ]
    assert any("FAIL" in page and "adders-omitted" in page for page in pages)
    assert any("You are owed" in page for page in pages)
