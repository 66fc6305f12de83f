"""The wording of rules, remarks, findings, symbols and extras."""

import re

from relayset.documents._figures import significant
from relayset.documents._reasons._findings import FINDINGS
from relayset.documents._reasons._rules import EXTRAS, REMARKS, RULES, SYMBOLS
from relayset.grid._coefficients import MEANINGS
from relayset.grid._problems import Lang
from relayset.grid._results import Facts, Finding, Remark

_FIELD = re.compile(r"\{(\w+)\}")
_STAGED = re.compile(r"([ZI]'?_op)(I|II|III|IV)")


def rule_text(rule: str, lang: Lang) -> str:
    return RULES[rule].say(lang) if rule in RULES else rule


def remark_text(remark: Remark, lang: Lang) -> str:
    return _filled(REMARKS[remark.rule].say(lang), remark.facts) if remark.rule in REMARKS else remark.rule


def finding_text(finding: Finding, lang: Lang) -> str:
    if finding.cause not in FINDINGS:
        return finding.cause
    unit = "Ω" if finding.function in ("phase_distance", "ground_distance") else "A"
    facts = {"other": finding.other or "", "unit": unit, **finding.facts}
    if finding.kind == "coefficient":
        facts["label"] = MEANINGS[str(facts["name"])].label.say(lang)
    if "held" in facts:
        facts["held"] = rule_text(str(facts["held"]), lang)
    return _filled(FINDINGS[finding.cause].say(lang), facts)


def symbol_text(symbol: str, lang: Lang) -> str:
    staged = _STAGED.fullmatch(symbol)
    text = SYMBOLS.get(staged[1] if staged else symbol)
    return text.say(lang) if text else ""


def extra_text(key: str, lang: Lang) -> str:
    return EXTRAS[key].say(lang) if key in EXTRAS else key


def _filled(text: str, facts: Facts) -> str:
    def shown(match: re.Match[str]) -> str:
        value = facts[match[1]]
        return value if isinstance(value, str) else str(significant(value))

    return _FIELD.sub(shown, text)
