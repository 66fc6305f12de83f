"""A line test from the records of a draft."""

import re
from typing import Any

from relayset.formats._fields import Table
from relayset.formats._linetest._measurements import read_measurements
from relayset.formats._linetest._tables import (
    DC,
    DESIGN,
    HEAD,
    INDUCED,
    INSTRUMENT,
    PAIRS,
    PARTS,
    PER_KM,
    PHASING,
    SECTIONS,
    SHORTING_LEAD,
)
from relayset.formats._numbers import _split_number
from relayset.formats._values import NUMBER_CHARACTERS, CellError, show
from relayset.formats._waveforms._files import Files
from relayset.grid import _linetest as model
from relayset.grid._problems import InputError
from relayset.grid._validation._draft import Draft, Record

OFF_SCALE_MEGOHMS = 1e6
# A reading whose unit depends on its row: the plain unit comes first.
_VOLTS = {"V": 1.0, "kV": 1e3, "KV": 1e3, "kv": 1e3, "v": 1.0, "mV": 1e-3, "伏": 1.0, "千伏": 1e3}
_AMPERES = {"A": 1.0, "a": 1.0, "mA": 1e-3, "安": 1.0, "毫安": 1e-3}
_MEGOHMS = {"MΩ": 1.0, "GΩ": 1e3, "TΩ": 1e6, "kΩ": 1e-3, "Ω": 1e-6, "M": 1.0, "G": 1e3, "兆欧": 1.0, "Mohm": 1.0}
_READING = re.compile(r"[>≥]?\s*(.*[\d.])\s*(\D*)", re.DOTALL)


def build(draft: Draft, files: Files, *, skip_blank: bool = False) -> model.LineTest:
    """`skip_blank` passes over a measurement that is only named, as the template's unused rows are."""
    head = _head(draft)
    sections = tuple(map(_section, _sound(draft, SECTIONS)))
    whole = (model.Section(kind="overhead", length_km=head.get("length_km", 0.0)),)
    parts: dict[str, Any] = {
        "sections": sections,
        "measurements": read_measurements(draft, files, sections or whole, skip_blank=skip_blank),
        "dc": next((_dc(draft, row) for row in draft.tables.get(DC.name, ())), None),
        "induced": tuple(model.Induced(**row) for row in _readings(draft, INDUCED, "ac", "dc")),
        "phasing": tuple(model.Phasing(**row) for row in _readings(draft, PHASING, "far_open", "far_earthed")),
    }
    for table, kind in ((DESIGN, model.PerKm), (INSTRUMENT, model.Instrument), (SHORTING_LEAD, model.ShortingLead)):
        parts[table.name] = next((kind(**row) for row in _sound(draft, table) if row), None)
    if draft.errors:
        order = {name: at for at, name in enumerate(PARTS, 1)}
        raise InputError(
            sorted(draft.errors, key=lambda problem: (order.get(problem.table or "", 0), problem.row or 0))
        )
    return model.LineTest(**head, **parts, warnings=tuple(draft.warnings))


def _head(draft: Draft) -> Record:
    if not draft.tables.get(HEAD.name):
        if HEAD.name not in draft.unread:
            draft.refuse(
                draft.whole,
                None,
                "No sheet named Test gives the line and its length.",
                "缺少填有线路名称和长度的“试验概况”表。",
                "`relayset template --linetest` writes a blank workbook.",
                "`relayset template --linetest` 可生成空白工作簿。",
            )
        return draft.whole
    head = draft.tables[HEAD.name][0]
    if (stated := head.pop("format", model.LINETEST_FORMAT)).lower() != model.LINETEST_FORMAT:
        en, zh = f'The format "{show(stated)}" is not known.', f"无法识别格式“{show(stated)}”。"
        draft.refuse(head, "format", en, zh, f"Enter {model.LINETEST_FORMAT}.", f"请填 {model.LINETEST_FORMAT}。")
    return head


def _sound(draft: Draft, table: Table) -> list[dict[str, Any]]:
    rows = (row for row in draft.tables.get(table.name, ()) if not row.bad)
    return [{name: value for name, value in row.items() if name != "note"} for row in rows]


def _section(row: dict[str, Any]) -> model.Section:
    known = {field.name: row[field.name] for field in PER_KM if field.name in row}
    return model.Section(kind=row["kind"], length_km=row["length_km"], known=model.PerKm(**known) if known else None)


def _dc(draft: Draft, row: Record) -> model.DcTest | None:
    """A loop's resistance may be given by its voltage and current, formula (1)."""
    for pair in PAIRS:
        ohms, volts, amperes = f"r_{pair}_ohm", f"u_{pair}_v", f"i_{pair}_a"
        if volts in row and amperes in row:
            row.setdefault(ohms, row[volts] / row[amperes])
        elif not row.given(ohms) and not row.bad & {volts, amperes}:
            en, zh = f"{ohms} is missing.", f"缺少 {pair.upper()} 相间电阻。"
            draft.refuse(row, ohms, en, zh, f"Fill it in, or {volts} and {amperes}.", "请填该电阻，或其电压和电流。")
    values = {name: value for name, value in row.items() if not name.startswith(("u_", "i_"))}
    return None if row.bad else model.DcTest(**values)


def _readings(draft: Draft, table: Table, *names: str) -> list[dict[str, Any]]:
    for row in draft.tables.get(table.name, ()):
        if kind := row.get("kind") or row.get("method"):
            units = _MEGOHMS if kind == "insulation" else _AMPERES if kind in ("dc", "current") else _VOLTS
            for name in filter(row.__contains__, names):
                try:
                    row[name] = _reading(row[name], units, signed=name == "dc" or kind == "dc")
                except CellError as error:
                    draft.refuse(row, name, *error.words)
    return _sound(draft, table)


def _reading(text: str, units: dict[str, float], *, signed: bool) -> float:
    if units is _MEGOHMS and text.lower() in ("∞", "inf", ".inf", "ol", "无穷大"):
        return OFF_SCALE_MEGOHMS
    match = _READING.fullmatch(text.translate(NUMBER_CHARACTERS).replace("\u2126", "Ω"))
    if match and (not match[2] or match[2] in units):
        number, rest = _split_number(match[1], "")
        value = float(number) * units.get(match[2], 1.0)
        if not rest and (signed or value >= 0) and abs(value) < 1e12:
            return value
    unit = next(iter(units))
    en, zh = f'"{show(text)}" is not a reading in {unit}.', f"“{show(text)}”不是以 {unit} 为单位的读数。"
    raise CellError(en, zh, "Enter the number that the meter showed.", "请填写表计显示的数值。")
