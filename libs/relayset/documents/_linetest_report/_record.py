"""The tables of what the crew recorded."""

from cmath import phase
from collections.abc import Iterator
from dataclasses import astuple
from math import degrees

from relayset.documents._figures import Figure, exact, significant
from relayset.documents._linetest_report import _words as words
from relayset.documents._linetest_report._words import digits
from relayset.documents._table import Cell, Table, from_records
from relayset.documents._words import picker
from relayset.grid._linetest import Instrument, LineTest, PerKm
from relayset.grid._problems import Lang
from relayset.grid._reduction import Reduction

_PER_KM = ("r1 (Ω/km)", "x1 (Ω/km)", "r0 (Ω/km)", "x0 (Ω/km)", "c1 (nF/km)", "c0 (nF/km)")
_CONDUCTORS = {1: ("",), 2: ("I", "II"), 3: ("A", "B", "C")}


def _given(value: float | None) -> Cell:
    return "" if value is None else significant(value, 6)


def _percent(value: float | None) -> Cell:
    return "" if value is None else Figure(value, 2)


def conditions(test: LineTest, lang: Lang) -> list[tuple[str, str]]:
    """What was not recorded is blank, to be written in by hand."""
    t = picker(lang)
    length = f"{_given(test.length_km)} km" + (f" ± {_given(test.length_pct)} %" if test.length_pct else "")
    hertz = dict.fromkeys(str(significant(hz, 4)) for hz in sorted(m.frequency_hz for m in test.measurements))
    return [
        (t("Line", "线路"), test.line),
        (t("Second circuit", "另一回线路"), test.other_line or "—"),
        (t("Length", "长度"), length),
        (t("Date", "试验日期"), test.date),
        (t("System frequency", "工频"), f"{_given(test.system_hz)} Hz"),
        (t("Test frequencies", "试验频率"), t(", ", "、").join(hertz) + " Hz" if hertz else "—"),
        (t("Weather", "天气"), test.weather),
        (t("Crew", "试验人员"), test.crew),
        (t("Air temperature", "环境温度"), "" if test.temperature_c is None else f"{_given(test.temperature_c)} °C"),
        (t("Humidity", "湿度"), "" if test.humidity_pct is None else f"{_given(test.humidity_pct)} %"),
    ]


def equipment(test: LineTest, lang: Lang) -> Iterator[Table]:
    t, own = picker(lang), test.instrument or Instrument()
    limits = (
        (t("Tester, voltage", "测试仪电压"), own.u_pct, own.u_deg, "3 %, 0.1° (C.4 b)"),
        (t("Tester, current", "测试仪电流"), own.i_pct, own.i_deg, "3 %, 0.1° (C.4 c)"),
        (t("Current transformer", "电流互感器"), own.ct_pct, own.ct_deg, "0.2 %, 0.1° (C.2)"),
        (t("Voltage transformer", "电压互感器"), own.vt_pct, own.vt_deg, "0.2 %, 0.1° (C.3)"),
        (t("Resistance meter", "直流电阻测量仪"), own.dc_pct, None, "0.2 % (C.6)"),
        (t("DC voltmeter and ammeter", "直流电压表、电流表"), own.dc_meters_pct, None, "0.5 % (C.6)"),
    )
    rows = [
        [name, _given(size) or "—", _given(angle) or "—", allowed]
        for at, (name, size, angle, allowed) in enumerate(limits)
        if at < 2 or size is not None or angle is not None
    ]
    headers = (
        t("Equipment", "设备"),
        t("Magnitude error (%)", "幅值误差 (%)"),
        t("Phase error (°)", "相位误差 (°)"),
        t("Annex C allows", "附录 C 限值"),
    )
    note = t(f"Tester: {own.name}. ", f"测试仪：{own.name}。") if own.name else ""
    if None in (own.u_pct, own.u_deg, own.i_pct, own.i_deg):
        note += t(
            "A tester's limit that was not recorded is taken as the most that Annex C allows.",
            "未记录的测试仪误差按附录 C 的限值计。",
        )
    yield Table(t("Instruments", "试验仪器"), headers, rows, note)
    if test.sections:
        sections = (
            {t("From the tested end", "自首端起"): words.KINDS[section.kind].say(lang)}
            | {t("Length (km)", "长度 (km)"): _given(section.length_km)}
            | _per_km(section.known or PerKm())
            for section in test.sections
        )
        yield from_records(t("Sections (4.5)", "线路分段（4.5）"), sections)
    if lead := test.shorting_lead:
        rows = [
            [t("Each phase to the star point", "每相至短接点"), _given(lead.r_ohm), _given(lead.x_ohm)],
            [t("Star point to earth", "短接点至地"), _given(lead.earth_r_ohm), _given(lead.earth_x_ohm)],
        ]
        note = t("Its impedance has been taken out of the results.", "结果中已消除短接线阻抗的影响。")
        yield Table(
            t("Shorting lead (10.6)", "末端短接线（10.6）"), (t("Lead", "短接线"), "R (Ω)", "X (Ω)"), rows, note
        )


def _per_km(values: PerKm) -> dict[str, Cell]:
    return dict(zip(_PER_KM, map(_given, astuple(values)), strict=True))


def preliminaries(test: LineTest, reduction: Reduction, lang: Lang) -> Iterator[Table]:
    t = picker(lang)
    if test.induced:
        induced: Iterator[dict[str, Cell]] = (
            {
                t("Measurement", "测量项目"): words.INDUCED[one.kind].say(lang),
                t("Phase", "相别"): words.PHASES[one.phase].say(lang),
                t("AC part", "交流分量"): _given(one.ac),
                t("DC part", "直流分量"): _given(one.dc),
                t("Unit", "单位"): "A" if one.kind == "current" else "V",
            }
            for one in test.induced
        )
        yield from_records(t("Induced voltage and current", "感应电压和感应电流"), induced)
    if test.phasing:
        phasing: Iterator[dict[str, Cell]] = (
            {
                t("Method", "方法"): words.METHODS[one.method].say(lang),
                t("Phase", "相别"): words.PHASES[one.phase].say(lang),
                t("Far end open", "末端开路"): _given(one.far_open),
                t("Far end earthed", "末端接地"): _given(one.far_earthed),
                t("Unit", "单位"): "A" if one.method == "dc" else "MΩ",
                t("Verdict", "结论"): verdict.message.say(lang),
            }
            for one, verdict in zip(test.phasing, reduction.phasing, strict=True)
        )
        yield from_records(t("Phasing and insulation", "相别核对及绝缘电阻"), phasing)


def dc_readings(test: LineTest, lang: Lang) -> Iterator[Table]:
    t = picker(lang)
    if dc := test.dc:
        row: dict[str, Cell] = {
            "A–B (Ω)": _given(dc.r_ab_ohm),
            "B–C (Ω)": _given(dc.r_bc_ohm),
            "C–A (Ω)": _given(dc.r_ca_ohm),
            t("Leads (Ω)", "引线电阻 (Ω)"): _given(dc.lead_ohm),
            t("Temperature (°C)", "温度 (°C)"): _given(dc.temperature_c),
            t("Conductor", "导线"): words.CONDUCTORS[dc.conductor].say(lang) if dc.conductor else "",
            "β (1/°C)": _given(dc.beta_per_c),
        }
        yield from_records(t("DC readings", "相间直流电阻读数"), [row])


def readings(test: LineTest, reduction: Reduction, lang: Lang) -> Iterator[Table]:
    t = picker(lang)
    files = [m.waveform.file if m.waveform else "" for m in test.measurements]
    phasors: list[dict[str, Cell]] = []
    for reading, file in zip(reduction.readings, files, strict=True):
        for name, u, i in zip(_CONDUCTORS.get(len(reading.u), ()), reading.u, reading.i, strict=True):
            phasors.append(
                {
                    t("Test", "试验项目"): words.TESTS[reading.test].say(lang),
                    "f (Hz)": exact(reading.frequency_hz, most=3),
                    t("Phase", "相别"): name,
                    "U (V)": digits(abs(u)),
                    "∠U (°)": Figure(degrees(phase(u)), 3),
                    "I (A)": digits(abs(i)),
                    "∠I (°)": Figure(degrees(phase(i)), 3),
                    t("Waveform", "波形文件"): file,
                }
            )
    if phasors:
        note = t(
            "Rms values at the test frequency. Where conductors are joined, the current is their total.",
            "均为试验频率分量的有效值；导线并联时，电流为总电流。",
        )
        yield from_records(t("Voltages and currents", "电压和电流"), phasors, note)
    impedances: list[dict[str, Cell]] = [
        {
            t("Test", "试验项目"): words.TESTS[one.test].say(lang),
            t("Clause", "条款"): one.clause,
            "f (Hz)": exact(one.frequency_hz, most=3),
            **dict(zip(("R (Ω)", "X (Ω)"), words.parts(one.z_ohm), strict=True)),
            t("Unbalance (%)", "不平衡度 (%)"): _percent(one.unbalance_pct),
            t("Distortion (%)", "畸变率 (%)"): _percent(one.distortion_pct),
            t("Pick-up / tone", "干扰/信号"): _percent(one.pickup_ratio),
            t("Noise (%)", "噪声 (%)"): "" if one.noise_pct is None else Figure(one.noise_pct, 4),
        }
        for one in reduction.readings
    ]
    if impedances:
        yield from_records(t("Measured impedances", "入端阻抗"), impedances)
