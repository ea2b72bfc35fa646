"""Word's own equations (OMML), as the one line of text in which the Protocols print a formula."""

from collections.abc import Callable
from dataclasses import replace

from hubspec.documents.lines import Run
from hubspec.documents.text import SIGMA, subscript, superscript
from hubspec.documents.word.package import Element, local_name, setting

STRUCTURES = ("d", "f", "nary", "sSub", "sSup", "sSubSup", "limLow", "limUpp", "rad", "eqArr")


def structure_runs(node: Element, own: Run, read: Callable[[Element], list[Run]]) -> list[Run]:
    """The runs of a fraction, a Σ or the like.

    `own` says who tracked the structure itself, and `read` gives the runs inside a part.
    """

    def sign(text: str) -> list[Run]:
        return [replace(own, text=text)]

    def parts(name: str) -> list[list[Run]]:
        return [read(child) for child in node if local_name(child) == name]

    def part(name: str, style: Callable[[str], str] = str) -> list[Run]:
        return [replace(run, text=style(run.text)) for runs in parts(name) for run in runs]

    def bracketed(runs: list[Run]) -> list[Run]:
        return [*sign("("), *runs, *sign(")")]

    match local_name(node):
        case "d":
            between = sign(setting(node, "dPr/sepChr", ","))
            inside = [run for runs in parts("e") for run in (*between, *runs)][1:]
            ends = (setting(node, "dPr/begChr", "("), setting(node, "dPr/endChr", ")"))
            return [*sign(ends[0]), *inside, *sign(ends[1])]
        case "f":
            return bracketed([*bracketed(part("num")), *sign("/"), *bracketed(part("den"))])
        case "rad":
            return [*sign("sqrt"), *bracketed(part("e"))]
        case "nary":
            operator = setting(node, "naryPr/chr", "∫").replace("∑", SIGMA)
            body = part("e")
            text = "".join(run.text for run in body)
            # A bracket opened inside may close later, where a formula runs over several lines.
            whole = text.strip() and text.count("(") == text.count(")")
            return [*sign(operator), *part("sub", subscript), *(bracketed(body) if whole else body)]
        case "eqArr":  # a Σ stacked on its index
            first, *rest = parts("e") or [[]]
            is_sum = "".join(run.text for run in first).strip() in (SIGMA, "∑")
            style = subscript if is_sum else " {}".format
            return [*first, *(replace(run, text=style(run.text)) for row in rest for run in row)]
        case "limLow":
            return [*part("e"), *part("lim", subscript)]
    return [*part("e"), *part("sub", subscript), *part("sup", superscript)]
