"""The wording of rules, remarks, findings, symbols and extras."""

from relayset.grid._problems import Lang
from relayset.grid._results import Finding, Remark


def rule_text(rule: str, lang: Lang) -> str:
    return rule


def remark_text(remark: Remark, lang: Lang) -> str:
    return remark.rule


def finding_text(finding: Finding, lang: Lang) -> str:
    return finding.cause


def symbol_text(symbol: str, lang: Lang) -> str:
    return ""


def extra_text(key: str, lang: Lang) -> str:
    return key
