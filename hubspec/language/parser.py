"""Parses a rule file, and words a syntax error for someone who is not a programmer."""

import io
import re
from functools import cache

import lark
from lark import Lark, Token
from lark.exceptions import UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.indenter import DedentError, Indenter

from hubspec.errors import did_you_mean, listed
from hubspec.language.builder import build
from hubspec.language.limits import check_size, too_deep
from hubspec.language.placement import check_placement
from hubspec.language.source import RuleError, Source, Span
from hubspec.language.statements import Document
from hubspec.storage import code_version, keep_sealed, sealed, shipped

_OPENERS = {")": "(", "]": "["}
_WORDS = {
    "_NL": "the end of the line",
    "$END": "the end of the file",
    "_INDENT": "an indented line",
    "_DEDENT": "the end of the block",
    "NAME": "a name",
    "LABEL": "a name",
    "NUMBER": "a number",
    "STRING": "text in quotes",
    "UNIT": "a unit such as $/MWh",
    "DAY": "a day such as 2025-04-01",
    "PARAGRAPH": "a label such as (4)",
    "COMPARISON": "a comparison",
}


class _Blocks(Indenter):
    NL_type = "_NL"
    OPEN_PAREN_types = ["LPAR", "LSQB"]  # noqa: RUF012
    CLOSE_PAREN_types = ["RPAR", "RSQB"]  # noqa: RUF012
    INDENT_type = "_INDENT"
    DEDENT_type = "_DEDENT"
    tab_len = 8


@cache
def _parser() -> Lark:
    path = shipped("grammar") / "rules.lark"
    entry = f"parser-{lark.__version__}-{code_version(['language'], [path])[:32]}"
    if stored := sealed(entry):
        return Lark.load(io.BytesIO(stored))
    grammar = path.read_text(encoding="utf-8")
    parser = Lark(grammar, parser="lalr", postlex=_Blocks(), propagate_positions=True)
    parser.save(saved := io.BytesIO())
    keep_sealed(entry, saved.getvalue())
    return parser


def parse(text: str, name: str = "<text>") -> Document:
    """The tree of a rule file. Raises RuleError at the first fault."""
    plain = text.removeprefix("\ufeff").replace("\xa0", " ")
    lines = re.split(r"\r\n?|\n", plain)
    source = Source(name, "\n".join(line.expandtabs(2) for line in lines).rstrip() + "\n")
    _check_brackets(source)
    parser = _parser().parse_interactive(source.text)
    last = Token("_NL", "", line=1, column=1, end_line=1, end_column=1)
    try:
        for last in parser.iter_parse():  # noqa: B007
            pass
        document: Document = build(parser.feed_eof(last), source)  # type: ignore[no-untyped-call]
    except UnexpectedInput as error:
        raise _syntax_error(error, source) from None
    except DedentError:
        span = source.at(last.end_line or 1, last.end_column or 1)
        message = "this line is not aligned with any line above it"
        raise RuleError("syntax", message, span, "indent it like the lines of its block") from None
    except RecursionError:
        raise too_deep(source.at(1, 1)) from None
    check_size(document)
    check_placement(document)
    return document


def _check_brackets(source: Source) -> None:
    # The parser would notice an open bracket only many lines later.
    def fault(offset: int, message: str, remedy: str) -> RuleError:
        line = source.text.count("\n", 0, offset) + 1
        span = source.at(line, offset - source.text.rfind("\n", 0, offset))
        return RuleError("unbalanced-brackets", message, span, remedy)

    opened: list[re.Match[str]] = []
    for mark in re.finditer(r'#[^\n]*|"(?:[^"\\]|\\.)*"|["()\[\]]', source.text):
        if mark[0] == '"':
            raise fault(mark.start(), "this quotation mark is never closed", 'end the text with "')
        if mark[0] in "([":
            opened.append(mark)
        elif mark[0] in _OPENERS:
            if not opened:
                raise fault(mark.start(), f"this {mark[0]} closes nothing", "remove it")
            if opened[-1][0] != _OPENERS[mark[0]]:
                break
            opened.pop()
    if opened:
        closer = ")" if opened[-1][0] == "(" else "]"
        message = f"this {opened[-1][0]} is never closed"
        raise fault(opened[-1].start(), message, f"add {closer} where it should end")


def _syntax_error(error: UnexpectedInput, source: Source) -> RuleError:
    line, column = max(error.line, 1), max(error.column, 1)
    if isinstance(error, UnexpectedToken):
        token, expected = error.token, error.accepts or error.expected
        layout = token.type in ("_NL", "$END", "_INDENT", "_DEDENT")
        found, width = (_WORDS[token.type], 1) if layout else (f"`{token}`", len(token))
        if token.type == "_INDENT":
            line, column = token.end_line or line, token.end_column or column
    else:
        assert isinstance(error, UnexpectedCharacters)
        found, width, expected = f"`{error.char}`", 1, error.allowed
    span = source.at(line, column, width)
    return RuleError("syntax", f"{found} cannot stand here", span, _remedy(span, expected))


def _remedy(span: Span, expected: set[str]) -> str:
    literals = {
        terminal.name: terminal.pattern.value
        for terminal in _parser().terminals
        if terminal.pattern.type == "str"
    }
    before = span.source.text.split("\n")[span.line - 1][: span.column - 1].split()
    if len(before) == 1 and (guess := did_you_mean(before[0], set(literals.values()) - {*before})):
        return guess
    if "SECTION" in expected and "PARAGRAPH" in expected:
        return "start a statement here, such as a formula, `section`, `paragraph` or `variables`"
    if {"NUMBER", "LPAR"} <= expected:
        return "a number, a name or a bracket belongs here"
    if "PLUS" in expected:
        return "an operator or the end of the formula belongs here"
    keywords = {name: name.lower().replace("_", " ").strip() for name in expected} | literals
    words = {_WORDS.get(name) or f"`{keywords[name]}`" for name in expected}
    return f"expected {listed(sorted(words), 'or')}"
