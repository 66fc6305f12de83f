"""Checks that a record's numbers are possible, whichever way it came in."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from relayset.grid._linetest import TESTS, LineTest, Measurement, Waveform, channels
from relayset.grid._problems import Problem, Text
from relayset.phasor._tones import SAME_HZ
from relayset.reduction._wording import refusal

MOST_MEASUREMENTS = 200
_LEAST, _MOST = 1e-12, 1e12  # of any voltage, current or impedance
_LEAST_CYCLES = 3
_LEAST_BEATS = 0.4  # cycles of the difference between the tone and the pick-up
_LEAST_PER_CYCLE = 4

_RANGES = {
    "length_km": (0.001, 5000),
    "system_hz": (15, 70),
    "length_pct": (0, 50),
    "temperature_c": (-60, 120),
    "humidity_pct": (0, 100),
    "beta_per_c": (0, 0.01),
    "r_ab_ohm": (1e-9, 1e6),
    "r_bc_ohm": (1e-9, 1e6),
    "r_ca_ohm": (1e-9, 1e6),
    "dc": (-_MOST, _MOST),
}
_CHECK = Text("Check the figure and its unit.", "请核对数值和单位。")


def problems(test: LineTest) -> Iterator[Problem]:
    yield from _numbers(test, None, None)
    for table in ("dc", "shorting_lead", "design", "instrument"):
        if part := getattr(test, table):
            yield from _numbers(part, table, None)
    for table in ("induced", "phasing", "sections"):
        for row, part in enumerate(getattr(test, table), 1):
            yield from _numbers(part, table, row)
            if table == "sections" and part.known:
                yield from _numbers(part.known, table, row)
    yield from _as_a_whole(test)
    for row, measurement in enumerate(test.measurements[:MOST_MEASUREMENTS], 1):
        yield from _measurement(measurement, row, test.system_hz)


def _problem(table: str | None, row: int | None, field: str, message: Text, cure: Text = _CHECK) -> Problem:
    where = ", ".join(str(part) for part in (table, row, field) if part)
    return Problem(message, cure, Text(where, where), table, row, field)


def _numbers(part: Any, table: str | None, row: int | None) -> Iterator[Problem]:
    for field in fields(part):
        value, (low, high) = getattr(part, field.name), _RANGES.get(field.name, (0, _MOST))
        if isinstance(value, int | float) and not low <= value <= high:
            message = Text(f"It cannot be {value:g}.", f"不能为 {value:g}。")
            yield _problem(
                table, row, field.name, message, Text(f"Give {low:g} to {high:g}.", f"应在 {low:g}～{high:g} 之间。")
            )
        elif field.name in ("kind", "method", "phase") and not value:
            yield _problem(table, row, field.name, Text("It is missing.", "缺少此项。"), Text("Give it.", "请填写。"))


def _as_a_whole(test: LineTest) -> Iterator[Problem]:
    if not (test.measurements or test.dc or test.induced or test.phasing):
        cure = Text("Add the short- and open-circuit tests.", "请填入短路和开路试验。")
        yield _problem(
            None, None, "measurements", Text("The record holds no measurements.", "记录中没有测量数据。"), cure
        )
    if len(test.measurements) > MOST_MEASUREMENTS:
        message = Text(f"There are more than {MOST_MEASUREMENTS}.", f"超过 {MOST_MEASUREMENTS} 项。")
        yield _problem(
            None, None, "measurements", message, Text("Keep one line to a record.", "每份记录只放一条线路。")
        )
    total = sum(section.length_km for section in test.sections)
    if test.sections and not abs(total - test.length_km) <= 0.005 * test.length_km:
        en = f"The sections come to {total:g} km, and the line is {test.length_km:g} km."
        yield _problem(
            "sections", None, "length_km", Text(en, f"各段合计 {total:g} km，而线路为 {test.length_km:g} km。")
        )
    if dc := test.dc:
        loops = sorted(r - dc.lead_ohm for r in (dc.r_ab_ohm, dc.r_bc_ohm, dc.r_ca_ohm))
        if not loops[0] + loops[1] > loops[2]:
            message = Text(
                "The three readings, less the leads, give a phase no resistance.",
                "三个读数扣除引线后，有一相电阻不为正。",
            )
            yield _problem("dc", None, "r_ab_ohm", message)
        if not dc.conductor and dc.beta_per_c is None:
            message = Text("The temperature coefficient is unknown.", "电阻温升系数未知。")
            yield _problem(
                "dc",
                None,
                "conductor",
                message,
                Text("Give acsr or copper, or beta_per_c.", "请填 acsr、copper 或 beta_per_c。"),
            )


def _measurement(measurement: Measurement, row: int, system_hz: float) -> Iterator[Problem]:
    if measurement.test not in TESTS:
        yield _problem(
            "measurements",
            row,
            "test",
            Text("It is missing.", "缺少此项。"),
            Text("Name the test.", "请填写试验项目。"),
        )
        return
    if not 0.5 * system_hz <= measurement.frequency_hz <= 1.5 * system_hz:
        en, zh = f"this is far from the system's {system_hz:g} Hz.", f"与系统频率 {system_hz:g} Hz 相差过大。"
        yield refusal(measurement, row, "frequency_hz", en, zh, *_CHECK)
        return
    if not 0 <= (measurement.distortion_pct or 0) <= 1000:
        yield refusal(measurement, row, "distortion_pct", "it is no distortion.", "不是有效的畸变率。", *_CHECK)
    source, count = measurement.waveform or measurement, channels(measurement.test)
    if (measurement.z_ohm is not None) + bool(measurement.u or measurement.i) + bool(measurement.waveform) != 1:
        en, zh = (
            "it needs exactly one of: u and i, an impedance, or a waveform.",
            "须且只能给出电压电流、阻抗或波形之一。",
        )
        yield refusal(measurement, row, None, en, zh, "Give one.", "请给出其中一种。")
    elif measurement.z_ohm is not None:
        if not _LEAST < abs(measurement.z_ohm) < _MOST:
            yield refusal(
                measurement, row, "z_ohm", "the impedance is zero or no number.", "阻抗为零或不是数值。", *_CHECK
            )
    elif len(source.u) != count or len(source.i) != count:
        field, found = ("u", len(source.u)) if len(source.u) != count else ("i", len(source.i))
        en, zh = (
            f"it needs {count} channels of {field}, and has {found}.",
            f"需要 {count} 路 {field}，现有 {found} 路。",
        )
        yield refusal(measurement, row, field, en, zh, "Add what is missing.", "请补齐。")
    elif measurement.waveform:
        if said := _waveform(measurement.waveform, measurement.frequency_hz, system_hz):
            yield refusal(measurement, row, "waveform", *said, "Record it again.", "请重新录波。")
    else:
        for field, values in (("u", measurement.u), ("i", measurement.i)):
            for k in (k for k, value in enumerate(values, 1) if not _LEAST < abs(value) < _MOST):
                en, zh = f"channel {k} of {field} is zero or no number.", f"第 {k} 路 {field} 为零或不是数值。"
                yield refusal(measurement, row, field, en, zh, "Check its lead.", "请检查该路接线。")


def _waveform(waveform: Waveform, hz: float, system_hz: float) -> Text | None:
    time_s, every = waveform.time_s, (*waveform.u, *waveform.i)
    if len(time_s) < 16 or not np.isfinite(time_s).all() or (np.diff(time_s) <= 0).any():
        return Text("it has too few samples, or their times do not rise.", "采样点过少，或时间不递增。")
    whole = np.ones(len(time_s), bool)
    for channel in every:
        if len(channel.samples) != len(time_s) or not abs(channel.skew_s) < 1:
            return Text(f"channel {channel.name} does not match the times.", f"通道 {channel.name} 与时间不对应。")
        whole &= abs(channel.samples) < _MOST
        if whole.mean() < 0.5:
            return Text(
                f"half the samples of channel {channel.name} are missing.", f"通道 {channel.name} 缺失一半以上采样点。"
            )
    span, apart = float(np.ptp(time_s[whole])), abs(hz - system_hz)
    needed = max(_LEAST_CYCLES / hz, _LEAST_BEATS / apart if apart >= SAME_HZ else 0)
    if span < needed:
        return Text(
            f"it lasts {span:.3g} s, and needs {needed:.3g} s.", f"波形只有 {span:.3g} s，至少需要 {needed:.3g} s。"
        )
    rate = 1 / float(np.median(np.diff(time_s[whole])))
    if rate < _LEAST_PER_CYCLE * max(hz, system_hz) or rate * needed > 1e9 or whole.sum() < 0.25 * rate * span:
        return Text(
            f"{rate:.3g} samples a second, with its gaps, will not do.", f"采样率 {rate:.3g} Hz 或其间断不满足要求。"
        )
    return None
