"""Output that cannot be written."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tools import DEMO

COMMAND = [sys.executable, "-m", "hubspec", "validate", DEMO / "study.csv"]
COMMAND += ["--against", DEMO / "postings"]


def test_a_closed_pipe_keeps_the_verdicts_exit_status():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(COMMAND, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert (done.returncode, done.stderr) == (3, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs Linux's /dev/full")
def test_a_full_disk_is_called_so():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(COMMAND, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and done.stderr.startswith("error: the disk is full")
