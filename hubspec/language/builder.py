"""Turns Lark's parse tree into our own nodes, one case for each rule of the grammar."""

import re
from dataclasses import replace
from datetime import date
from typing import Any

from lark import Token, Tree

from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.nodes import Node
from hubspec.language.source import RuleError, Source, Span

FORMAT = "1"
_PLAIN = {"≠": "!=", "≤": "<=", "≥": ">=", "−": "-", "–": "-", "Sum": "Σ", "∑": "Σ"}
MOST_PERIODS_BACK, MOST_DAYS = 366, 3660


class _Quoted(str):
    """Text that stood in quotes."""


def build(tree: Tree[Token] | Token | None, source: Source) -> Any:
    if tree is None:
        return None
    if isinstance(tree, Token):
        return _token(tree, source)
    values = [build(child, source) for child in tree.children if not _is_layout(child)]
    meta = tree.meta
    corners = (1, 1, 1, 1) if meta.empty else (meta.line, meta.column, *_end(tree))
    span = Span(source, *corners)
    rule = str(tree.data)
    if rule not in ("step", "removable"):
        values = [value[:] if isinstance(value, _Quoted) else value for value in values]
    built = _expression(rule, values, span)
    for group in (_content, _claim, _revision):
        built = built if built is not None else group(rule, values, span)
    if built is None:
        return tuple(values)  # a plain list: block, refs, names, operands and the like
    return replace(built, span=span) if isinstance(built, Node) else built


def _is_layout(child: object) -> bool:
    return isinstance(child, Token) and child.type == "_NL"


def _end(tree: Tree[Token]) -> tuple[int, int]:
    return tree.meta.end_line or tree.meta.line, tree.meta.end_column or tree.meta.column


def _token(token: Token, source: Source) -> str | date:
    if token.type == "STRING":
        return _Quoted(" ".join(re.sub(r"\\(.)", r"\1", token[1:-1]).split()))
    if token.type != "DAY":
        plain = token.type in ("COMPARISON", "MINUS", "AGGREGATE")
        return _PLAIN.get(token, str(token)) if plain else str(token)
    try:
        return date.fromisoformat(token)
    except ValueError:
        line, column = token.line or 1, token.column or 1
        span = Span(source, line, column, line, column + len(token))
        raise RuleError("syntax", f"{token} is not a day", span, "write YYYY-MM-DD") from None


def _expression(rule: str, values: list[Any], span: Span) -> object:
    match rule, values:
        case "number", [digits, unit]:
            return e.Number(digits, unit or "")
        case "truth", [word]:
            return e.Truth(word == "true")
        case (("ref" | "subscript"), [name, *subscripts]):
            return e.Ref(name, tuple(subscripts))
        case "hole", [name]:
            return e.Hole(name[1:])
        case "unary", _:
            return e.Unary(*values)
        case "binary", [left, operator, right]:
            return e.Binary(operator, left, right)
        case "chain", [low, first, middle, second, high]:
            below = e.Binary(first, low, middle, span=span)
            return e.Binary("and", below, e.Binary(second, middle, high, span=span))
        case "call", [function, *arguments]:
            return e.Call(function, tuple(each for each in arguments if each is not None))
        case "aggregate", [function, index, condition, operands]:
            *terms, if_empty = operands or (None,)
            return e.Aggregate(function, index, condition, tuple(terms), if_empty)
    return None


def _content(rule: str, values: list[Any], span: Span) -> object:
    match rule, values:
        case "start", _:
            return s.Document(items=tuple(values))
        case "format", [version]:
            if version != FORMAT:
                message = f"this file is in format {version}; this hubspec reads format {FORMAT}"
                raise RuleError("syntax", message, span, "upgrade hubspec")
            return s.Format(version)
        case "section", [number, title, items]:
            return s.Section(number, title, items=items)
        case "paragraph", [label, text, items]:
            return s.Paragraph(label, text or "", items=items)
        case "method", [title, parameter, domain, items]:
            return s.Method(title, parameter or "", domain or "", items=items)
        case "apply", [title, members]:
            return s.Apply(title, None, members or ())
        case "apply_to_every", [title, domain, exceptions]:
            return s.Apply(title, domain, exceptions or ())
        case "term", _:
            return s.Term(*values)
        case "provenance", [*words, text]:
            return s.Provenance(" ".join(words), text)
        case "written_by", _:
            return s.WrittenBy(tuple(values))
        case "domain", [name, text, patterns, of_the_market]:
            return s.Domain(name, text, patterns or (), bool(of_the_market))
        case "printed", [symbol, text, reason]:
            return s.Printed(symbol, text, reason or "")
        case "charge", _:
            return s.Charge(*values)
        case "constant", _:
            return s.Constant(*values)
        case "hub", [name, title, point, aliases, includes, buses]:
            return s.Hub(name, title, point, aliases or (), includes or (), items=buses)
        case "bus", [row, name, kv, unit]:
            if unit != "kV" or not row.isdigit():
                raise RuleError("syntax", "this is not a bus row", span, "write: 1 ANASW 345 kV")
            return s.Bus(row, name, kv)
        case "definition", _:
            return s.Definition(*values)
        case "last_case", [target, value]:
            return s.Definition(target, value, otherwise=True)
        case "where", [items]:
            return s.Where(items=items)
        case "variables", _:
            return s.Variables(items=tuple(values))
        case "declaration", [target, [unit], exported, ours, text]:
            return s.Declaration(target, unit, bool(exported), text or "", bool(ours))
        case "input", [target, [unit], per, kind, ours, bound, text, default]:
            operator, limit = bound or ("", None)
            value, reason = default or (None, "")
            if kind and default:
                message = f"a {kind} input is 0 where it is absent, and takes no other default"
                raise RuleError("syntax", message, span, f"remove `{kind}` or `assume`")
            plain = s.Input(target, unit, per or "", operator, limit, text or "", value, reason)
            return replace(plain, kind=kind or "", ours=bool(ours))
        case "owner", [owner]:
            return {"owner": owner}
        case (("period" | "earlier"), [period]):
            return {"period": period, "earlier": rule == "earlier"}
        case "last", [count, periods]:
            if not (count.isdigit() and 0 < int(count) <= MOST_PERIODS_BACK):
                remedy = f"write a whole number from 1 to {MOST_PERIODS_BACK}"
                raise RuleError("syntax", f"an index cannot look back {count}", span, remedy)
            return {"period": periods.removesuffix("s"), "last": int(count)}
        case "days", [first, last]:
            if not 0 <= (last - first).days < MOST_DAYS:
                message = f"a period runs forward, for at most {MOST_DAYS:,} days"
                raise RuleError("syntax", message, span, "check its first and last day")
            return {"days": (first, last)}
        case "index", [name, domain, column, owned, condition, text]:
            unowned = s.IndexDeclaration(name, domain, None, "", condition, text or "")
            return replace(unowned, column=column or "", **(owned or {}))
        case "readings", [question, items]:
            return s.Readings(question, items=items)
        case "reading", [default, name, reason, items]:
            return s.Reading(bool(default), name, reason, items=items)
    return None


def _claim(rule: str, values: list[Any], span: Span) -> object:
    match rule, values:
        case "identity", [title, assumption, reason, claim]:
            return s.Identity(title, assumption, reason or "", claim)
        case "unknown", [quantity, operator, least, text]:
            if operator != ">=":
                remedy = "write, for example: unknown RTRDP >= 0 $/MWh"
                raise RuleError("syntax", "an unknown takes its least value", span, remedy)
            return s.Unknown(quantity, least, text or "")
        case "range", _:
            return s.Range(*values)
        case "departure", _:
            return s.Departure(*values)
        case "defect", [code, symbol, in_print, text]:
            return s.Defect(code, symbol, bool(in_print), text)
        case "example", [title, day, time, reading, *lines]:
            return s.Example(title, day, time or "", reading or "", items=tuple(lines))
        case "members", [domain, owner, names]:
            return s.Members(domain, owner or "", names or ())
        case "given", _:
            return s.Given(*values)
        case "expect", _:
            return s.Expect(*values)
        case "figure", [_, title, target, across, first, last, step, *series]:
            return s.Figure(title, target, across, first, last, step, items=tuple(series))
        case "series", _:
            return s.Series(*values)
    return None


def _revision(rule: str, values: list[Any], span: Span) -> object:
    match rule, values:
        case "revision", [name, title, items]:
            return r.Revision(name, title, items=items)
        case "status", [_, *words]:
            if (status := " ".join(words)) not in r.STATUSES:
                remedy = f"write {listed(r.STATUSES, 'or')}"
                raise RuleError("syntax", f"{status} is not a status", span, remedy)
            return r.Status(status)
        case "effective", _:
            if values[0] > values[-1]:
                raise RuleError("syntax", "these days are out of order", span, "swap them")
            return r.Effective(values[0], values[-1])
        case "awaiting", [event]:
            return r.Effective(None, None, event)
        case "approved", [day]:
            return r.ApprovedBy(day)
        case "field", _:
            return r.Field(*values)
        case "follows", [name]:
            return r.Follows(name)
        case (("before" | "since"), [*day, items]):
            return r.Dated(rule == "before", day[0] if day else None, items=items)
        case "within", [*places, items]:
            return r.Within(tuple(places), items=items)
        case "insert", _:
            return r.Insert(items=tuple(values))
        case "replace", _:
            return r.Replace(items=tuple(values))
        case "delete", _:
            return r.Delete(tuple(values))
        case "change", _:
            return r.Change(*values)
        case (("rename" | "rename_bus"), [old, new]):
            return r.Rename(old, new, rule == "rename_bus")
        case "place", _:
            return r.Place(tuple(values))
        case (("step" | "removable"), [kind, *name]):
            return r.Target(kind, "".join(name)[:], any(isinstance(n, _Quoted) for n in name))
        case (("symbol" | "case"), [expression]):
            return r.Target(rule, expression)
    return None
