"""Phasors, meter readings, impedances and waveform files as measurements."""

from cmath import rect
from collections.abc import Sequence
from dataclasses import replace
from math import acos, degrees, radians

from relayset.formats._linetest._phases import READINGS, gather, missing
from relayset.formats._linetest._tables import MEASUREMENTS
from relayset.formats._waveforms import read_recording
from relayset.formats._waveforms._channels import choose
from relayset.formats._waveforms._files import Files, too_long
from relayset.grid._linetest import Measurement, Section, Waveform, channels
from relayset.grid._problems import InputError, Text
from relayset.grid._validation._draft import Draft, Record

MAX_VALUES = 20_000_000  # samples times channels, in all of a record's waveforms
# Below the slowest wave of each kind of line, which is the zero-sequence one with an earth return.
_SLOWEST_KM_PER_S = {"overhead": 150_000.0, "cable": 30_000.0}
_NEAR_QUARTER_WAVE = 0.2  # wavelengths
_ROUNDED_METERS = 1.005  # how far P may exceed U I
_FORMS = (
    "Give u and i as phasors; or u_v and i_a with p_w or angle_deg; or r_ohm and x_ohm; or a waveform file.",
    "请填电压、电流及各自相角；或电压、电流及功率（或阻抗角）；或电阻、电抗；或波形文件。",
)


def read_measurements(
    draft: Draft, files: Files, sections: Sequence[Section], *, skip_blank: bool
) -> tuple[Measurement, ...]:
    found: list[tuple[Record, Measurement]] = []
    values = 0
    for row in gather(draft, draft.tables.get(MEASUREMENTS.name, []), skip_blank=skip_blank):
        measurement = _measurement(draft, row, files)
        if measurement and not row.bad:
            found.append((row, measurement))
            if waveform := measurement.waveform:
                values += len(waveform.time_s) * (1 + len(waveform.u) + len(waveform.i))
                if values > MAX_VALUES:
                    raise too_long(waveform.file, MAX_VALUES, "values in all waveforms", "个数值（全部波形合计）")
    _check_signs(draft, found, sections)
    return tuple(measurement for _, measurement in found)


def _measurement(draft: Draft, row: Record, files: Files) -> Measurement | None:
    place = row.origin.locate(row.row, None, None)[1]
    bare = Measurement(
        test=row["test"], frequency_hz=row["frequency_hz"], distortion_pct=row.get("distortion_pct"), place=place
    )
    forms = [
        row.entered(*names)
        for names in (("u_v", "i_a"), ("r_ohm", "x_ohm", "z_ohm"), ("waveform",))
        if row.given(*names)
    ]
    if not forms:
        draft.refuse(row, None, f"{bare.test} has no readings.", "该项试验没有读数。", *_FORMS)
    elif len(forms) > 1:
        en, zh = f"The test is given in two ways, by {' and '.join(forms)}.", f"同时填了 {' 和 '.join(forms)}。"
        draft.refuse(row, forms[1], en, zh, "Keep one of them.", "请只保留一种。")
    elif "waveform" in row:
        return replace(bare, waveform=_waveform(draft, row, files))
    elif not row.given("u_v", "i_a"):
        return replace(bare, z_ohm=_impedance(draft, row))
    elif _complete(draft, row):
        u, i = _phasors(draft, row)
        return replace(bare, u=u, i=i)
    return None


def _waveform(draft: Draft, row: Record, files: Files) -> Waveform | None:
    try:
        recording = read_recording(files, row["waveform"], row.get("sample_hz"))
        return choose(recording, row["test"], row.get("u_channels", ()), row.get("i_channels", ()))
    except InputError as error:
        for problem in error.problems:
            file = problem.place or Text("", "")
            en, zh = f"{file.en}: {problem.message.en}", f"{file.zh}：{problem.message.zh}"
            draft.refuse(row, None, en, zh, *problem.cure)
        return None


def _impedance(draft: Draft, row: Record) -> complex | None:
    polar = "z_ohm" in row and not ("r_ohm" in row and "x_ohm" in row)
    names = ("z_ohm", "angle_deg") if polar else ("r_ohm", "x_ohm")
    for name in names:
        if not isinstance(row.get(name), float):
            missing(draft, row, name)
            return None
    first, second = row[names[0]], row[names[1]]
    return rect(first, radians(second)) if polar else complex(first, second)


def _complete(draft: Draft, row: Record) -> bool:
    """Whether the readings are enough, and as many as the test has phases or circuits."""
    count, phasors = channels(row["test"]), "i_deg" in row
    for name in ("u_v", "i_a", *(["u_deg"] if phasors and count > 1 else [])):
        if name not in row:
            missing(draft, row, name)
    if not row.bad and not row.given("i_deg", "p_w", "angle_deg"):
        en, zh = "Nothing gives the angle between voltage and current.", "无法确定电压与电流的相位差。"
        draft.refuse(row, "angle_deg", en, zh, *_FORMS)
    for name in READINGS:
        value = row.get(name)
        shared = (not phasors and name != "u_deg") or name in ("p_w", "angle_deg")
        size = len(value) if isinstance(value, tuple) else count if shared or value is None else 1
        if size != count and name.replace("u_deg", "u_v").replace("i_deg", "i_a") not in row.bad:
            label = MEASUREMENTS.by_name[name].label
            cure = {
                1: ("Give one; the current is the joined conductors' total.", "只填一个；电流为并联导线的总电流。"),
                2: ("Give one for circuit I and one for II.", "请按 I、II 回各填一个。"),
                3: ("Give one for each of the phases A, B and C.", "请按 A、B、C 相各填一个。"),
            }[count]
            en = f"{row['test']} takes {count} of {label.en.lower()}, and has {size}."
            draft.refuse(row, name, en, f"该试验应有 {count} 个{label.zh}，实有 {size} 个。", *cure)
    return not row.bad


def _phasors(draft: Draft, row: Record) -> tuple[tuple[complex, ...], tuple[complex, ...]]:
    count = channels(row["test"])

    def each(name: str) -> tuple[float, ...]:
        return row[name] if isinstance(row[name], tuple) else (row[name],) * count

    volts, amperes = each("u_v"), each("i_a")
    u_deg = each("u_deg") if "u_deg" in row else tuple(-360 / count * at for at in range(count))
    if "i_deg" in row:
        i_deg = each("i_deg")
    else:
        apparent = [u * i for u, i in zip(volts, amperes, strict=True)]
        lags = each("angle_deg") if "angle_deg" in row else _lags(draft, row, apparent)
        i_deg = tuple(angle - lag for angle, lag in zip(u_deg, lags, strict=True))
    return tuple(map(rect, volts, map(radians, u_deg))), tuple(map(rect, amperes, map(radians, i_deg)))


def _lags(draft: Draft, row: Record, apparent: list[float]) -> tuple[float, ...]:
    """A wattmeter gives no sign: a short line is inductive with its far end shorted, and capacitive with it open."""
    power = row["p_w"]
    pairs = list(zip(power, apparent, strict=True)) if isinstance(power, tuple) else [(power, sum(apparent))]
    for watts, most in pairs:
        if not most or abs(watts) > most * _ROUNDED_METERS:
            draft.refuse(
                row,
                "p_w",
                f"A power of {watts:g} W does not fit the voltage and current, which give {most:.5g} VA.",
                f"功率 {watts:g} W 与电压、电流（视在功率 {most:.5g} VA）不符。",
                "Check the meters' multipliers, and that P is of the same phases as U and I.",
                "请核对表计倍率，并确认功率与电压、电流属于相同的相。",
            )
            return (0.0,) * len(apparent)
    sign = -1 if row["test"].endswith(("open", "capacitance")) else 1
    lags = tuple(sign * degrees(acos(max(-1.0, min(1.0, watts / most)))) for watts, most in pairs)
    return lags * (len(apparent) // len(lags))


def _check_signs(draft: Draft, found: list[tuple[Record, Measurement]], sections: Sequence[Section]) -> None:
    """Past a quarter wave the signs change over. A short-circuit impedance above the open one shows that it is near."""
    travel_s = sum(section.length_km / _SLOWEST_KM_PER_S[section.kind] for section in sections)
    sizes: dict[tuple[str, float], float] = {
        (m.test, m.frequency_hz): sum(map(abs, m.u)) / sum(map(abs, m.i)) for _, m in found if any(m.i)
    }
    for row, measurement in found:
        if "p_w" not in row or row.given("angle_deg", "i_deg") or not measurement.i:
            continue
        system, hertz = measurement.test.rpartition("_")[0], measurement.frequency_hz
        short, far_open = sizes.get((f"{system}_short", hertz)), sizes.get((f"{system}_open", hertz))
        if travel_s * hertz >= _NEAR_QUARTER_WAVE or (short and far_open and short > far_open):
            draft.refuse(
                row,
                "angle_deg",
                "P does not tell whether the current leads or lags: the line may be near a quarter wave, or longer.",
                "仅凭功率无法判断电流超前还是滞后：线路可能接近或超过四分之一波长。",
                "Give the angle with its sign, and check that the open and short tests are not exchanged.",
                "请填写带符号的阻抗角，并核对开路、短路试验是否填反。",
            )
