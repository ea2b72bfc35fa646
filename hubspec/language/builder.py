"""Turns Lark's parse tree into our own nodes."""

import re
from collections.abc import Hashable
from dataclasses import fields, replace
from datetime import date
from functools import cache, partial
from typing import Any, cast, get_origin

from lark import Token, Tree

from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.nodes import Node
from hubspec.language.source import RuleError, Source, Span

FORMAT = "1"
MOST_PERIODS_BACK, MOST_DAYS = 366, 3660
_PLAIN_SIGNS = {"≠": "!=", "≤": "<=", "≥": ">=", "−": "-", "–": "-", "Sum": "Σ", "∑": "Σ"}
_FLAG_TOKENS = ("EXPORTED", "OURS", "DEFAULT", "IN_PRINT", "OF_THE_MARKET")

# The rules of the grammar whose children are their node's fields, in order.
_NODES: dict[str, type[Node]] = {
    "number": e.Number,
    "unary": e.Unary,
    "format": s.Format,
    "section": s.Section,
    "paragraph": s.Paragraph,
    "method": s.Method,
    "apply_to_every": s.Apply,
    "term": s.Term,
    "printed": s.Printed,
    "domain": s.Domain,
    "charge": s.Charge,
    "constant": s.Constant,
    "hub": s.Hub,
    "definition": s.Definition,
    "where": s.Where,
    "readings": s.Readings,
    "reading": s.Reading,
    "identity": s.Identity,
    "range": s.Range,
    "departure": s.Departure,
    "defect": s.Defect,
    "members": s.Members,
    "given": s.Given,
    "expect": s.Expect,
    "series": s.Series,
    "revision": r.Revision,
    "approved": r.ApprovedBy,
    "field": r.Field,
    "follows": r.Follows,
    "change": r.Change,
    "rename": r.Rename,
}
# Those whose children, all together, are their node's one field.
_LISTS: dict[str, type[Node]] = {
    "start": s.Document,
    "written_by": s.WrittenBy,
    "variables": s.Variables,
    "insert": r.Insert,
    "replace": r.Replace,
    "delete": r.Delete,
    "place": r.Place,
}


def build(tree: Tree[Token] | Token | None, source: Source) -> Any:
    if tree is None:
        return None
    if isinstance(tree, Token):
        return _token(tree, source)
    children = [x for x in tree.children if not (isinstance(x, Token) and x.type == "_NL")]
    rule, values, meta = str(tree.data), [build(x, source) for x in children], tree.meta
    if meta.empty:
        span = source.at(1, 1, width=0)
    else:
        end = meta.end_line or meta.line, meta.end_column or meta.column
        span = Span(source, meta.line, meta.column, *end)
    if fault := _fault(rule, values):
        raise RuleError("syntax", fault[0], span, fault[1])
    if rule in _NODES:
        return _node(span, _NODES[rule], *values)
    if rule in _LISTS:
        return _node(span, _LISTS[rule], tuple(values))
    if rule in ("step", "removable"):
        is_quoted = isinstance(last := children[-1], Token) and last.type == "STRING"
        return r.Target(values[0], "".join(values[1:]), is_quoted, span=span)
    return _rearranged(rule, values, span)


def _token(token: Token, source: Source) -> str | bool | date:
    match token.type:
        case "STRING":
            return " ".join(re.sub(r"\\(.)", r"\1", token[1:-1]).split())
        case "COMPARISON" | "MINUS" | "AGGREGATE":
            return _PLAIN_SIGNS.get(token, str(token))
        case "DAY":
            try:
                return date.fromisoformat(token)
            except ValueError:
                span = source.at(token.line or 1, token.column or 1, len(token))
                message = f"{token} is not a day"
                raise RuleError("syntax", message, span, "write YYYY-MM-DD") from None
    return True if token.type in _FLAG_TOKENS else str(token)


def _node(span: Span, kind: type[Node], *values: Any) -> Node:
    """A node from the values of its fields, in order. A block's items come last."""
    own, items = (values[:-1], {"items": values[-1]}) if issubclass(kind, s.Block) else (values, {})
    pairs = zip(own, _blanks(cast(Hashable, kind)), strict=False)
    return kind(*(blank if value is None else value for value, blank in pairs), **items, span=span)


@cache
def _blanks(kind: Any) -> list[object]:
    """What each field holds when the text leaves it out: "", False, () or else None."""
    types = (get_origin(each.type) or each.type for each in fields(kind) if not each.kw_only)
    blanks: dict[object, object] = {str: "", bool: False, tuple: ()}
    return [blanks.get(each) for each in types]


def _fault(rule: str, values: list[Any]) -> tuple[str, str] | None:
    """The message and remedy for a statement that parses, but is not allowed."""
    match rule, values:
        case "format", [version] if version != FORMAT:
            message = f"this file is in format {version}; this hubspec reads format {FORMAT}"
            return message, "upgrade hubspec"
        case "bus", [row, _, _, unit] if unit != "kV" or not row.isdigit():
            return "this is not a bus row", "write: 1 ANASW 345 kV"
        case "input", [_, _, _, kind, *_, default] if kind and default:
            message = f"a {kind} input is 0 where it is absent, and takes no other default"
            return message, f"remove `{kind}` or `assume`"
        case "last", [count, _] if not (count.isdigit() and 0 < int(count) <= MOST_PERIODS_BACK):
            remedy = f"write a whole number from 1 to {MOST_PERIODS_BACK}"
            return f"an index cannot look back {count}", remedy
        case "days", [first, last] if not 0 <= (last - first).days < MOST_DAYS:
            message = f"a period runs forward, for at most {MOST_DAYS:,} days"
            return message, "check its first and last day"
        case "unknown", [_, operator, *_] if operator != ">=":
            remedy = "write, for example: unknown RTRDP >= 0 $/MWh"
            return "an unknown takes its least value", remedy
        case "status", [_, *words] if (status := " ".join(words)) not in r.STATUSES:
            return f"{status} is not a status", f"write {listed(r.STATUSES, 'or')}"
        case "effective", [first, last] if first > last:
            return "these days are out of order", "swap them"
    return None


def _rearranged(rule: str, values: list[Any], span: Span) -> object:
    """What a rule gives if its children are not simply its node's fields."""
    node = partial(_node, span)
    match rule, values:
        case (("ref" | "subscript"), [name, *subscripts]):
            return node(e.Ref, name, tuple(subscripts))
        case "binary", [left, operator, right]:
            return node(e.Binary, operator, left, right)
        case "chain", [low, first, middle, second, high]:
            below, above = node(e.Binary, first, low, middle), node(e.Binary, second, middle, high)
            return node(e.Binary, "and", below, above)
        case "truth", [word]:
            return node(e.Truth, word == "true")
        case "hole", [name]:
            return node(e.Hole, name[1:])
        case "call", [function, *arguments]:
            return node(e.Call, function, tuple(each for each in arguments if each is not None))
        case "aggregate", [function, index, condition, operands]:
            *terms, if_empty = operands or (None,)
            return node(e.Aggregate, function, index, condition, tuple(terms), if_empty)

        case "apply", [title, members]:
            return node(s.Apply, title, None, members)
        case "provenance", [*words, text]:
            return node(s.Provenance, " ".join(words), text)
        case "bus", [row, name, kv, _]:
            return node(s.Bus, row, name, kv)
        case "last_case", [target, value]:
            return s.Definition(target, value, otherwise=True, span=span)
        case "declaration", [target, [unit], exported, ours, text]:
            return node(s.Declaration, target, unit, exported, text, ours)
        case "input", [target, [unit], per, kind, ours, bound, text, default]:
            bound, default = bound or (None, None), default or (None, None)
            return node(s.Input, target, unit, per, *bound, text, *default, kind, ours)
        case "index", [name, domain, column, owned, condition, text]:
            unowned = s.IndexDeclaration(name, domain, None, "", condition, text or "", span=span)
            return replace(unowned, column=column or "", **(owned or {}))
        case "owner", [owner]:
            return {"owner": owner}
        case (("period" | "earlier"), [period]):
            return {"period": period, "earlier": rule == "earlier"}
        case "last", [count, periods]:
            return {"period": periods.removesuffix("s"), "last": int(count)}
        case "days", [first, last]:
            return {"days": (first, last)}
        case "unknown", [quantity, _, least, text]:
            return node(s.Unknown, quantity, least, text)
        case "example", [title, day, time, reading, *lines]:
            return node(s.Example, title, day, time, reading, tuple(lines))
        case "figure", [_, title, target, across, first, last, step, *series]:
            return node(s.Figure, title, target, across, first, last, step, tuple(series))

        case "status", [_, *words]:
            return node(r.Status, " ".join(words))
        case "effective", days:
            return node(r.Effective, days[0], days[-1])
        case "awaiting", [event]:
            return node(r.Effective, None, None, event)
        case (("before" | "since"), [*day, items]):
            return node(r.Dated, rule == "before", day[0] if day else None, items)
        case "within", [*places, items]:
            return node(r.Within, tuple(places), items)
        case "rename_bus", [old, new]:
            return r.Rename(old, new, bus=True, span=span)
        case (("symbol" | "case"), [expression]):
            return node(r.Target, rule, expression)
    return tuple(values)  # a plain list: block, refs, names, operands and the like
