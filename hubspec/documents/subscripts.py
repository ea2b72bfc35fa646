"""Puts a formula's characters in one spelling, and finds subscripts that are set as plain text."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from hubspec.documents.text import END, SIGMA, SUB, joined, squashed, subscript, unmarked
from hubspec.language.expressions import Ref

_SIGNS = str.maketrans(
    dict.fromkeys("–—−‐‑‒", "-")
    | dict.fromkeys("∗×·⋅", "*")
    | {"∑": SIGMA, "≠": "!=", "≤": "<=", "≥": ">=", "÷": "/", "\xad": "", "\u200b": ""}
    | {"\u2061": "", "¬": ""}
)
# A hub's name may hold its voltages, as LRGV 138/345 does.
_WORD = r"[^\W\d]\w*(?:(?: (?=[0-9]+/[0-9])[0-9]+)?/[0-9]{2,3}\w*)?"
_HUB_NAME = re.compile(r"[A-Z]\w\D\w*\d\d\S*")
_ITEM = re.compile(rf"\s*(?:(\({_WORD}, ?{_WORD} ?\))|({_WORD}))")
_NAME = re.compile(rf"{SUB}[^{END}]*{END}|{SIGMA}|(?<![\w$])[^\W\d]\w*(?:/[0-9]{{2,3}}\w*)?")
_NOT_INDICES = frozenset({
    "if", "of", "in", "is", "or", "and", "not", "for", "the", "per", "to", "on", "at", "by", "as",
    "all", "from", "then", "else", "when", "plus", "less", "cost",
})  # fmt: skip
_GLUED_INDEX = re.compile(r"([A-Z][A-Z0-9_]{2,})([a-z]{1,3})(,|$)")
_OFFSET = re.compile(r"[-+] ?[0-9]{1,2}(?= ?(?:[,)]|$))")
# Max c (...) and Max (...) c, where an index that stood under the word has come loose.
_EXTREME_INDEX = re.compile(r"\b(Max|Min) ?([a-z])(?= ?\()")
_TRAILING_INDEX = re.compile(rf"(= (?:Max|Min))( ?\([^()]*\)) ?{SUB}?([a-z]){END}?$")
# A term in words may have subscripts too, as in "verifiable Startup Costs q, r, s".
_AFTER_WORDS = re.compile(r"(?<=[a-z]{4}) ?([a-z](?:, ?[a-z]{1,2})+)(?= ?(?:$|[-+*/)=]))")
_LIMIT = re.compile(r" (?:\([a-z], [a-z]\)|\w+)(?:, [a-z]{1,3}\b)*(?:=[0-9]+(?:,[0-9]+)?)?")
_FUNCTION = re.compile(r"(?i)max|min|abs|if")


def subscripts_in(marked: str) -> tuple[str, ...]:
    """The names in a subscript: three in `q, (j, k)`. A full stop is taken for a comma."""
    parts = (" ".join(part.split()) for part in re.split(r"[,.()]", unmarked(marked)))
    return tuple(
        word
        for part in parts
        for word in (part.split() if re.fullmatch(r"[a-z]{1,3}( [a-z]{1,3})+", part) else [part])
        if word
    )


def without_offset(name: str) -> str:
    """An index without its offset: h for h-1."""
    return _OFFSET.sub("", name).strip() if is_index(name) else name


def spelling_key(name: str) -> str:
    """A key that is equal for subscripts that differ only in case, spacing or a closing kV."""
    return squashed(name).removesuffix("kv")


def is_index(name: str) -> bool:
    """Whether a subscript ranges over things. Any other, such as DAM or North345, names one."""
    return name[:1].islower()


def members_of(symbol: Ref) -> tuple[str, ...]:
    """The spelling keys of the subscripts that name one thing, such as a hub."""
    return tuple(spelling_key(x.name) for x in symbol.subscripts if not is_index(x.name))


def symbol_of(symbol: Ref) -> str:
    """A symbol's name with its numbered subscripts: PRC3."""
    return symbol.name + "".join(each.name for each in symbol.subscripts if each.name.isdigit())


def is_symbol(name: str) -> bool:
    """Whether a name is a symbol, and not a term in words."""
    return " " not in name and not re.fullmatch(r"[A-Z]?[a-z]{3,}", name)


def plain_characters(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).replace("<>", "!=")
    text = re.sub(f"{SUB}([^{END}]*){END}", _trimmed, joined(text)).replace(SIGMA, f"{SIGMA} ")
    return re.sub(f" ?{SUB}", SUB, " ".join(joined(text).split()))


def _trimmed(found: re.Match[str]) -> str:
    """A subscript without the comma, bracket or sign that its author left inside it."""
    inside = found[1]
    depth = 0
    for at, character in enumerate(inside):
        depth += (character == "(") - (character == ")")
        is_limit = found.string[: found.start()].rstrip().endswith(SIGMA) or " where " in inside
        is_offset = at and _OFFSET.match(inside, at)
        if depth < 0 or (character in "=+*-]}" and not is_limit and not is_offset):
            inside = inside[:at]
            break
    kept = inside.rstrip(", \t\n(")
    rest = found[1][len(kept) :]
    return f"{subscript(kept.strip(', ' + chr(9)))}{rest}" if kept.strip(", \t") else found[1]


@dataclass(frozen=True)
class Vocabulary:
    """The symbols and subscripts that a document's variable tables list."""

    names: frozenset[str]
    subscripts: frozenset[str]

    @staticmethod
    def of(entries: Iterable[str]) -> "Vocabulary":
        names, subscripts = set[str](), set[str]()
        listed = list(map(plain_characters, entries))
        for entry in listed:
            if (glued := _GLUED_INDEX.match(entry)) and glued[2] in listed:
                entry = f"{glued[1]} {entry[glued.end(1) :]}"
            name, *rest = re.split(f"[ {SUB}]", entry, maxsplit=1)
            if not name.endswith(","):
                names.add(name)
                subscripts.update(subscripts_in("".join(rest)))
        return Vocabulary(frozenset(names - subscripts), frozenset(map(spelling_key, subscripts)))

    def _split(self, word: str) -> int:
        """Where a subscript that is glued to its symbol starts, as in TLMPy; 0 if none is."""
        if word in self.names:
            return 0
        ends = (n for n in range(len(word) - 1, 1, -1) if word[:n] in self.names)
        return next((n for n in ends if is_index(word[n:]) or _HUB_NAME.fullmatch(word[n:])), 0)

    def _is_subscript(self, word: str, is_first: bool, after: str) -> bool:
        if word in _NOT_INDICES or _FUNCTION.fullmatch(word) or after.startswith(SUB):
            return False
        has_a_row = word in self.names and (is_first or not word.islower())
        if is_index(word) and (len(word) <= 3 or has_a_row):
            return True
        is_listed = spelling_key(word) in self.subscripts
        if word.isupper() and not is_first:
            return is_listed and word not in self.names
        return is_listed or (is_first and bool(re.search("[0-9]", word)))

    def _end_of_subscripts(self, text: str, start: int) -> int:
        end = at = start
        while item := _ITEM.match(text, at):
            word = item[2] or subscripts_in(item[1])[0]
            if not self._is_subscript(word, end == start, text[item.end() :]):
                break
            if item[1] and not all(is_index(w) and len(w) == 1 for w in subscripts_in(item[1])):
                break
            end = item.end()
            if not (comma := re.match(r" ?,( ?,)?", text[end : end + 4])):
                break
            at = end + comma.end()
        return end

    def normalised(self, formula: str) -> str:
        """The formula in plain characters, with every subscript marked as one."""
        text, done, at = plain_characters(formula), "", 0
        text = _EXTREME_INDEX.sub(lambda m: m[1] + subscript(m[2]), text)
        text = _TRAILING_INDEX.sub(lambda m: m[1] + subscript(m[3]) + m[2], text)
        text = _AFTER_WORDS.sub(lambda m: subscript(m[1]), text)
        while found := _NAME.search(text, at):
            word, start, end = found[0], found.end(), found.end()
            if word == SIGMA:
                glued = _LIMIT.match(text, start)
                is_limit = glued and spelling_key(subscripts_in(glued[0])[0]) in self.subscripts
                end = glued.end() if glued and is_limit else end
            elif word[0] != SUB and is_symbol(word) and not is_index(word):
                if word.count("/") and not self._split(word):
                    start = end = found.start() + word.index("/")
                elif not text.startswith(SUB, end) and not _FUNCTION.fullmatch(word):
                    start = found.start() + (self._split(word) or len(word))
                    end = max(end, self._end_of_subscripts(text, start))
            done, at = done + text[at:start] + subscript(text[start:end].strip()), end
        return done + text[at:]
