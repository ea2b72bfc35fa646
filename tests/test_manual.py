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


def blocks(page, language):
    path = next(each for each in PAGES if each.name == page)
    return re.findall(rf"```{language}\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL)


def run_shell_blocks(page, folder):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    for line in lines:
        done = hubspec_command(*shlex.split(line)[1:], cwd=folder)
        assert done.returncode == 0, (line, done.stdout, done.stderr)
    assert lines


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert hubspec_command("demo", "--out", folder).returncode == 0
    return folder


@pytest.fixture
def folder(demo, tmp_path):
    return shutil.copytree(demo, tmp_path / "demo")


@pytest.mark.parametrize("page", ["validating.md", "computing.md", "rendering.md", "congestion.md"])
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


def test_the_readme_shows_what_real_files_give(real, word, tmp_path):
    files = {
        "eia-rt-2024Q1.csv": real / "publications" / "eia-rt-2024Q1.csv",
        "ercot": real / "ercot",
        "1092NPRR-01.docx": word / "1092NPRR-01.docx",
    }
    shown = [block for block in blocks("README.md", "text") if block.startswith("$ ")]
    for command, *lines in map(str.splitlines, shown):
        arguments = (files.get(each, each) for each in shlex.split(command)[2:])
        printed = " ".join(hubspec_command(*arguments, cwd=tmp_path).stdout.split())
        for part in "\n".join(lines).split("..."):
            assert " ".join(part.split()) in printed
    assert len(shown) == 2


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
