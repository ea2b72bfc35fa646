"""Sections that state their rules in words, where the rulebook's formulas stand for the text."""

import re
from dataclasses import replace

from hubspec.clock.periods import today
from hubspec.documents.sections import Filing, PrintedSection, Text
from hubspec.documents.text import plain
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.meaning import Meaning, review_meaning
from hubspec.reviewing.rules.checks import standing_faults
from hubspec.tracing.constants import figures_in
from hubspec.tracing.items import count_differing
from hubspec.tracing.parts import is_formalized, rule_section
from hubspec.tracing.trace import proposal_in_prose
from hubspec.tracing.versions import Baseline


def review_prose(baseline: Baseline, text: Text) -> tuple[str, Meaning | None]:
    """The proposed revision that the words state, if any, and the faults of the rules that they do.

    Only a section whose figures and tables are the rulebook's is taken to have its faults.
    """
    held = ((p, rule_section(p, baseline.program)) for p in text.sections if not p.boxes)
    titles = [
        own.title
        for p, own in held
        if own and is_formalized(own) and not count_differing(baseline.items(p))
    ]
    if not titles:
        return "", None
    day = baseline.rulebook.as_of or today()
    rules = replace(baseline.rulebook, as_of=day)
    for name in proposal_in_prose(baseline, text):
        meaning = review_meaning(rules, name, None, titles)
        own = [each for each in meaning.findings if each.introduced or each.title in titles]
        return name, replace(meaning, findings=own, is_whole=False)
    faults = standing_faults(rules, titles)
    return "", Meaning(day, faults, runs=True, is_whole=False) if faults else None


def likeliest_quote(finding: Finding, section: PrintedSection, filing: Filing) -> str:
    """The sentence with the most of the finding's figures and words.

    It is in the finding's section. A figure that the document only claims may be on its cover.
    """
    rule = re.sub(r"[A-Za-z_]\w*", " ", finding.quote)
    figures, words = figures_in(rule) - {0}, _words(finding.message)
    figures = figures or figures_in(finding.message)

    def shared(sentence: str) -> tuple[int, int]:
        return len(figures & figures_in(sentence)), len(words & _words(sentence))

    within = (p for p in filing.after.sections if f"{p.number}.".startswith(f"{section.number}."))
    texts = [p.text for each in within for p in each.passages[1:] if not p.place.boxes]
    if finding.introduced and finding.code == "example-fails":
        cover = filing.document.lines[: filing.cover.end]
        texts += ["".join(run.text for run in line.runs()) for line in cover]
    sentences = [s.strip() for text in texts for s in re.split(r"(?<=[a-z)]\.)\s+", plain(text))]
    best = max(sentences, key=shared, default="")
    return best if any(shared(best)) else section.passages[0].text


def _words(text: str) -> set[str]:
    return set(re.findall("[a-z]{5,}", text.lower()))
