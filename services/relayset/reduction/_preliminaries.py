"""Clause 5: the tests that come before the parameters, and what they mean for the choice of frequency (4.6)."""

from collections.abc import Iterator

from relayset.grid._linetest import LineTest
from relayset.grid._phasing import verdicts
from relayset.grid._problems import Text
from relayset.grid._reduction import Notice
from relayset.phasor._tones import SAME_HZ
from relayset.reduction._plan import Plan, used
from relayset.reduction._wording import notice

# The standard gives none of these.
_POOR_INSULATION_MOHM = 1.0
_NO_INDUCTION = {"voltage_earthed": 1.0, "voltage_open": 1.0, "current": 0.01}
_SAFE_V = 36.0


def notices(test: LineTest, plan: Plan) -> Iterator[Notice]:
    for row, verdict in zip(test.phasing, verdicts(test.phasing), strict=True):
        if verdict.outcome != "correct":
            yield notice("phasing", "error", "5.3.1" if verdict.method == "dc" else "5.3.2", *verdict.message)
        elif row.method == "insulation" and row.far_open < _POOR_INSULATION_MOHM:
            letter, value = row.phase.upper(), f"{row.far_open:g} MΩ"
            en, zh = f"Phase {letter} has an insulation of only {value}.", f"{letter} 相绝缘电阻仅 {value}。"
            yield notice("insulation", "warning", "5.3.2", en, zh)
    done = {row.kind for row in test.induced}
    lacking = [
        name
        for name, present in (
            (Text("induced voltage", "感应电压"), done - {"current"}),
            (Text("induced current", "感应电流"), "current" in done),
            (Text("insulation", "绝缘电阻"), any(row.method == "insulation" for row in test.phasing)),
            (Text("identification of all three phases", "三相核相"), {row.phase for row in test.phasing} >= set("abc")),
            (Text("DC resistance, which checks the AC one", "直流电阻（用于核对交流电阻）"), test.dc),
        )
        if not present
    ]
    if lacking:
        en, zh = ", ".join(name.en for name in lacking), "、".join(name.zh for name in lacking)
        yield notice("not_recorded", "info", "4.3, 4.4", f"The record lacks: {en}.", f"记录中缺少：{zh}。")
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
