"""Makes and edits Word files with lxml alone, so that tests do not rest on hubspec's own reader."""

import copy
import io
import re
import zipfile
from xml.sax.saxutils import escape

from lxml import etree

NAMESPACE = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
MATH = "http://schemas.openxmlformats.org/officeDocument/2006/math"
W = f"{{{NAMESPACE}}}"
_MARKUP = re.compile(r"\[([+-])(.+?)\|(.*?)\1\]|_\{(.*?)\}")


def runs(text):
    """`X_{q, r}` has a subscript; `[+Ann|new+]` and `[-Ann|old-]` are tracked."""
    xml, at = "", 0
    for found in _MARKUP.finditer(text):
        xml += _run(text[at : found.start()])
        if found[1]:
            tag = {"+": "ins", "-": "del"}[found[1]]
            xml += f'<w:{tag} w:id="1" w:author="{found[2]}">{runs(found[3])}</w:{tag}>'
        else:
            xml += _run(found[4], '<w:rPr><w:vertAlign w:val="subscript"/></w:rPr>')
        at = found.end()
    return xml + _run(text[at:])


def _run(text, properties=""):
    return f'<w:r>{properties}<w:t xml:space="preserve">{escape(text)}</w:t></w:r>' * bool(text)


def paragraph(text):
    return text if text.startswith("<w:") else f"<w:p>{runs(text)}</w:p>"


def table(*rows):
    cells = ("".join(f"<w:tc>{paragraph(cell)}</w:tc>" for cell in row) for row in rows)
    return "<w:tbl>" + "".join(f"<w:tr>{row}</w:tr>" for row in cells) + "</w:tbl>"


def box(*blocks):
    return table(["".join(map(paragraph, blocks))])


def variables(*rows):
    return table(("Variable", "Unit", "Definition"), *((*row, "Made up.")[:3] for row in rows))


def made_up_nprr(path, *blocks):
    cover = table(("NPRR Number", "9001", "NPRR Title", "A made-up request"))
    body = cover + box("Proposed Protocol Language Revision") + "".join(map(paragraph, blocks))
    xml = f'<w:document xmlns:w="{NAMESPACE}" xmlns:m="{MATH}"><w:body>{body}</w:body></w:document>'
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("word/document.xml", xml)
    return path


def body_of(path):
    with zipfile.ZipFile(path) as package:
        return etree.fromstring(package.read("word/document.xml"))


def saved(source, root, path):
    buffer = io.BytesIO()
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, etree.tostring(root) if name == "word/document.xml" else old.read(name)
            )
    path.write_bytes(buffer.getvalue())
    return path


def resolved(root, accept):
    """As after Word's Accept All, or Reject All."""
    root, gone = copy.deepcopy(root), f"{W}del" if accept else f"{W}ins"
    for mark in list(root.iter(gone)):
        holder = mark.getparent()
        whole = {f"{W}trPr": f"{W}tr", f"{W}rPr": f"{W}p"}.get(holder.tag)
        target = next(mark.iterancestors(whole), mark) if whole else mark
        if target.getparent() is not None:
            target.getparent().remove(target)
    for text in root.iter(f"{W}delText"):
        text.tag = f"{W}t"
    etree.strip_tags(root, f"{W}ins", f"{W}del")
    return root


def text_of(element):
    return "".join(each.text or "" for each in element.iter(f"{W}t", f"{{{MATH}}}t"))
