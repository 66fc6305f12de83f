"""Which channels of a recording are a test's voltages and currents. Nothing is guessed between two that could be."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relayset.formats._limits import refusal
from relayset.formats._units import key
from relayset.formats._values import show
from relayset.formats._waveforms._recording import Recording, Trace
from relayset.grid._linetest import Channel, Test, Waveform, channels
from relayset.grid._problems import InputError, Problem, Text
from relayset.grid._validation._spelling import fold


class _Kind(NamedTuple):
    word: Text
    field: str
    units: dict[str, float]
    name: re.Pattern[str]  # tells the kind of a channel that has no unit


_SUFFIX = r"(?:[_ ]?(?:l?[0-3]|[abc]n?|n|i{1,2}))?(?:_a)?(?![a-z])"
_VOLTAGE = _Kind(
    Text("voltage", "电压"),
    "u_channels",
    {"v": 1.0, "kv": 1e3, "mv": 1e-3, "伏": 1.0, "千伏": 1e3, "毫伏": 1e-3, "volt": 1.0, "volts": 1.0},
    re.compile(rf"电压|volt|^3?[uv]{_SUFFIX}"),
)
_CURRENT = _Kind(
    Text("current", "电流"),
    "i_channels",
    {"a": 1.0, "ka": 1e3, "ma": 1e-3, "安": 1.0, "千安": 1e3, "毫安": 1e-3, "amp": 1.0, "amps": 1.0},
    re.compile(rf"电流|curr|^3?i{_SUFFIX}"),
)
_PHASES = {"a": 0, "b": 1, "c": 2, "an": 0, "bn": 1, "cn": 2, "l1": 0, "l2": 1, "l3": 2, "1": 0, "2": 1, "3": 2}
_PHASES |= {"i": 0, "ii": 1}
_IN_NAME = (
    re.compile(r"(?<![a-z])([abc]|ii?|[12]) ?[相回]"),
    re.compile(r"(?:(?<![a-z0-9])[uvi]|voltage|current|phase|电压|电流)[_ ]?([abc]n?|l?[123]|ii?)(?![a-z0-9])"),
)
_OTHER = re.compile(r"(?<![a-z])[uvi][_ ]?(?:ab|bc|ca|[0nx])(?![a-z0-9])")
_ROLES = {
    1: [Text("", "")],
    2: [Text(f" of circuit {name}", f" {name} 回") for name in ("I", "II")],
    3: [Text(f" of phase {name}", f" {name} 相") for name in "ABC"],
}


def choose(recording: Recording, test: Test, u: Sequence[str] = (), i: Sequence[str] = ()) -> Waveform:
    count = channels(test)
    problems: list[Problem] = []
    found: dict[str, list[Channel]] = {}
    for kind, names in ((_VOLTAGE, u), (_CURRENT, i)):
        found[kind.field] = []
        if names and len(names) != count:
            en = f"{test} takes {count} in {kind.field}, and the record names {len(names)}."
            zh = f"该试验需要 {count} 个{kind.word.zh}通道，而记录中指定了 {len(names)} 个。"
            problems += _refusal(recording, kind, en, zh).problems
            continue
        for at in range(count):
            try:
                traces = _named(recording, kind, names[at]) if names else [_found(recording, kind, at, count)]
                found[kind.field].append(_channel(recording, kind, traces))
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(dict.fromkeys(problems))
    return Waveform(recording.time_s, tuple(found["u_channels"]), tuple(found["i_channels"]), recording.file)


def _is(kind: _Kind, trace: Trace) -> bool:
    return key(trace.unit) in kind.units if key(trace.unit) else bool(kind.name.search(trace.name.lower()))


def _phase(trace: Trace) -> int | None:
    """The index of its phase or circuit; -1 for a neutral or phase-to-phase channel; None where nothing tells."""
    if stated := key(trace.phase).rstrip("相回"):
        return _PHASES.get(stated, -1)
    name = " ".join(map(fold, trace.name.split()))
    for pattern in _IN_NAME:
        if match := pattern.search(name):
            return _PHASES[match[1]]
    return -1 if _OTHER.search(name) else None


def _found(recording: Recording, kind: _Kind, at: int, count: int) -> Trace:
    traces = [trace for trace in recording.traces if _is(kind, trace)]
    if count > 1:
        phases = [_phase(trace) for trace in traces]
        if phases == [None] * count:
            return traces[at]
        traces = [trace for trace, phase in zip(traces, phases, strict=True) if phase == at]
    if len(traces) == 1:
        return traces[0]
    role = _ROLES[count][at]
    en, zh = f"the {kind.word.en}{role.en}", role.zh + kind.word.zh
    if traces:
        raise _refusal(recording, kind, f"Several channels could be {en}.", f"有多个通道可能是{zh}。", traces)
    raise _refusal(recording, kind, f"No channel holds {en}.", f"缺少{zh}通道。")


def _named(recording: Recording, kind: _Kind, name: str) -> list[Trace]:
    """One channel by its name or number, or the currents of joined conductors as `IA+IB+IC`."""
    traces = [trace for trace in recording.traces if fold(trace.name) == fold(name)]
    traces = traces or [trace for trace in recording.traces if str(trace.number) == name.strip()]
    if not traces and kind is _CURRENT and "+" in name:
        return [trace for part in name.split("+") for trace in _named(recording, kind, part)]
    shown = show(name)
    if not traces:
        raise _refusal(recording, kind, f'There is no channel "{shown}".', f"没有通道“{shown}”。")
    if len(traces) > 1:
        raise _refusal(recording, kind, f'Several channels are called "{shown}".', f"有多个通道名为“{shown}”。", traces)
    if (unit := traces[0].unit) and key(unit) not in kind.units:
        en = f'Channel "{shown}" is in {show(unit)}, so it is no {kind.word.en}.'
        raise _refusal(recording, kind, en, f"通道“{shown}”的单位是 {show(unit)}，不是{kind.word.zh}。")
    return traces


def _channel(recording: Recording, kind: _Kind, traces: list[Trace]) -> Channel:
    name = "+".join(trace.name or str(trace.number) for trace in traces)
    samples = np.zeros(len(recording.time_s))
    with np.errstate(all="ignore"):
        for trace in traces:
            samples += trace.read() * kind.units.get(key(trace.unit), 1.0)
    samples[~np.isfinite(samples)] = np.nan
    if np.isnan(samples).all():
        raise _refusal(recording, kind, f'Channel "{show(name)}" holds no sample.', f"通道“{show(name)}”没有数据。")
    return Channel(name, samples, sum(trace.skew_s for trace in traces) / len(traces))


def _refusal(recording: Recording, kind: _Kind, en: str, zh: str, among: Sequence[Trace] = ()) -> InputError:
    traces = among or recording.traces
    names = [f"{t.number} {show(t.name)}" + (f" ({show(t.unit)})" if t.unit else "") for t in traces[:12]]
    names += ["…"] * (len(traces) > 12)
    return refusal(
        recording.file,
        en,
        zh,
        f"Export the test's channels, or give their names or numbers in {kind.field}, from: {', '.join(names) or '—'}.",
        f"请导出所需通道，或在 {kind.field} 中填写名称或序号。现有：{'、'.join(names) or '无'}。",
    )
