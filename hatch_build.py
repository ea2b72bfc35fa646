"""Parses the shipped rules as hubspec is installed, so that no first run has to."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_PARSE = "from hubspec.rulebook.rulebook import load_rulebook; load_rulebook().program()"


class ParsedRules(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._made = tempfile.mkdtemp()
        # The copy from an earlier editable install would be read, and so not be written again.
        shutil.rmtree(in_checkout := Path(self.root, "parsed"), ignore_errors=True)
        environment = os.environ | {"HUBSPEC_CACHE": self._made}
        # Should it fail, as on rules that are being edited, hubspec says why when it is run.
        subprocess.run([sys.executable, "-Bc", _PARSE], cwd=self.root, env=environment, check=False)
        if version == "editable":
            shutil.copytree(self._made, in_checkout).chmod(0o755)
        else:
            build_data["force_include"][self._made] = "hubspec/_shipped/parsed"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._made)
