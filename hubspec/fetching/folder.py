"""Saves and lists the files of a download folder.

Each file's name holds its id and time of posting, so there is no index to go stale.
"""

import re
import time
import zipfile
from contextlib import suppress
from pathlib import Path

from hubspec.errors import HubspecError
from hubspec.fetching.days import day_of
from hubspec.fetching.posting import Posting, parse_posting
from hubspec.fetching.reports import FilePeriod, Report
from hubspec.storage import write_whole, writing_in

FORMAT = 1
# Readers of a folder pass over names that begin with a dot.
_MARKER = ".hubspec-downloads"
_NAME = r"([0-9]+)\.([0-9]{8}T[0-9]{6})\.([\w-]+)\.zip"
_ABANDONED_AFTER = 3600


class Folder:
    def __init__(self, root: Path) -> None:
        self.root, marker = root, root / _MARKER
        with writing_in(root):
            root.mkdir(parents=True, exist_ok=True)
            stated = marker.read_bytes().split() if marker.exists() else []
        if not stated:
            write_whole(marker, f"format: {FORMAT}\n".encode())
        elif stated[:2] != [b"format:", str(FORMAT).encode()]:
            raise HubspecError(
                "this download folder is in a format that this release does not know",
                place=str(marker),
                remedy="upgrade hubspec, or name another folder",
            )

    def path(self, report: Report, file: Posting) -> Path:
        folder = self.root / report.id
        if report.each in (FilePeriod.INTERVAL, FilePeriod.RUN, FilePeriod.HOUR):
            folder /= str(day_of(report, file))
        return folder / f"{file.id}.{file.posted:%Y%m%dT%H%M%S}.{file.name}.zip"

    def postings(self, report: Report) -> list[Posting]:
        """The report's files in the folder. Also deletes what a killed run left half written."""
        found = []
        for path in (self.root / report.id).rglob("*"):
            with suppress(ValueError, OSError):
                if named := re.fullmatch(_NAME, path.name):
                    found.append(parse_posting(named[1], named[3], named[2]))
                elif (
                    re.fullmatch(rf"\.{_NAME}\.\w+\.partial", path.name)
                    # A newer one may be that of a run still going.
                    and time.time() - path.stat().st_mtime > _ABANDONED_AFTER
                ):
                    path.unlink()
        return found

    def holds(self, report: Report, file: Posting) -> bool:
        return zipfile.is_zipfile(self.path(report, file))

    def save(self, report: Report, file: Posting, content: bytes) -> None:
        path = self.path(report, file)
        with writing_in(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)

    def delete(self, report: Report, file: Posting) -> None:
        with writing_in(path := self.path(report, file)):
            path.unlink(missing_ok=True)
