"""The setting sheet (定值单) of one device, laid out to print on A4."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from relayset.documents._digest import values_digest
from relayset.documents._dossier import Device, Dossier, named, shared_extras
from relayset.documents._figures import Figure, exact, primary, significant, unit_sign
from relayset.documents._reasons import extra_text, finding_text
from relayset.documents._settings_tables import extra_figure
from relayset.documents._table import Cell
from relayset.documents._words import (
    CHARACTERISTIC_NAMES,
    FUNCTION_NAMES,
    SEVERITY_NAMES,
    STANDARD,
    clause_text,
    picker,
    roman,
    service_text,
    stage_text,
    yes_no,
)
from relayset.documents._xlsx import SHADE, Book
from relayset.grid._problems import Text
from relayset.grid._results import Extra, Finding, Setting

Style = dict[str, object]

_WIDTHS = (5, 9, 19, 12, 12, 9, 8, 11, 10)
_ALL = len(_WIDTHS)
_PAGE_POINTS = 750  # what fits on a page at the scale that these widths print at
_REPEATED_ROWS = 2  # the title, the station and the device head every page
_TEXT: Style = {"border": 1, "text_wrap": True, "align": "left", "indent": 1}
_CENTRED = _TEXT | {"align": "center", "indent": 0}
_LABEL = _CENTRED | {"bg_color": SHADE}
_HEADER = _LABEL | {"bold": True}
_SECTION = _TEXT | {"bold": True}

STATE_NAMES = {
    "calculated": Text("Calculated", "已计算"),
    "checked": Text("Checked", "已审核"),
    "approved": Text("Approved", "已批准"),
    "issued": Text("Issued", "已下达"),
    "in_service": Text("In service", "已执行"),
    "superseded": Text("Superseded", "已作废"),
}


class Signature(NamedTuple):
    name: str
    day: date


@dataclass(frozen=True)
class Standing:
    """Where a sheet stands in the platform's records. `state` and the keys of `signatures` are in `STATE_NAMES`."""

    number: str
    state: str
    stale: bool
    revision: int
    signatures: Mapping[str, Signature]


def setting_sheet(dossier: Dossier, device: Device, standing: Standing | None = None) -> bytes:
    """With no `standing`, the number and the signatures are left to be filled in by hand."""
    return _Sheet(dossier, device, standing).write()


def _caution(standing: Standing | None) -> Text | None:
    """What every page must say."""
    if standing and standing.state == "superseded":
        return Text("Superseded: do not use", "已作废，不得执行")
    unapproved = Text("Not valid until checked and approved", "未经审核、批准，不得执行")
    if standing is None or standing.state in ("calculated", "checked"):
        return unapproved
    return (
        Text("Stale: a later study changes these settings", "待更新：后续计算已改变本定值") if standing.stale else None
    )


class _Sheet:
    """Writes the form from top to bottom, and breaks its pages."""

    def __init__(self, dossier: Dossier, device: Device, standing: Standing | None) -> None:
        self.dossier, self.device, self.standing, self.lang = dossier, device, standing, dossier.lang
        self.t = t = picker(dossier.lang)
        self.title = t("Protection Setting Sheet", "继电保护定值通知单")
        self.book = Book(f"{self.title} {device.relay.id}", dossier.lang)
        self.values = values_digest(device.settings)
        footer = t(
            f"{dossier.program}   Case digest {dossier.digest}   Values digest {self.values}",
            f"{dossier.program}   算例摘要 {dossier.digest}   定值摘要 {self.values}",
        )
        self.sheet = self.book.sheet(t("Setting sheet", "定值单"), footer)
        self.row = self.item = 0
        self.heights: list[float] = []
        self.kept: set[int] = set()  # rows that stay on one page with the row below

    def write(self) -> bytes:
        sheet = self.sheet
        for column, size in enumerate(_WIDTHS):
            sheet.set_column(column, column, size)
        sheet.hide_gridlines(2)
        sheet.center_horizontally()
        if caution := _caution(self.standing):
            sheet.set_header("&R&9" + caution.say(self.lang))
        self._heading()
        self._values()
        self._notes()
        self._signatures()
        self._findings()
        sheet.print_area(0, 0, self.row - 1, _ALL - 1)
        sheet.set_h_pagebreaks(self._breaks())
        return self.book.close()

    def _breaks(self) -> list[int]:
        """The first row of each later page, chosen so that no heading or signature is cut off from its block."""
        breaks: list[int] = []
        used, start = 0.0, 0
        for row in range(self.row):
            if row in self.kept and row < self.row - 1:
                continue
            block = sum(self.heights[start : row + 1])
            if start and used + block > _PAGE_POINTS:
                breaks.append(start)
                used = sum(self.heights[:_REPEATED_ROWS])
            used, start = used + block, row + 1
        return breaks

    def _line(self, *cells: tuple[int, Cell, Style], units: tuple[str, ...] = (), least: float = 18) -> None:
        """One row of (columns spanned, content, style). `units` go to its numbers, in order."""
        column, remaining = 0, iter(units)
        for span, cell, style in cells:
            if span > 1:
                self.sheet.merge_range(self.row, column, self.row, column + span - 1, "", self.book.format(style))
            unit = next(remaining, "") if isinstance(cell, Figure) else ""
            self.book.put(self.sheet, self.row, column, cell, style, unit)
            if isinstance(cell, str) and cell:
                least = max(
                    least, self.book.height(cell, sum(_WIDTHS[column : column + span]) - bool(style.get("indent")))
                )
            column += span
        self.sheet.set_row(self.row, least)
        self.heights.append(least)
        if cells[-1][2] in (_HEADER, _SECTION):
            self.kept.add(self.row)
        self.row += 1

    def _heading(self) -> None:
        device, t = self.device, self.t
        relay, line = device.relay, device.line
        self._line((_ALL, self.title, {"bold": True, "font_size": 18, "align": "center"}), least=36)
        pairs = [
            (t("Station", "厂站"), device.station),
            (t("Device", "保护装置"), named(relay)),
            (t("Line", "被保护线路"), named(line)),
            (t("Sheet no.", "定值单编号"), self.standing.number if self.standing else ""),
            (t("Bus", "所在母线"), named(device.bus)),
            (t("Model", "装置型号"), relay.model),
            (t("CT ratio", "CT 变比"), device.ct_ratio),
            (t("VT ratio", "PT 变比"), device.vt_ratio),
            (
                t("Line data", "电压、长度"),
                f"{exact(device.bus.nominal_kv)} kV, {significant(line.length_km)} km",
            ),
            (
                t("Shape", "阻抗特性"),
                CHARACTERISTIC_NAMES[relay.characteristic].say(self.lang) if device.has_distance else "—",
            ),
            (t("Case", "算例"), self.dossier.case.name),
            (t("Case digest", "算例摘要"), self.dossier.digest),
        ]
        if self.standing:
            state = STATE_NAMES[self.standing.state].say(self.lang)
            stale = self.standing.stale and self.standing.state != "superseded"
            pairs += [
                (t("State", "状态"), state + (t(", stale", "，待更新") if stale else "")),
                (t("Revision", "算例版本"), str(self.standing.revision)),
            ]
        for (left, first), (right, second) in zip(pairs[::2], pairs[1::2], strict=True):
            self._line((2, left, _LABEL), (2, first, _TEXT), (1, right, _LABEL), (4, second, _TEXT))
        self.sheet.repeat_rows(0, _REPEATED_ROWS - 1)

    def _values(self) -> None:
        t = self.t
        self._line(
            *((1, t("No.", "序号"), _HEADER), (2, t("Setting", "定值项"), _HEADER)),
            *((1, t("Primary", "一次值"), _HEADER), (1, t("Secondary", "二次值"), _HEADER)),
            *((1, t("Time", "时间"), _HEADER), (1, t("In/out", "投退"), _HEADER)),
            *((1, t("Directional", "带方向"), _HEADER), (1, t("Swing blocking", "振荡闭锁"), _HEADER)),
        )
        for function, stages in self.device.functions.items():
            name = FUNCTION_NAMES[function].say(self.lang) + t("", "保护")
            self._line((_ALL, name + (" (3I0)" if function == "zero_sequence" else ""), _SECTION))
            shared = shared_extras(stages)
            for setting in stages:
                self._stage(setting)
                for extra in setting.extras:
                    if extra not in shared:
                        self._extra(extra, setting)
            for extra in shared:
                self._extra(extra, None)

    def _number(self) -> tuple[int, Cell, Style]:
        self.item += 1
        return 1, Figure(self.item, 0), _CENTRED

    def _stage(self, setting: Setting) -> None:
        t, unit = self.t, unit_sign(setting.unit)
        style = _CENTRED if setting.enabled else _CENTRED | {"font_color": "#707070"}
        entered = style | {"bold": setting.enabled}
        name = t(f"Stage {roman(setting.stage)}", f"{roman(setting.stage)} 段")
        self._line(
            self._number(),
            (2, name + (t(" (pinned)", "（人工指定）") if setting.pinned else ""), _TEXT),
            (1, primary(setting.primary, setting.unit), style),
            (1, exact(setting.secondary, 2), entered),
            (1, exact(setting.time_s, 2), entered),
            (1, service_text(setting.enabled, self.lang), _CENTRED | {"bold": not setting.enabled}),
            (1, yes_no(setting.directional, self.lang), style),
            (1, yes_no(setting.swing_blocking, self.lang) or "—", style),
            units=("", unit, unit, "s"),
        )

    def _extra(self, extra: Extra, owner: Setting | None) -> None:
        label = extra_text(extra.key, self.lang)
        if owner:
            label = self.t(f"Stage {roman(owner.stage)}: {label}", f"{roman(owner.stage)} 段{label}")
        entered = _CENTRED | ({"font_color": "#707070"} if owner and not owner.enabled else {"bold": True})
        value = extra_figure(extra.value)
        cells: list[tuple[int, Cell, Style]] = [(2, value, entered)]
        if extra.secondary is not None:
            cells = [(1, value, _CENTRED), (1, extra_figure(extra.secondary), entered)]
        units = ("", unit_sign(extra.unit), unit_sign(extra.secondary_unit))
        self._line(self._number(), (2, label, _TEXT), *cells, (4, "", _TEXT), units=units)

    def _notes(self) -> None:
        t, relay = self.t, self.device.relay
        self._line((_ALL, t("Notes", "说明"), _HEADER))
        basis = t(
            f"Calculated by {STANDARD}; the calculation report gives the reasoning. Enter the secondary values, "
            "after checking the CT and VT ratios on site.",
            f"本定值按 {STANDARD} 计算，整定过程见计算书。装置按二次值整定，执行前应核对现场 CT、PT 变比。",
        )
        self._line((_ALL, basis, _TEXT))
        if relay.note:
            self._line((_ALL, relay.note, _TEXT))

    def _findings(self) -> None:
        """They follow the signatures, which then stay on the page of the values however many findings there are."""
        if self.device.findings:
            self._line((_ALL, "", {}), least=10)
            self._line((_ALL, self.t("Findings for this device", "附：本装置存在问题"), _HEADER))
        for finding in self.device.findings:
            style = _CENTRED | {"bold": finding.severity == "error"}
            self._line((2, SEVERITY_NAMES[finding.severity].say(self.lang), style), (7, self._said(finding), _TEXT))

    def _said(self, finding: Finding) -> str:
        stage = stage_text(finding.function, finding.stage, self.lang)
        clause = f" [{clause_text(finding.clause, self.lang)}]" if finding.clause else ""
        return (stage + self.t(": ", "：") if stage else "") + finding_text(finding, self.lang) + clause

    def _signatures(self) -> None:
        t = self.t
        self._signed(calculated=t("Calculated", "计算"), checked=t("Checked", "审核"), approved=t("Approved", "批准"))
        if self.standing:
            self.kept.add(self.row - 1)
            self._signed(
                issued=t("Issued", "下达"), in_service=t("In service", "执行"), superseded=t("Superseded", "作废")
            )

    def _signed(self, **titles: str) -> None:
        """A column for each of three states."""
        t, spans = self.t, (2, 2, 3)
        given = [self.standing.signatures.get(state) if self.standing else None for state in titles]
        names = [(span, one.name if one else "", _CENTRED) for span, one in zip(spans, given, strict=True)]
        days = [(span, one.day.isoformat() if one else "", _CENTRED) for span, one in zip(spans, given, strict=True)]
        headers = [(span, title, _HEADER) for span, title in zip(spans, titles.values(), strict=True)]
        self._line((2, "", _LABEL), *headers)
        self._line((2, t("Signature", "签名"), _LABEL), *names, least=32)
        self.kept.add(self.row - 1)
        self._line((2, t("Date", "日期"), _LABEL), *days)
