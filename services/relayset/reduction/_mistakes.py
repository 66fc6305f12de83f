"""Wiring mistakes, each known by the mark that it leaves. They make the numbers meaningless, so they are refused."""

import cmath
from collections.abc import Iterator, Sequence
from math import degrees, pi
from statistics import median

from relayset.grid._linetest import LineTest
from relayset.grid._problems import Problem, Text
from relayset.grid._reduction import Reading
from relayset.phasor._long_line import FASTEST, from_tests, light_angle
from relayset.phasor._tones import SAME_HZ
from relayset.reduction._plan import SYSTEMS, Plan, System, tests_of
from relayset.reduction._readings import component, impedance, unbalance
from relayset.reduction._wording import refusal

_BALANCED = 0.25  # an untransposed line stays well under this
_WEAK, _STRONG = 0.2, 3.0  # one channel against the median
_PASSIVE_DEG = 91.0  # allowing for the instruments' phase error
_UNDER_QUARTER_RAD = {"positive": 1.3}  # of light: such a line is usually under a quarter wave; else 0.7
_ALIKE = 0.3
_SLOWEST = {"positive": 0.7}  # of light, for a line of over a quarter wave; else 0.4
_SLOWEST_LINE = 0.3  # of light. A line that is merely slow can be past a quarter wave too
_SHORT_RAD, _EARTHED = 0.2, 6.0  # on so short a line, an open test reads far more than 6 times the short one
_AT_SYSTEM = (
    "Mend it, and repeat the test. At the system frequency, pick-up can leave the same mark (4.6.2).",
    "请改正后重测。用工频测量时，工频感应也会造成同样的现象（4.6.2）。",
)
_REPEAT = ("Mend it, and repeat the test.", "请改正后重测。")

_Mark = tuple[str | None, Text]  # the field at fault, and what is wrong


def mistakes(test: LineTest, plan: Plan, readings: Sequence[Reading]) -> list[Problem]:
    marks = {row: mark for row, reading in enumerate(readings) if (mark := _among_channels(reading))}
    for system in SYSTEMS:
        shorts, opens = (plan.get(name, {}) for name in tests_of(system))
        for hz in shorts:
            for short, open_ in ((a, b) for a in shorts[hz] for b in opens[hz]):
                if short not in marks and open_ not in marks:
                    found = _between_tests(system, readings[short], readings[open_], test.length_km)
                    marks |= {(short, open_)[which]: mark for which, mark in found}

    def cure(row: int) -> tuple[str, str]:
        return _AT_SYSTEM if abs(readings[row].frequency_hz - test.system_hz) < SAME_HZ else _REPEAT

    return [
        refusal(test.measurements[row], row + 1, field, *text, *cure(row))
        for row, (field, text) in sorted(marks.items())
    ]


def _label(reading: Reading, channels: Sequence[int]) -> Text:
    if len(reading.u) == 3:
        names = ["ABC"[k] for k in channels]
        return Text("phase " + " and ".join(names), "、".join(names) + " 相")
    names = [("I", "II")[k] for k in channels]
    return Text("circuit " + " and ".join(names), "、".join(names) + " 回")


def _flipped(phasors: tuple[complex, ...], channel: int) -> tuple[complex, ...]:
    return tuple(-phasor if k == channel else phasor for k, phasor in enumerate(phasors))


def _among_channels(reading: Reading) -> _Mark | None:
    count = len(reading.u)
    if count < 2:
        return None
    for field, phasors, sensor, what in (
        ("u", reading.u, "VT", Text("voltage", "电压")),
        ("i", reading.i, "CT", Text("current", "电流")),
    ):
        sizes = [abs(phasor) for phasor in phasors]
        for k, size in enumerate(sizes):
            name, usual = _label(reading, [k]), median(sizes) if count == 3 else sizes[1 - k]
            if size > _STRONG * usual and field == "i" and reading.test.endswith("open"):
                en = f"{name.en} draws far more than the rest, so its far end was left earthed."
                return field, Text(en, f"{name.zh}电流远大于其余，其末端接地未拆除。")
            if size < _WEAK * usual and not (count == 2 and field == "i" and reading.test.endswith("open")):
                en = f"{name.en} has almost no {what.en}: a lead is open, or a ratio is wrong."
                return field, Text(en, f"{name.zh}几乎没有{what.zh}：引线断开或变比有误。")
        if unbalance(phasors) < _BALANCED:
            continue
        mended = [k for k in range(count) if unbalance(_flipped(phasors, k)) < _BALANCED]
        if mended:
            name = _label(reading, _reversed(reading, field, mended[0]))
            return field, Text(f"the {sensor} of {name.en} is reversed.", f"{name.zh} {sensor} 极性接反。")
        if count == 3 and abs(component(phasors)) < _BALANCED * abs(component(phasors, 2)):
            en = f"two phases are swapped: the {what.en}s run in the order A, C, B."
            return field, Text(en, f"两相接错（相序反）：{what.zh}相序为 A、C、B。")
        en = f"the {what.en}s are far from balanced: look for swapped phases, a reversed {sensor} or a loose lead."
        return field, Text(en, f"{what.zh}严重不对称：请检查相别、{sensor} 极性和引线。")
    return None


def _reversed(reading: Reading, field: str, channel: int) -> list[int]:
    """Turning one channel balances the set, and so does turning all the others. Only one leaves a passive line."""
    u, i = (
        _flipped(values, channel) if field == name else values for name, values in (("u", reading.u), ("i", reading.i))
    )
    right = _off_deg(reading, impedance(reading.test, u, i)) < 90
    return [k for k in range(len(u)) if (k == channel) == right]


def _off_deg(reading: Reading, z: complex) -> float:
    """How far an impedance lies from the angle usual in its test."""
    usual = 60 if reading.test.endswith("short") else -85
    return abs(degrees(cmath.phase(z * cmath.rect(1, -usual * pi / 180))))


def _between_tests(system: System, short: Reading, open_: Reading, length_km: float) -> Iterator[tuple[int, _Mark]]:
    """Each mark comes with 0 for the short-circuit test or 1 for the open one."""
    zs, zo, light = short.z_ohm, open_.z_ohm, light_angle(length_km, short.frequency_hz)
    if abs(zs / zo - 1) < _ALIKE:
        if zo.imag > 0 or abs(zo.real) > abs(zo.imag):
            en = "it reads like the short-circuit test, so the far end was left earthed or shorted."
            yield 1, (None, Text(en, "读数与短路试验相同，末端接地或短接线未拆除。"))
        else:
            en = "it reads like the open-circuit test, so the far end was left open, or was not earthed."
            yield 0, (None, Text(en, "读数与开路试验相同，末端未短接或未接地。"))
        return
    angles = [degrees(cmath.phase(z)) for z in (zs, zo)]
    if light < _SHORT_RAD and all(0 < angle < _PASSIVE_DEG for angle in angles) and abs(zo) < _EARTHED * abs(zs):
        en = "it is inductive and small, so the far end of one phase or more was left earthed."
        yield 1, (None, Text(en, "阻抗呈感性且很小，末端至少有一相接地未拆除。"))
        return
    line = from_tests(zs, zo, length_km, short.frequency_hz)
    under_quarter = light < _UNDER_QUARTER_RAD.get(system, 0.7)
    phase = line.gamma.imag * length_km  # an exchange adds a quarter turn to it
    if (
        max(map(abs, angles)) < _PASSIVE_DEG
        and phase - pi / 2 > light / FASTEST
        and light < _SLOWEST.get(system, 0.4) * phase
    ):
        this, other = (f"{abs(z):.4g} Ω∠{angle:.0f}°" for z, angle in zip((zs, zo), angles, strict=True))
        en = f"open and short look exchanged: it reads {this}, and the open test {other}."
        zh = f"开路与短路疑似颠倒：本项为 {this}，开路试验为 {other}。"
        if angles[0] < 0 < angles[1] or not under_quarter:
            yield 0, ("test", Text(en, zh))
            return
    wrong = [abs(angle) > _PASSIVE_DEG for angle in angles]
    passive = all(-1 < degrees(cmath.phase(value)) < _PASSIVE_DEG for value in (line.z, line.y))
    if under_quarter and not (passive and phase * _SLOWEST_LINE < light < phase * FASTEST):
        wrong = [wrong[0] or angles[0] < -30, wrong[1] or angles[1] > 0]
    yield from ((which, _turned(reading)) for which, reading in enumerate((short, open_)) if wrong[which])
    if not any(wrong) and min(line.z.imag, line.y.imag) <= 0:
        en = "no line gives this with its short-circuit test: look for a reversed CT or swapped phases."
        yield 1, ("i", Text(en, "与短路试验的结果不可能出自同一线路，请检查 CT 极性和相别。"))


def _turned(reading: Reading) -> _Mark:
    angle = degrees(cmath.phase(reading.z_ohm))
    turns = (180, 120, -120) if len(reading.u) == 3 else (180,)
    if min(turns, key=lambda turn: _off_deg(reading, reading.z_ohm * cmath.rect(1, turn * pi / 180))) == 180:
        en = f"its angle of {angle:.0f}° is impossible: a CT is reversed, or the angle has the wrong sign."
        return "i", Text(en, f"阻抗角 {angle:.0f}° 不可能出现：CT 极性接反，或相角符号有误。")
    en = (
        f"its angle of {angle:.0f}° is impossible: the currents' phases are swapped in rotation, or the CTs "
        "are reversed."
    )
    return "i", Text(en, f"阻抗角 {angle:.0f}° 不可能出现：电流与电压相别错位，或 CT 极性接反。")
