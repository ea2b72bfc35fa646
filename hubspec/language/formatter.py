"""Prints a rule file in its one canonical layout, keeping its comments."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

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


class _Clause(NamedTuple):
    """The word that starts a clause, and the room that all of the clause takes."""

    word: str
    length: int


_Piece = str | Expr | _Clause | Literal[False] | None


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
        self._write([verb, *_pieces(item, name_width)], indent)
        if isinstance(item, s.Identity | s.Range):
            self._write([item.claim], indent + STEP)
        elif isinstance(item, s.Block):
            self.items(item.items, indent + STEP)

    def _write(self, pieces: Iterable[_Piece], indent: int) -> None:
        line, hanging = " " * indent, " " * (indent + _CONTINUED)
        for piece in (each for each in pieces if each):
            line += " " if line.strip() else ""
            used = len(line.rpartition("\n")[2])
            if isinstance(piece, Expr):
                line += fold(piece, WIDTH - used, used if used > indent else len(hanging))
            elif isinstance(piece, _Text):
                line = _with_text(line, piece, used, hanging)
            elif isinstance(piece, _Clause):
                crowded = "\n" in line or used + piece.length > WIDTH
                line = (f"{line.rstrip()}\n{hanging}" if crowded else line) + piece.word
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


def _clause(word: str, *rest: str | Expr | None) -> list[_Piece]:
    """A clause that starts a new line unless all of it fits on this one."""
    if not any(rest):
        return []
    texts = (show(each) if isinstance(each, Expr) else each or "" for each in (word, *rest))
    return [_Clause(word, sum(len(text) + 1 for text in texts)), *rest]


def _names(refs: Iterable[Expr]) -> str:
    return ", ".join(map(show, refs))


def _row_name(item: s.Statement) -> str:
    return show(item.target) if isinstance(item, s.Declaration | s.Input) else ""


def _set_apart(before: s.Statement, item: s.Statement) -> bool:
    def spaced(each: s.Statement) -> bool:
        is_edit = isinstance(each, r.Insert | r.Replace)
        inner = each.items[0] if isinstance(each, s.Block) and is_edit else each
        return isinstance(inner, (*_SPACED, r.Revision, r.Dated, r.Within, s.Readings))

    goes_on = isinstance(item, (*_HEADER, s.Members, s.Given, s.Expect))
    return (isinstance(before, _HEADER) and not goes_on) or spaced(before) or spaced(item)


def _pieces(item: s.Statement, name_width: int) -> list[_Piece]:
    """A statement's own line, without the items under it. Empty pieces are left out."""
    name = _row_name(item).ljust(name_width + 1)
    match item:
        # The Protocols' own structure
        case s.Format(version):
            return [f"format {version}"]
        case s.Section(number, title):
            return [f"section {number} {_quote(title)}"]
        case s.Paragraph(label, text):
            return [f"paragraph {label}", _Text(text)]
        case s.Method(title, parameter, domain):
            return [f"method {_quote(title)}", parameter and f"for {parameter} in {domain}"]
        case s.Apply(method, None, members):
            return [f"apply {_quote(method)}", *_optional("to", _names(members))]
        case s.Apply(method, Expr() as every, members):
            exceptions = _optional("except", _names(members))
            return [f"apply {_quote(method)} to every {show(every)}", *exceptions]
        case s.Term(term, text):
            return [f"term {_quote(term)}", _required(text)]
        case s.Provenance(kind, text):
            return [kind, _required(text)]
        case s.Printed(symbol, text, reason):
            return [f"printed {show(symbol)} as", _required(text), _Text(reason)]
        case s.WrittenBy(revisions):
            return [f"written by {', '.join(revisions)}"]
        case s.Where() | s.Variables() | r.Insert() | r.Replace():
            return [type(item).__name__.lower()]

        # What formulas speak of
        case s.Domain(domain, text, patterns, of_the_market):
            named = _optional("named", ", ".join(map(_quote, patterns)))
            return [f"domain {domain}", _required(text), *named, of_the_market and "of the market"]
        case s.Charge(charge, title):
            return [f"charge {charge}", _required(title)]
        case s.Constant(constant, value, text):
            return [f"constant {constant} =", value, _required(text)]
        case s.Hub(hub, title, point, aliases, includes):
            return [
                f"hub {hub} {_quote(title)} settles as {point}",
                *_clause("called", ", ".join(map(_quote, aliases))),
                *_clause("includes", _names(includes)),
            ]
        case s.Bus(row, bus_name, kv):
            return [f"{row:<2} {bus_name:<8} {kv} kV"]

        # Formulas
        case s.Definition(target, value, guard, otherwise):
            return [f"{show(target)} =", value, *_clause("if", guard), otherwise and "otherwise"]
        case s.Declaration(_, unit, exported, text, ours):
            return [name, unit, exported and "exported", ours and "ours", _Text(text)]
        case s.Input(_, unit, per, operator, bound, text, default, reason, kind, ours):
            words = [name, unit, "input", *_optional("per", per), kind, ours and "ours"]
            assumed = _clause("assume", default, _required(reason)) if default else []
            return [*words, operator, bound, _Text(text), *assumed]
        case s.IndexDeclaration(index, domain, filter=condition, text=text, column=column):
            which = [_owner(item), *_optional("where", condition)]
            return [f"{index} in {domain}", *_optional("as", column), *which, _Text(text)]
        case s.Readings(question):
            return ["readings", _required(question)]
        case s.Reading(is_default, reading, reason):
            return [is_default and "default", f"reading {reading}", _required(reason)]

        # What is claimed of the formulas
        case s.Identity(title, assumption, reason):
            return [f"identity {_quote(title)}", *_clause("assume", assumption), _Text(reason)]
        case s.Unknown(quantity, least, text):
            return ["unknown", quantity, ">=", least, _Text(text)]
        case s.Range(assumed_input, text):
            return [f"range without {show(assumed_input)}", _required(text)]
        case s.Departure(target, first_day, last_day, text):
            return [f"departure from {show(target)} {first_day} to {last_day}", _required(text)]
        case s.Defect(code, subject, in_print, text):
            return [f"defect {code}", subject, in_print and "in print", _required(text)]
        case s.Example(title, day, time, reading):
            when = [f"at {day}", time] if day else []
            return ["example", _required(title), *when, *_optional("reading", reading)]
        case s.Members(domain, owner, names):
            whose = f"{domain} of {owner}" if owner else domain
            return [f"members {whose}:", ", ".join(names)]
        case s.Given(target, value):
            return [f"given {show(target)} = {show(value)}"]
        case s.Expect(target, expected):
            outcome = f"is {expected}" if isinstance(expected, str) else f"= {show(expected)}"
            return [f"expect {show(target)} {outcome}"]
        case s.Figure(title, target, across, first, last, step):
            steps = f"from {show(first)} to {show(last)} by {show(step)}"
            return [f"figure {_quote(title)} {show(target)} against {show(across)}", steps]
        case s.Series(target, value):
            return [f"with {show(target)} = {show(value)}"]

        # Revisions
        case r.Revision(revision, title):
            return [f"revision {revision}", _required(title)]
        case r.Status(status):
            return [f"status {status}"]
        case r.Effective(None, _, event):
            return ["effective upon", _required(event)]
        case r.Effective(earliest, latest):
            days = f"{earliest}" if earliest == latest else f"between {earliest} and {latest}"
            return ["effective", days]
        case r.ApprovedBy(day):
            return [f"approved by {day}"]
        case r.Field(field, text):
            return [f"field {_quote(field)}", _required(text)]
        case r.Follows(revision):
            return [f"follows {revision}"]
        case r.Dated(before, day):
            return ["before" if before else "from", f"{day or 'it'}"]
        case r.Within(places):
            return ["in", ", ".join(" ".join(map(_target, place.steps)) for place in places)]
        case r.Delete(targets):
            return ["delete", ", ".join(map(_target, targets))]
        case r.Change(old, new):
            return ["change", old, *_clause("to", new)]
        case r.Rename(old_name, new_name, is_bus):
            return ["rename", is_bus and "bus", f"{old_name} to {new_name}"]
    raise TypeError(f"cannot print {type(item).__name__}")


def _required(text: str) -> str:
    return _Text(text) if text else '""'


def _optional(word: str, piece: _Piece) -> list[_Piece]:
    return [word, piece] if piece else []


def _owner(index: s.IndexDeclaration) -> str:
    if index.owner:
        return f"of {show(index.owner)}"
    if index.days:
        return f"from {index.days[0]} to {index.days[1]}"
    if index.last:
        return f"of the last {index.last} {index.period}s"
    how = "earlier in" if index.earlier else "overlapping" if index.period == "interval" else "of"
    return f"{how} the {index.period}" if index.period else ""


def _target(target: r.Target) -> str:
    name = target.name
    text = show(name) if isinstance(name, Expr) else _quote(name) if target.quoted else name
    return text if target.kind == "symbol" else f"{target.kind} {text}".rstrip()
