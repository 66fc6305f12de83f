"""A bound, a sensitivity check or an extra, as one row of the report's working."""

from typing import NamedTuple

from markupsafe import Markup

from relayset.documents._dossier import Dossier
from relayset.documents._figures import comparison, quantity, significant
from relayset.documents._formula import formula_html, in_numbers, symbols
from relayset.documents._reasons import extra_text, rule_text
from relayset.documents._settings_tables import extra_value
from relayset.documents._words import STATUS_NAMES, clause_text, party_text
from relayset.grid._results import Bound, Extra, Party, Sensitivity, Setting, Status


class Working(NamedTuple):
    rule: str
    clause: str
    other: Party | None
    other_text: str
    formula: Markup
    numbers: str  # empty where they would only repeat the result
    evidence: str
    result: str
    status: Status
    verdict: str


def _relation(bound: Bound, unit: str) -> str:
    """A stage reaches farther with more ohms, but with fewer amperes."""
    if bound.sense in ("must_reach", "must_not_reach"):
        return "≥" if (bound.sense == "must_reach") == (unit != "A") else "≤"
    return {"not_before": "≥", "not_after": "≤", "fixed": "="}[bound.sense]


def _row(item: Bound | Sensitivity, dossier: Dossier, result: str, status: Status) -> Working:
    lang, names = dossier.lang, symbols(item.formula)
    bare = not names or item.formula == f"{{{names[0]}}}"
    return Working(
        rule=rule_text(item.rule, lang),
        clause=clause_text(item.clause, lang),
        other=item.other,
        other_text=party_text(item.other, lang),
        formula=formula_html(item.formula, lang),
        numbers="" if bare else in_numbers(item.formula, item.inputs),
        evidence=dossier.evidence(item.evidence),
        result=result,
        status=status,
        verdict=STATUS_NAMES[status].say(lang),
    )


def bound_row(bound: Bound, unit: str, dossier: Dossier) -> Working:
    result = f"{_relation(bound, unit)} {quantity(significant(bound.value), unit)}"
    return _row(bound, dossier, result, bound.status)


def sensitivity_row(check: Sensitivity, dossier: Dossier) -> Working:
    return _row(check, dossier, comparison(check), "met" if check.met else "broken")


def extra_title(extra: Extra, dossier: Dossier) -> str:
    return (
        extra_text(extra.key, dossier.lang)
        + ("：" if dossier.lang == "zh" else ": ")
        + extra_value(extra, dossier.lang)
    )


def extra_row(extra: Extra, dossier: Dossier) -> Working:
    row = bound_row(extra.basis, extra.unit, dossier)
    return row._replace(status="met", verdict=STATUS_NAMES["decided"].say(dossier.lang))


def workings(setting: Setting) -> tuple[Bound | Sensitivity, ...]:
    trace = setting.trace
    return (*trace.bounds, *trace.times, *trace.sensitivities, *(extra.basis for extra in setting.extras))
