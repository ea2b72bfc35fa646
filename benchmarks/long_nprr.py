"""Reviewing a long NPRR, beside python-docx only reading its text.

python benchmarks/long_nprr.py 1309NPRR-01.docx [--protocols PATH]
"""

import sys

from timing import HUBSPEC, expect, medians, print_costs, ratio

READ_ITS_TEXT = """
import sys, docx
def text(parent):
    cells = (c for table in parent.tables for row in table.rows for c in row.cells)
    return "".join(p.text for p in parent.paragraphs) + "".join(map(text, cells))
print(len(text(docx.Document(sys.argv[1]))))
"""

reading = [sys.executable, "-c", READ_ITS_TEXT, sys.argv[1]]
runs = medians({"hubspec": [HUBSPEC, "review", *sys.argv[1:]], "python-docx": reading}, rounds=5)
expect(runs["hubspec"], "passages")
if not int(runs["python-docx"].output):
    sys.exit("python-docx read no text.")
print_costs(runs)
print(f"hubspec takes {ratio(*runs.values())} times as long as python-docx")
