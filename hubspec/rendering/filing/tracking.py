"""Word's markup for tracked changes, made in place under one author's name."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from itertools import count

from lxml import etree

from hubspec.clock.periods import today
from hubspec.documents.text import SUB, pieces
from hubspec.documents.word.package import Element, W, local_name

_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_ONE_CHARACTER = ("tab", "ptab", "br", "cr", "noBreakHyphen", "sym")
_INSERTIONS, _DELETIONS = (f"{W}ins", f"{W}moveTo"), (f"{W}del", f"{W}moveFrom")
_CHANGES = (*_INSERTIONS, *_DELETIONS)
# What belongs to one element, or to another author, and must not be copied with its formatting.
_NOT_COPIED = (
    *_CHANGES,
    *(W + name for name in ("rPrChange", "pPrChange", "trPrChange", "tcPrChange", "cellIns")),
    *(W + name for name in ("cellDel", "cellMerge", "sectPr", "numPr", "vMerge", "tblHeader")),
    *(W + name for name in ("pageBreakBefore", "strike", "dstrike", "u")),
)
# The schema fixes the order of properties. These are the ones that we write, and all that follow.
_PARAGRAPH_ORDER = ("keepNext", "pBdr", "tabs", "spacing", "ind", "jc", "outlineLvl", "rPr")
_RUN_ORDER = ("rFonts", "b", "i", "strike", "color", "sz", "u", "vertAlign")
_AFTER_SCRIPT = ("rtl", "cs", "em", "lang", "eastAsianLayout", "specVanish", "oMath")


def _child(parent: Element, name: str, at: int) -> Element:
    """The child of that name, which is made at that place if there is none."""
    found = parent.find(W + name)
    if found is None:
        parent.insert(at, found := etree.Element(W + name))
    return found


def _formatting(element: Element | None, name: str) -> Element:
    """A copy of an element's properties."""
    found = None if element is None else element.find(W + name)
    copy = etree.Element(W + name) if found is None else deepcopy(found)
    etree.strip_elements(copy, *_NOT_COPIED)
    return copy


def split_run(run: Element, offset: int) -> Element:
    """Moves all after so many characters to a new run beside it, which it returns."""
    rest = etree.Element(run.tag, run.attrib)
    for child in list(run):
        name, text = local_name(child), child.text or ""
        length = len(text) if name == "t" else name in _ONE_CHARACTER
        if name == "rPr":
            rest.append(copy := deepcopy(child))
            etree.strip_elements(copy, f"{W}rPrChange")
        elif offset <= 0:
            rest.append(child)
        elif offset < length:
            etree.SubElement(rest, child.tag, {_SPACE: "preserve"}).text = text[offset:]
            child.text = text[:offset]
            child.set(_SPACE, "preserve")
        offset -= length
    run.addnext(rest)
    return rest


def direct_formatting(elements: Iterable[Element], styles: Element | None) -> None:
    """Writes our styles into the paragraphs themselves, since the user's file lacks them."""
    defined = {} if styles is None else {each.get(f"{W}styleId"): each for each in styles}

    def merge(own: Element, style: Element | None, order: tuple[str, ...]) -> None:
        inherited = _formatting(style, local_name(own))
        own.extend([each for each in inherited if own.find(str(each.tag)) is None])
        own[:] = sorted(own, key=lambda x: (*order, local_name(x)).index(local_name(x)))

    for paragraph in [p for each in elements for p in each.iter(f"{W}p")]:
        properties = _child(paragraph, "pPr", 0)
        name = next((x.get(f"{W}val") for x in properties.iterfind(f"{W}pStyle")), "Normal")
        etree.strip_elements(properties, f"{W}pStyle")
        for each in (name, "Normal"):
            merge(properties, defined.get(each), _PARAGRAPH_ORDER)
        for run in paragraph.iter(f"{W}r"):
            merge(_child(run, "rPr", 0), defined.get(name), _RUN_ORDER)


class Tracker:
    def __init__(self, body: Element, author: str) -> None:
        self.author = author
        used = (each.get(f"{W}id", "") for each in body.iter(f"{W}*"))
        self._ids = count(1 + max((int(each) for each in used if each.isdecimal()), default=0))

    def _stamped(self, mark: Element) -> Element:
        mark.set(f"{W}id", str(next(self._ids)))
        mark.set(f"{W}author", self.author)
        mark.set(f"{W}date", f"{today()}T00:00:00Z")
        return mark

    def _mark(self, kind: str) -> Element:
        return self._stamped(etree.Element(W + kind))

    def adopt(self, element: Element) -> None:
        """Gives the changes in new text ids that the file has not used."""
        for mark in element.iter(*_CHANGES):
            self._stamped(mark)

    def _insertion(self, marked: str, model: Element | None) -> Element:
        """New runs in the font of a model run."""
        insertion = self._mark("ins")
        for script, text in pieces(marked):
            run, properties = etree.SubElement(insertion, f"{W}r"), _formatting(model, "rPr")
            was_script = properties.find(f"{W}vertAlign") is not None
            etree.strip_elements(properties, f"{W}vertAlign", f"{W}position")
            if was_script and not script:
                etree.strip_elements(properties, f"{W}i", f"{W}iCs")
            if script:
                position = {f"{W}val": "subscript" if script == SUB else "superscript"}
                later = (
                    x for x in properties if local_name(x) in _AFTER_SCRIPT or W not in str(x.tag)
                )
                at = next(map(properties.index, later), len(properties))
                properties.insert(at, etree.Element(f"{W}vertAlign", position))
            run.append(properties)
            etree.SubElement(run, f"{W}t", {_SPACE: "preserve"}).text = text
        return insertion

    def insert(self, marked: str, beside: Element, model: Element, is_after: bool) -> None:
        """Another author's insertion is cut in two, since ours cannot be inside it."""
        while (holder := beside.getparent()) is not None and holder.tag in _CHANGES:
            at = holder.index(beside) + is_after
            if 0 < at < len(holder):
                rest = etree.Element(holder.tag, holder.attrib)
                rest.set(f"{W}id", str(next(self._ids)))
                rest.extend(holder[at:])
                holder.addnext(rest)
            beside, is_after = holder, at > 0
        insertion = self._insertion(marked, model)
        if is_after:
            beside.addnext(insertion)
        else:
            beside.addprevious(insertion)

    def fill(self, paragraph: Element, marked: str) -> None:
        paragraph.append(self._insertion(marked, None))

    def delete(self, element: Element) -> None:
        """A run or an equation."""
        if next(element.iterancestors(*_DELETIONS), None) is not None:
            return
        previous = element.getprevious()
        if (
            previous is None
            or previous.tag != f"{W}del"
            or previous.get(f"{W}author") != self.author
        ):
            element.addprevious(previous := self._mark("del"))
        previous.append(element)
        for text in element.iterfind(f"{W}t"):
            text.tag = f"{W}delText"
        for text in element.iterfind(f"{W}instrText"):
            text.tag = f"{W}delInstrText"

    def _mark_paragraph(self, paragraph: Element, kind: str) -> None:
        properties = _child(paragraph, "pPr", 0)
        last = sum(local_name(each) not in ("sectPr", "pPrChange") for each in properties)
        self._mark_once(_child(properties, "rPr", last), kind, first=True)

    def _mark_row(self, row: Element, kind: str) -> None:
        self._mark_once(_child(row, "trPr", len(row.findall(f"{W}tblPrEx"))), kind, first=False)

    def _mark_once(self, properties: Element, kind: str, first: bool) -> None:
        if properties.find(W + kind) is None:
            others = sum(local_name(each) != "trPrChange" for each in properties)
            properties.insert(
                len(properties.findall(f"{W}ins")) if first else others, self._mark(kind)
            )

    def delete_block(self, block: Element) -> None:
        """A paragraph or a row. A grey box goes with the last of its text."""
        for paragraph in list(block.iter(f"{W}p")):
            self._mark_paragraph(paragraph, "del")
            for each in list(paragraph.iter(f"{W}r", "{*}oMath")):
                if next(each.iterancestors(f"{W}r", "{*}oMath"), None) is None:
                    self.delete(each)
        for row in block.iter(f"{W}tr"):
            self._mark_row(row, "del")
        box = next(block.iterancestors(f"{W}tr"), None)
        if box is not None and not any((each.text or "").strip() for each in box.iter(f"{W}t")):
            self.delete_block(box)

    def row_like(self, model: Element, cells: Sequence[str]) -> Element:
        """A new row that is set like one of the table's own."""
        row = etree.Element(f"{W}tr")
        row.append(_formatting(model, "trPr"))
        self._mark_row(row, "ins")
        for at, old in enumerate(model.iterfind(f"{W}tc")):
            cell, first = etree.SubElement(row, f"{W}tc"), old.find(f"{W}p")
            cell.append(_formatting(old, "tcPr"))
            paragraph = etree.SubElement(cell, f"{W}p")
            paragraph.append(_formatting(first, "pPr"))
            self._mark_paragraph(paragraph, "ins")
            # A definition opens with its title in italics, so its last run is the model.
            runs = [] if first is None else list(first.iter(f"{W}r"))
            if at < len(cells) and cells[at]:
                paragraph.append(
                    self._insertion(cells[at], runs[-1 if at else 0] if runs else None)
                )
        return row

    def set_like(self, paragraph: Element, model: Element) -> None:
        """Gives a new paragraph the style and the font of one of the file's own."""
        paragraph.replace(_child(paragraph, "pPr", 0), _formatting(model, "pPr"))
        self._mark_paragraph(paragraph, "ins")
        first = next((x for x in model.iter(f"{W}r") if x.find(f"{W}t") is not None), None)
        for run in paragraph.iter(f"{W}r"):
            if run.find(f"{W}rPr/{W}vertAlign") is None:
                run.replace(_child(run, "rPr", 0), _formatting(first, "rPr"))
