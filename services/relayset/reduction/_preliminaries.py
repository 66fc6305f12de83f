"""Clause 5: the tests that come before the parameters, and what they mean for the choice of frequency (4.6)."""

from collections.abc import Iterator
from typing import Literal

from relayset.grid._linetest import LineTest, Phasing
from relayset.grid._problems import Text
from relayset.grid._reduction import Notice, Verdict
from relayset.phasor._tones import SAME_HZ
from relayset.reduction._plan import Plan, used
from relayset.reduction._wording import notice

_Outcome = Literal["correct", "crossed_or_broken", "earthed_or_crossed", "broken", "earthed"]

# The standard says only "zero" and "none".
_NO_CURRENT_A, _NO_CURRENT_SHARE = 0.001, 0.05
_NO_INSULATION_MOHM = 0.05
_NO_INDUCTION = {"voltage_earthed": 1.0, "voltage_open": 1.0, "current": 0.01}
_SAFE_V = 36.0

_MEANING: dict[_Outcome, Text] = {
    "correct": Text("is the same at both ends, whole and insulated.", "两端相别一致，无断线，无接地。"),
    "crossed_or_broken": Text(
        "is labelled differently at the far end, or is broken.", "两端相别标识不一致，或线路有断开点。"
    ),
    "earthed_or_crossed": Text(
        "is labelled differently at the far end, or is earthed on the way.", "两端相别标识不一致，或沿线有接地点。"
    ),
    "broken": Text("is broken.", "线路有断开点。"),
    "earthed": Text("is earthed on the way.", "沿线有接地点。"),
}


def verdicts(test: LineTest) -> Iterator[Verdict]:
    currents = [value for row in test.phasing if row.method == "dc" for value in (row.far_open, row.far_earthed)]
    for row in test.phasing:
        outcome = _outcome(row, max(_NO_CURRENT_A, _NO_CURRENT_SHARE * max(currents, default=0)))
        letter, meaning = row.phase.upper(), _MEANING[outcome]
        message = Text(f"Phase {letter} {meaning.en}", f"{letter} 相{meaning.zh}")
        yield Verdict(method=row.method, phase=row.phase, outcome=outcome, message=message)


def _outcome(row: Phasing, no_current_a: float) -> _Outcome:
    if row.method == "dc":  # 5.3.1
        if row.far_open > no_current_a:
            return "earthed"
        return "correct" if row.far_earthed > no_current_a else "crossed_or_broken"
    if row.far_open < _NO_INSULATION_MOHM:  # 5.3.2
        return "earthed_or_crossed"
    return "correct" if row.far_earthed < _NO_INSULATION_MOHM else "broken"


def notices(test: LineTest, plan: Plan) -> Iterator[Notice]:
    for verdict in verdicts(test):
        if verdict.outcome != "correct":
            yield notice("phasing", "error", "5.3.1" if verdict.method == "dc" else "5.3.2", *verdict.message)
    done = {row.kind for row in test.induced}
    lacking = [
        name
        for name, present in (
            (Text("induced voltage", "感应电压"), done - {"current"}),
            (Text("induced current", "感应电流"), "current" in done),
            (Text("insulation", "绝缘电阻"), any(row.method == "insulation" for row in test.phasing)),
            (Text("identification of all three phases", "三相核相"), {row.phase for row in test.phasing} >= set("abc")),
        )
        if not present
    ]
    if lacking:
        en, zh = ", ".join(name.en for name in lacking), "、".join(name.zh for name in lacking)
        yield notice("not_recorded", "info", "4.3", f"The record lacks: {en}.", f"记录中缺少：{zh}。")
    highest = max((row.ac + abs(row.dc or 0) for row in test.induced if row.kind != "current"), default=0)
    if highest > _SAFE_V:
        en = f"The induced voltage reaches {highest:.4g} V. Change the wiring only with both ends earthed."
        yield notice("induced_voltage", "info", "10.1.4", en, f"感应电压达 {highest:.4g} V，改接线时线路两端必须接地。")
    yield from _frequency_advice(test, plan)


def _frequency_advice(test: LineTest, plan: Plan) -> Iterator[Notice]:
    hz = test.system_hz
    offsets = {abs(one - hz) for rows in plan.values() for one in used(list(rows), hz)}
    induced = any(row.ac > _NO_INDUCTION[row.kind] for row in test.induced)
    at_system, pair = any(offset < SAME_HZ for offset in offsets), f"{hz - 5:g} Hz, {hz + 5:g} Hz"
    if induced and (at_system or not offsets):
        en = f"The line has power-frequency induction, so it must be measured on both sides of {hz:g} Hz ({pair})."
        zh = f"线路存在工频感应，应采用异频法在 {hz:g} Hz 两侧测量（{pair}）。"
        yield notice("frequency", "error" if at_system else "info", "4.6.2", en, zh)
    elif at_system and not test.induced:
        en = f"Measuring at {hz:g} Hz is sound only on a line with no induction, and the record does not show that."
        yield notice(
            "frequency", "info", "4.6.1", en, f"仅在线路无工频感应时才可用 {hz:g} Hz 测量，而记录未说明感应情况。"
        )
    elif test.induced and not offsets:
        en = f"The line has no induction, so it may be measured at {hz:g} Hz."
        yield notice("frequency", "info", "4.6.1", en, f"线路无工频感应，可直接用 {hz:g} Hz 测量。")
    if any(offset >= SAME_HZ and not 2.4 <= offset <= 10.1 for offset in offsets):
        en = "The test frequencies usually lie 2.5 to 10 Hz from the system's, and these do not."
        yield notice("frequency", "warning", "4.6.2", en, "测量频率与工频的偏差通常取 2.5～10 Hz，本次不在此范围。")
