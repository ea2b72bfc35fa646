"""Prints a formula, on one line or folded to a width."""

from hubspec.language import expressions as e

_LEVELS = {"or": 1, "and": 2, "not": 3, "in": 4, "+": 5, "-": 5, "*": 6, "/": 6}
_COMPARISON, _SIGN, _ATOM = 4, 7, 8


def show(expression: e.Expr) -> str:
    """The formula on one line."""
    return _print(expression, 10**9, None)


def fold(node: e.Expr, room: int, indent: int) -> str:
    """The formula in `room` columns, with further lines indented by `indent`."""
    flat = show(node)
    return flat if len(flat) <= room else _print(node, room, indent)


def level_of(node: e.Expr) -> int:
    match node:
        case e.Binary(operator):
            return _LEVELS.get(operator, _COMPARISON)
        case e.Unary(operator):
            return _LEVELS["not"] if operator == "not" else _SIGN
    return _ATOM


def chain_of(node: e.Binary) -> list[tuple[str, e.Expr, int]]:
    """Each operand with the operator before it, and the level below which it needs brackets."""
    match node:
        case e.Binary("and", e.Binary(first, low, middle), e.Binary(second, again, high)) if (
            middle == again and {first, second} <= {"<", "<=", ">", ">="}
        ):
            return [("", low, 5), (first, middle, 5), (second, high, 5)]
    level = level_of(node)
    left = node.left
    if isinstance(left, e.Binary) and level_of(left) == level > _COMPARISON:
        return [*chain_of(left), (node.operator, node.right, level + 1)]
    least = level + 1 if level == _COMPARISON else level
    return [("", left, least), (node.operator, node.right, level + 1)]


def _print(node: e.Expr, room: int, indent: int | None) -> str:
    def part(child: e.Expr, used: int, least: int = 0) -> str:
        bracketed = level_of(child) < least
        used += 1 if bracketed else 0
        text = fold(child, room - used, (indent or 0) + used)
        return f"({text})" if bracketed else text

    def arguments(head: str, terms: tuple[e.Expr, ...], tail: str = "") -> str:
        gap = " " if indent is None else "\n" + " " * (indent + len(head) + 1)
        return f"{head}({f',{gap}'.join(part(term, len(head) + 1) for term in terms)}{tail})"

    match node:
        case e.Number(digits, unit):
            return digits + (unit if unit in ("", "%") else f" {unit}")
        case e.Truth(value):
            return str(value).lower()
        case e.Hole(name):
            return f"?{name}"
        case e.Ref(name, subscripts):
            inside = ", ".join(part(each, 0) for each in subscripts)
            return f"{name}[{inside}]" if subscripts else name
        case e.Unary(operator, operand):
            sign = "not " if operator == "not" else operator
            return sign + part(operand, len(sign), level_of(node))
        case e.Binary():
            (_, first, least), *rest = chain_of(node)
            text = part(first, 0, least)
            for operator, operand, least in rest:
                piece = f"{operator} {part(operand, len(operator) + 1, least)}"
                used = len(text.rpartition("\n")[2]) - ((indent or 0) if "\n" in text else 0)
                fits = "\n" not in piece and used + 1 + len(piece) <= room
                if indent is None or fits or operator in ("=", "!=", "in"):
                    text += f" {piece}"
                else:
                    text += f"\n{' ' * indent}{piece}"
            return text
        case e.Call(function, terms):
            return arguments(function, terms)
        case e.Aggregate(function, index, condition, terms, if_empty):
            where = f" where {show(condition)}" if condition else ""
            head = f"{function}[{show(index)}{where}]"
            tail = f" else {show(if_empty)}" if if_empty else ""
            return arguments(head, terms, tail) if terms else head
    raise TypeError(f"cannot print {type(node).__name__}")
