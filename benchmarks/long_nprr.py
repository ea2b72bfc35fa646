"""Reviewing a long NPRR, beside python-docx only reading its text.

python benchmarks/long_nprr.py 1309NPRR-01.docx [--protocols PATH]
"""

import sys

from timing import HUBSPEC, median_seconds

READ_ITS_TEXT = """
import sys, docx
def text(parent):
    cells = (c for table in parent.tables for row in table.rows for c in row.cells)
    return "".join(p.text for p in parent.paragraphs) + "".join(map(text, cells))
print(len(text(docx.Document(sys.argv[1]))))
"""

(ours, theirs), (screen, length) = median_seconds(
    [[HUBSPEC, "review", *sys.argv[1:]], [sys.executable, "-c", READ_ITS_TEXT, sys.argv[1]]], rounds=5
)
if "It changes" not in screen or not int(length):
    sys.exit("One of them did not read the file.")
print(f"hubspec {ours:.2f} s, python-docx {theirs:.2f} s: ratio {ours / theirs:.1f}")
