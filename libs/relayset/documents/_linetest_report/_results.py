"""The tables of what a line test reduces to."""

from collections.abc import Iterator
from math import pi
from typing import NamedTuple

from relayset.documents._figures import Figure, exact, significant
from relayset.documents._linetest_report import _words as words
from relayset.documents._linetest_report._words import digits, rectangular
from relayset.documents._table import Cell, Table, from_records
from relayset.documents._words import SEVERITY_NAMES, clause_text, picker
from relayset.grid._linetest import LineTest
from relayset.grid._problems import Lang
from relayset.grid._reduction import Coupling, Reduction, SequenceValues


class _Result(NamedTuple):
    name: str
    unit: str
    value: complex | float
    spread: complex | float
    clause: str


def summary(test: LineTest, reduction: Reduction, lang: Lang) -> Iterator[Table]:
    """What a protection engineer takes from the test."""
    t, found, spread = picker(lang), reduction.parameters, reduction.uncertainty
    rows: list[tuple[str, str, float, float, float | None]] = []
    sequences = (
        ("1", t("Positive-sequence ", "正序"), found.positive, spread.positive),
        ("0", t("Zero-sequence ", "零序"), found.zero, spread.zero),
    )
    for digit, name, values, errors in sequences:
        if values and errors:
            nanofarads = 1e3 / (2 * pi * test.system_hz)
            z, dz = values.z_ohm_per_km, errors.z_ohm_per_km
            c, dc = values.y_us_per_km.imag * nanofarads, errors.y_us_per_km.imag * nanofarads
            for word, letter, unit, value, error in (
                (t("resistance", "电阻"), "r", "Ω/km", z.real, dz.real),
                (t("reactance", "电抗"), "x", "Ω/km", z.imag, dz.imag),
                (t("capacitance", "电容"), "c", "nF/km", c, dc),
            ):
                design = getattr(test.design, f"{letter}{digit}_{'nf' if letter == 'c' else 'ohm'}_per_km", None)
                rows.append((f"{name}{word} {letter}{digit}", unit, value, error, design))
    whole = [
        (t(f"Whole line, Π series impedance Z{digit}: ", f"全线 Π 型串联阻抗 Z{digit}："), v.pi_z_ohm, e.pi_z_ohm)
        for digit, _, v, e in sequences
        if v and e
    ]
    if found.coupling and spread.coupling and found.coupling.z0m_ohm is not None:
        name = t("Zero-sequence mutual impedance Z0m: ", "零序互感阻抗 Z0m：")
        whole.append((name, found.coupling.z0m_ohm, spread.coupling.z0m_ohm or 0j))
    for name, z, dz in whole:
        rows += [(name + "R", "Ω", z.real, dz.real, None), (name + "X", "Ω", z.imag, dz.imag, None)]
    if found.k0 is not None and spread.k0 is not None:
        name = t("Residual compensation k0: ", "零序补偿系数 k0：")
        rows.append((name + t("real", "实部"), "", found.k0.real, spread.k0.real, None))
        rows.append((name + t("imaginary", "虚部"), "", found.k0.imag, spread.k0.imag, None))
    if found.coupling and spread.coupling and found.coupling.c_pf_per_km is not None:
        name = t("Capacitance between the circuits", "双回线路间耦合电容")
        rows.append((name, "pF/km", found.coupling.c_pf_per_km, spread.coupling.c_pf_per_km or 0.0, None))
    if found.dc and spread.dc:
        for phase, value, error in zip("ABC", found.dc.r20_ohm, spread.dc.r20_ohm, strict=True):
            rows.append(
                (t(f"DC resistance at 20 °C, {phase}", f"{phase} 相直流电阻（20 °C）"), "Ω", value, error, None)
            )
    records: list[dict[str, Cell]] = [
        {
            t("Quantity", "参数"): name,
            t("Value", "数值"): digits(value),
            "±": digits(error, 2),
            t("Unit", "单位"): unit,
            t("Design", "设计值"): "" if design is None else significant(design),
            t("Difference (%)", "偏差 (%)"): Figure(100 * (value / design - 1), 1) if design else "",
        }
        for name, unit, value, error, design in rows
    ]
    if records:
        hertz = significant(test.system_hz)
        note = t(
            f"At {hertz} Hz. ± is the expanded uncertainty (k = 2).",
            f"均为 {hertz} Hz 下的值；± 为扩展不确定度（k = 2）。",
        )
        yield from_records(t("Line parameters", "线路参数"), records, note)


def dc_results(test: LineTest, reduction: Reduction, lang: Lang) -> Iterator[Table]:
    t, found, spread = picker(lang), reduction.parameters.dc, reduction.uncertainty.dc
    if found and spread:
        headers = (
            t("Phase", "相别"),
            t("As measured (Ω)", "试验温度下 (Ω)"),
            t("At 20 °C (Ω)", "折算至 20 °C (Ω)"),
            "± (Ω)",
            t("At 20 °C (Ω/km)", "折算至 20 °C (Ω/km)"),
        )
        rows: list[list[Cell]] = [
            [phase, digits(warm), digits(cold), digits(error, 2), digits(cold / test.length_km)]
            for phase, warm, cold, error in zip("ABC", found.r_ohm, found.r20_ohm, spread.r20_ohm, strict=True)
        ]
        yield Table(t("DC resistance of each phase", "各相直流电阻"), headers, rows)


def frequencies(reduction: Reduction, lang: Lang) -> Iterator[Table]:
    t = picker(lang)
    rows: list[list[Cell]] = [
        [
            words.SYSTEMS[one.system].say(lang),
            exact(one.frequency_hz, most=3),
            *map(rectangular, (one.zc_ohm, 1e3 * one.gamma_per_km, one.z_ohm_per_km, one.y_us_per_km)),
        ]
        for one in reduction.frequencies
    ]
    if rows:
        headers = (t("Sequence", "序别"), "f (Hz)", "zc (Ω)", "γ (10⁻³/km)", "z (Ω/km)", "y (µS/km)")
        yield Table(t("At each test frequency", "各试验频率下的参数"), headers, rows)


def results(reduction: Reduction, lang: Lang) -> Iterator[Table]:
    t, found, spread = picker(lang), reduction.parameters, reduction.uncertainty
    for title, values, errors in (
        (t("Positive sequence", "正序参数"), found.positive, spread.positive),
        (t("Zero sequence", "零序参数"), found.zero, spread.zero),
        (t("Solved section, positive", "待求段正序参数"), found.section_positive, spread.section_positive),
        (t("Solved section, zero", "待求段零序参数"), found.section_zero, spread.section_zero),
    ):
        if values and errors:
            yield _table(title, _sequence(values, errors, lang), lang)
    if found.conductor and spread.conductor:
        conductor = (
            _Result(name, unit, getattr(found.conductor, field), getattr(spread.conductor, field), "Table 1")
            for name, unit, field in (
                (t("Resistance r", "单相导线电阻 r"), "Ω/km", "r_ohm_per_km"),
                (t("Earth resistance rg", "大地电阻 rg"), "Ω/km", "rg_ohm_per_km"),
                (t("Self inductance l", "单相导线自电感 l"), "mH/km", "l_mh_per_km"),
                (t("Inductance between phases m", "相间耦合电感 m"), "mH/km", "m_mh_per_km"),
                (t("Capacitance to earth c0", "单相导线对地电容 c0"), "pF/km", "c0_pf_per_km"),
                (t("Capacitance between phases cm", "相间耦合电容 cm"), "pF/km", "cm_pf_per_km"),
            )
        )
        yield _table(t("Conductors", "导线参数"), conductor, lang)
    two_phase = any(one.system == "double_zero" for one in reduction.frequencies)
    for title, coupling, doubts, clause in (
        (
            t("Between the circuits", "双回线路间耦合参数"),
            found.coupling,
            spread.coupling,
            "Table 2" if two_phase else "8.4",
        ),
        (
            t("Between the circuits, by 8.4", "按 8.4 测得的耦合参数"),
            found.coupling_short,
            spread.coupling_short,
            "8.4",
        ),
    ):
        if coupling and doubts:
            yield _table(title, _coupling(coupling, doubts, clause, lang), lang)


def _sequence(values: SequenceValues, errors: SequenceValues, lang: Lang) -> Iterator[_Result]:
    t = picker(lang)
    for name, unit, field, clause in (
        (t("Impedance z", "单位长度阻抗 z"), "Ω/km", "z_ohm_per_km", "Table 3"),
        (t("z, with the resistance interpolated", "z（电阻按线性插值）"), "Ω/km", "z_unbiased_ohm_per_km", ""),
        (t("Admittance y", "单位长度导纳 y"), "µS/km", "y_us_per_km", "Table 3"),
        (t("Characteristic impedance zc", "特征阻抗 zc"), "Ω", "zc_ohm", "9.2"),
        (t("Propagation coefficient γ", "传播系数 γ"), "10⁻³/km", "gamma_per_km", "9.2"),
        (t("Π series impedance Z′", "Π 型串联阻抗 Z′"), "Ω", "pi_z_ohm", "9.3"),
        (t("Π admittance Y′, each leg", "Π 型每侧并联导纳 Y′"), "µS", "pi_y_us", "9.3"),
    ):
        scale = 1e3 if field == "gamma_per_km" else 1.0
        yield _Result(name, unit, complex(scale * getattr(values, field)), scale * getattr(errors, field), clause)


def _coupling(values: Coupling, errors: Coupling, clause: str, lang: Lang) -> Iterator[_Result]:
    t = picker(lang)
    for name, unit, field, source in (
        (t("Coupling inductance", "耦合电感"), "mH/km", "m_mh_per_km", clause),
        (t("Coupling capacitance", "耦合电容"), "pF/km", "c_pf_per_km", clause),
        (t("Zero-sequence mutual impedance Z0m", "零序互感阻抗 Z0m"), "Ω", "z0m_ohm", ""),
    ):
        if getattr(values, field) is not None:
            yield _Result(name, unit, getattr(values, field), getattr(errors, field), source)


def _table(title: str, found: Iterator[_Result], lang: Lang) -> Table:
    t, rows = picker(lang), list(found)
    mixed = any(isinstance(row.value, complex) for row in rows)
    headers = (
        *(t("Quantity", "参数"), t("Unit", "单位")),
        *(t("Real", "实部") if mixed else t("Value", "数值"), "±", t("Imaginary", "虚部"), "±"),
        t("Clause", "条款"),
    )
    cells: list[list[Cell]] = []
    for name, unit, value, spread, clause in rows:
        real, imaginary = words.parts(value)
        second = (imaginary, _spread(spread.imag, imaginary)) if isinstance(value, complex) else ("", "")
        cells.append([name, unit, real, _spread(spread.real, real), *second, clause_text(clause, lang)])
    return Table(title, headers, cells).without_empty_columns()


def _spread(error: float, value: Figure) -> Figure:
    return Figure(error, min(digits(error, 2).places, value.places + 1))


def annex_b(reduction: Reduction, lang: Lang) -> Iterator[Table]:
    t = picker(lang)
    rows: list[list[Cell]] = [
        [
            words.SYSTEMS[one.system].say(lang),
            *map(rectangular, (one.z_ohm_per_km, one.y_us_per_km, one.pi_z_ohm, one.pi_y_us)),
            *(Figure(one.z_error_pct, 2), Figure(one.y_error_pct, 2)),
        ]
        for one in reduction.annex_b
    ]
    if rows:
        errors = (t("z error (%)", "z 误差 (%)"), t("y error (%)", "y 误差 (%)"))
        headers = (t("Sequence", "序别"), "z (Ω/km)", "y (µS/km)", "Z′ (Ω)", "Y′ (µS)", *errors)
        note = t(
            "For comparison only. Each error is against the exact method, which gives this report's results.",
            "仅供对照。误差相对于精确算法，本报告的结果均按精确算法给出。",
        )
        yield Table(t("Quick method (Annex B)", "快速算法（附录 B）"), headers, rows, note)


def findings(reduction: Reduction, lang: Lang) -> Iterator[Table]:
    t = picker(lang)
    rows = [
        [SEVERITY_NAMES[one.severity].say(lang), one.message.say(lang), clause_text(one.clause, lang)]
        for one in reduction.findings
    ]
    if rows:
        yield Table(t("Findings", "存在问题"), (t("Finding", "类别"), t("What", "说明"), t("Clause", "条款")), rows)
