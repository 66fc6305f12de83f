"""All settings and all findings, as tables."""

from relayset.documents._dossier import Device, Dossier, deciding, weakest
from relayset.documents._figures import Figure, comparison, exact, factor, primary, quantity, significant, unit_sign
from relayset.documents._reasons import extra_text, finding_text, rule_text
from relayset.documents._table import Cell, Table, from_records
from relayset.documents._words import (
    FUNCTION_NAMES,
    SEVERITY_NAMES,
    clause_text,
    kind_text,
    party_text,
    picker,
    roman,
    service_text,
    yes_no,
)
from relayset.grid._problems import Lang
from relayset.grid._results import Bound, Extra, Setting


def extra_figure(value: float) -> Figure:
    return significant(value, 5)


def extra_value(extra: Extra, lang: Lang) -> str:
    """Such as "77 kV (secondary 70 V)"."""
    text = quantity(extra_figure(extra.value), extra.unit)
    if extra.secondary is None:
        return text
    secondary = quantity(extra_figure(extra.secondary), extra.secondary_unit)
    return text + picker(lang)(f" (secondary {secondary})", f"（二次值 {secondary}）")


def reason(bound: Bound | None, lang: Lang) -> str:
    """A bound's rule, and whom it is about."""
    if bound is None:
        return ""
    other = party_text(bound.other, lang)
    return rule_text(bound.rule, lang) + (picker(lang)(f" ({other})", f"（{other}）") if other else "")


def brief_table(dossier: Dossier) -> Table:
    """One row a stage, narrow enough for a terminal. A name is given only where it changes."""
    lang, t = dossier.lang, picker(dossier.lang)
    rows: list[list[Cell]] = []
    for device in dossier.devices.values():
        for function, stages in device.functions.items():
            for setting in stages:
                rows.append(
                    [
                        setting.device if setting is device.settings[0] else "",
                        FUNCTION_NAMES[function].say(lang) if setting is stages[0] else "",
                        roman(setting.stage) + ("*" if setting.pinned else ""),
                        *(primary(setting.primary, setting.unit), exact(setting.secondary, 2), unit_sign(setting.unit)),
                        *(exact(setting.time_s, 2), service_text(setting.enabled, lang)),
                        yes_no(setting.directional, lang),
                        *(comparison(check) if check else "" for check in weakest(setting)),
                    ]
                )
    headers = [
        *(t("Device", "装置"), t("Function", "保护功能"), t("Stage", "段"), t("Primary", "一次值")),
        *(t("Secondary", "二次值"), "", t("Time (s)", "时间 (s)"), t("In/out", "投退"), t("Dir.", "带方向")),
        *(t("Own line", "本线灵敏度"), t("Backup", "远后备")),
    ]
    pinned = any(setting.pinned for setting in dossier.result.settings)
    title = t("Settings", "整定结果") + (t(": ", "：") + dossier.case.name if dossier.case.name else "")
    note = t(
        "The last two columns give the sensitivity with the least margin, and what is required.",
        "末两列为裕度最小的灵敏系数及其要求值。",
    )
    return Table(title, headers, rows, note + (t(" * Pinned by the user.", "* 为人工指定。") if pinned else ""))


def full_table(dossier: Dossier) -> Table:
    """One row a stage with all its values, for filtering in a spreadsheet."""
    t = picker(dossier.lang)
    records = (_record(device, s, dossier.lang) for device in dossier.devices.values() for s in device.settings)
    note = t(
        "Zero-sequence currents are 3I0. Each sensitivity is that of the check with the least margin.",
        "零序电流为 3I0；灵敏系数取各项校验中裕度最小的一项。",
    )
    return from_records(t("Settings", "定值汇总"), records, note)


def _record(device: Device, setting: Setting, lang: Lang) -> dict[str, Cell]:
    t = picker(lang)
    own, remote = weakest(setting)
    record: dict[str, Cell] = {
        t("Device", "装置"): setting.device,
        t("Station", "厂站"): device.station,
        t("Line", "线路"): device.line.name or device.line.id,
        t("Function", "保护功能"): FUNCTION_NAMES[setting.function].say(lang),
        t("Stage", "段"): roman(setting.stage),
        t("In/out", "投退"): service_text(setting.enabled, lang),
        t("Primary", "一次值"): primary(setting.primary, setting.unit),
        t("Secondary", "二次值"): exact(setting.secondary, 2),
        t("Unit", "单位"): unit_sign(setting.unit),
        t("Time (s)", "时间 (s)"): exact(setting.time_s, 2),
        t("Directional", "带方向"): yes_no(setting.directional, lang),
        t("Swing blocking", "经振荡闭锁"): yes_no(setting.swing_blocking, lang),
        t("Pinned", "人工指定"): yes_no(setting.pinned or None, lang),
        t("Sensitivity, own line", "本线灵敏系数"): factor(own) if own else "",
        t("Required, own line", "本线要求值"): exact(own.required, 1, 2) if own else "",
        t("Sensitivity, backup", "远后备灵敏系数"): factor(remote) if remote else "",
        t("Required, backup", "远后备要求值"): exact(remote.required, 1, 2) if remote else "",
        t("Decided by", "取值依据"): reason(deciding(setting.trace.bounds), lang),
        t("Clause", "条款"): clause_text(setting.clause, lang),
        t("CT", "CT 变比"): device.ct_ratio,
        t("VT", "PT 变比"): device.vt_ratio,
    }
    for extra in setting.extras:
        label = extra_text(extra.key, lang)
        record[label + (f" ({unit_sign(extra.unit)})" if extra.unit else "")] = extra_figure(extra.value)
        if extra.secondary is not None:
            header = label + t(", secondary", "二次值") + f" ({unit_sign(extra.secondary_unit)})"
            record[header] = extra_figure(extra.secondary)
    return record


def findings_table(dossier: Dossier) -> Table:
    lang, t = dossier.lang, picker(dossier.lang)
    rows = [
        [
            *(SEVERITY_NAMES[finding.severity].say(lang), kind_text(finding.kind, lang), finding.device or ""),
            FUNCTION_NAMES[finding.function].say(lang) if finding.function else "",
            roman(finding.stage) if finding.stage else "",
            *(finding.other or "", finding_text(finding, lang), dossier.evidence(finding.evidence)),
            clause_text(finding.clause, lang),
        ]
        for finding in dossier.findings
    ]
    headers = [
        *(t("Severity", "级别"), t("Kind", "类别"), t("Device", "装置"), t("Function", "保护功能"), t("Stage", "段")),
        *(t("Other", "相关设备"), t("Finding", "说明"), t("Mode and fault", "方式与故障"), t("Clause", "条款")),
    ]
    return Table(t("Findings", "存在问题"), headers, rows)
