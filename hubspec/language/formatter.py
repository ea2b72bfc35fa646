"""Prints a rule file in its one canonical layout, keeping its comments."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.expressions import Expr
from hubspec.language.notation import fold, show

WIDTH = 100
STEP = 2
_CONTINUED = 4
_TABLE_ROWS = (s.Declaration, s.Input, s.IndexDeclaration)
# A blank line sets these apart from their neighbours.
_SPACED = (s.Section, s.Paragraph, s.Method, s.Example, s.Identity, s.Range, s.Variables, s.Figure)
_HEADER = (s.Provenance, s.WrittenBy, r.Status, r.Effective, r.ApprovedBy, r.Follows, r.Field)


class _Text(str):
    """Prose, which may be wrapped."""


_Piece = str | Expr | None


def format_document(document: s.Document) -> str:
    printer = _Printer(document.span.source.text)
    printer.items(document.items, 0)
    printer.comments_before(10**9, 0)
    return "\n".join(printer.lines) + "\n"


class _Printer:
    def __init__(self, text: str) -> None:
        self.lines: list[str] = []
        self._source = [line.strip() for line in text.split("\n")]
        self._comments = [
            (text.count("\n", 0, found.start()) + 1, found[0].rstrip())
            for found in re.finditer(r'"(?:[^"\\]|\\.)*"|#[^\n]*', text)
            if found[0].startswith("#")
        ]

    def comments_before(self, line: int, indent: int) -> None:
        while self._comments and self._comments[0][0] < line:
            at, comment = self._comments.pop(0)
            self.lines.append(" " * indent + comment)
            if not indent and self._source[at : at + 1] == [""] and line < 10**9:
                self.lines.append("")  # a note on the whole file stays apart from what follows

    def items(self, items: Sequence[s.Statement], indent: int) -> None:
        names = [_row_name(item) for item in items if isinstance(item, _TABLE_ROWS)]
        for position, item in enumerate(items):
            if position and _set_apart(items[position - 1], item):
                self.lines.append("")
            self.statement(item, indent, "", max(map(len, names), default=0))

    def statement(self, item: s.Statement, indent: int, verb: str, name_width: int = 0) -> None:
        if isinstance(item, r.Insert | r.Replace) and len(item.items) == 1 and not verb:
            (only,) = item.items
            bus = " bus" if isinstance(only, s.Bus) else ""
            self.statement(only, indent, type(item).__name__.lower() + bus)
            return
        # A comment beside or inside a statement goes above it.
        last_line = item.span.line + 1 if isinstance(item, s.Block) else item.span.last_line + 1
        self.comments_before(last_line, indent)
        self._write([verb or None, *_head(item, name_width)], indent)
        if isinstance(item, s.Identity | s.Range):
            self._write([item.claim], indent + STEP)
        elif isinstance(item, s.Block):
            self.items(item.items, indent + STEP)

    def _write(self, pieces: Iterable[_Piece], indent: int) -> None:
        line, hanging = " " * indent, " " * (indent + _CONTINUED)
        for piece in (each for each in pieces if each):
            used = len(line.rpartition("\n")[2]) + bool(line.strip())
            line += " " if line.strip() else ""
            if isinstance(piece, Expr):
                line += fold(piece, WIDTH - used, used if used > indent else len(hanging))
            elif isinstance(piece, _Text):
                line = _with_text(line, piece, used, hanging)
            elif piece.startswith("\n"):  # a clause that moves down if the line is crowded
                crowded = "\n" in line or used + len(piece) > WIDTH
                line = f"{line.rstrip()}\n{hanging}" if crowded else line
                line += piece[1:].rstrip("\0")
            else:
                line += piece
        self.lines += line.split("\n")


def _with_text(line: str, text: str, used: int, hanging: str) -> str:
    quoted = _quote(text)
    if used + len(quoted) <= WIDTH:
        return line + quoted
    if used > WIDTH // 2:
        line, used = f"{line.rstrip()}\n{hanging}", len(hanging)
    wrapped = textwrap.fill(
        quoted,
        WIDTH,
        initial_indent=" " * used,
        subsequent_indent=hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return line + wrapped.lstrip()


def _quote(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'


def _clause(word: str, *rest: _Piece) -> list[_Piece]:
    """A clause that starts a new line unless all of it fits on this one."""
    if not any(rest):
        return []
    length = sum(len(show(p) if isinstance(p, Expr) else p or "") + 1 for p in rest)
    return [f"\n{word}" + "\0" * length, *rest]


def _names(refs: Iterable[Expr]) -> str:
    return ", ".join(map(show, refs))


def _row_name(item: s.Statement) -> str:
    return show(item.target) if isinstance(item, s.Declaration | s.Input) else ""


def _set_apart(before: s.Statement, item: s.Statement) -> bool:
    def spaced(each: s.Statement) -> bool:
        is_edit = isinstance(each, r.Insert | r.Replace)
        inner = each.items[0] if isinstance(each, s.Block) and is_edit else each
        return isinstance(inner, (*_SPACED, r.Revision, r.Dated, r.Within, s.Readings))

    if isinstance(before, _HEADER) and not isinstance(
        item, (*_HEADER, s.Members, s.Given, s.Expect)
    ):
        return True
    return spaced(before) or spaced(item)


def _head(item: s.Statement, name_width: int) -> list[_Piece]:
    for group in (_structure, _claims, _history):
        if pieces := list(group(item)):
            return pieces
    return _formulas(item, name_width)


def _structure(item: s.Statement) -> Iterator[_Piece]:
    match item:
        case s.Format(version):
            yield f"format {version}"
        case s.Section(number, title):
            yield f"section {number} {_quote(title)}"
        case s.Paragraph(label, text):
            yield from (f"paragraph {label}", _Text(text))
        case s.Method(title, parameter, domain):
            yield f"method {_quote(title)}" + (f" for {parameter} in {domain}" if parameter else "")
        case s.Apply(method, None, members):
            yield f"apply {_quote(method)}" + (f" to {_names(members)}" if members else "")
        case s.Apply(method, Expr() as every, members):
            yield f"apply {_quote(method)} to every {show(every)}"
            yield f"except {_names(members)}" if members else ""
        case s.Term(name, text):
            yield from (f"term {_quote(name)}", _required(text))
        case s.Provenance(kind, text):
            yield from (kind, _required(text))
        case s.Printed(symbol, text, reason):
            yield from (f"printed {show(symbol)} as", _required(text), _Text(reason))
        case s.WrittenBy(revisions):
            yield f"written by {', '.join(revisions)}"
        case s.Domain(name, text, patterns, of_the_market):
            yield from (f"domain {name}", _required(text))
            yield f"named {', '.join(map(_quote, patterns))}" if patterns else ""
            yield "of the market" if of_the_market else None
        case s.Charge(symbol, title):
            yield from (f"charge {symbol}", _required(title))
        case s.Hub(name, title, point, aliases, includes):
            yield f"hub {name} {_quote(title)} settles as {point}"
            yield from _clause("called", ", ".join(map(_quote, aliases)))
            yield from _clause("includes", _names(includes))
        case s.Bus(row, name, kv):
            yield f"{row:<2} {name:<8} {kv} kV"
        case s.Where() | s.Variables() | r.Insert() | r.Replace():
            yield type(item).__name__.lower()
        case s.Readings(question):
            yield from ("readings", _required(question))
        case s.Reading(default, name, reason):
            yield from ("default" if default else "", f"reading {name}", _required(reason))


def _required(text: str) -> str:
    return _Text(text) if text else '""'


def _formulas(item: s.Statement, name_width: int) -> list[_Piece]:
    name = _row_name(item).ljust(name_width + 1)
    match item:
        case s.Constant(symbol, value, text):
            return [f"constant {symbol} =", value, _required(text)]
        case s.Definition(target, value, guard, otherwise):
            return [
                f"{show(target)} =",
                value,
                *_clause("if", guard),
                "otherwise" if otherwise else "",
            ]
        case s.Declaration(_, unit, exported, text, ours):
            return [name, unit, "exported" if exported else "", "ours" if ours else "", _Text(text)]
        case s.Input(_, unit, per, operator, bound, text, default, reason, kind, ours):
            assumed = _clause("assume", default, _required(reason)) if default else []
            head = [
                name,
                unit,
                "input",
                f"per {per}" if per else "",
                kind,
                "ours" if ours else "",
                operator,
            ]
            return [*head, bound, _Text(text), *assumed]
    assert isinstance(item, s.IndexDeclaration)
    filtered: list[_Piece] = ["where", item.filter] if item.filter else []
    column = f"as {item.column}" if item.column else None
    return [f"{item.name} in {item.domain}", column, _owner(item), *filtered, _Text(item.text)]


def _owner(index: s.IndexDeclaration) -> str:
    if index.owner:
        return f"of {show(index.owner)}"
    if index.days:
        return f"from {index.days[0]} to {index.days[1]}"
    if index.last:
        return f"of the last {index.last} {index.period}s"
    how = "earlier in" if index.earlier else "overlapping" if index.period == "interval" else "of"
    return f"{how} the {index.period}" if index.period else ""


def _claims(item: s.Statement) -> Iterator[_Piece]:
    match item:
        case s.Identity(title, assumption, reason):
            yield from (f"identity {_quote(title)}", *_clause("assume", assumption), _Text(reason))
        case s.Unknown(quantity, least, text):
            yield from ("unknown", quantity, ">=", least, _Text(text))
        case s.Range(assumed, text):
            yield from (f"range without {show(assumed)}", _required(text))
        case s.Departure(target, first, last, text):
            yield from (f"departure from {show(target)} {first} to {last}", _required(text))
        case s.Defect(code, symbol, in_print, text):
            yield from (f"defect {code}", symbol, "in print" if in_print else "", _required(text))
        case s.Example(title, day, time, reading):
            yield from ("example", _required(title), f"at {day}" if day else "", time)
            yield f"reading {reading}" if reading else ""
        case s.Members(domain, owner, names):
            yield from (
                f"members {domain} of {owner}:" if owner else f"members {domain}:",
                ", ".join(names),
            )
        case s.Given(target, value):
            yield f"given {show(target)} = {show(value)}"
        case s.Expect(target, value):
            outcome = f"is {value}" if isinstance(value, str) else f"= {show(value)}"
            yield f"expect {show(target)} {outcome}"
        case s.Figure(title, target, across, first, last, step):
            yield f"figure {_quote(title)} {show(target)} against {show(across)}"
            yield f"from {show(first)} to {show(last)} by {show(step)}"
        case s.Series(target, value):
            yield f"with {show(target)} = {show(value)}"


def _history(item: s.Statement) -> Iterator[_Piece]:
    match item:
        case r.Revision(name, title):
            yield from (f"revision {name}", _required(title))
        case r.Status(status):
            yield f"status {status}"
        case r.Effective(None, _, event):
            yield from ("effective upon", _required(event))
        case r.Effective(first, last):
            yield f"effective {first}" if first == last else f"effective between {first} and {last}"
        case r.ApprovedBy(day):
            yield f"approved by {day}"
        case r.Field(name, text):
            yield from (f"field {_quote(name)}", _required(text))
        case r.Follows(name):
            yield f"follows {name}"
        case r.Dated(before, day):
            yield f"{'before' if before else 'from'} {day or 'it'}"
        case r.Within(places):
            yield "in " + ", ".join(" ".join(map(_target, place.steps)) for place in places)
        case r.Delete(targets):
            yield "delete " + ", ".join(map(_target, targets))
        case r.Change(old, new):
            yield from ("change", old, *_clause("to", new))
        case r.Rename(old_name, new_name, bus):
            yield f"rename {'bus ' * bus}{old_name} to {new_name}"


def _target(target: r.Target) -> str:
    name = target.name
    text = show(name) if isinstance(name, Expr) else _quote(name) if target.quoted else name
    return text if target.kind == "symbol" else f"{target.kind} {text}".rstrip()
