"""A waveform in a CSV file: a header, perhaps a row of units, then a row for each sample."""

import re
from functools import partial

import numpy as np

from relayset.formats._csv import read_csv
from relayset.formats._limits import refusal
from relayset.formats._numbers import _split_number, decimal_mark
from relayset.formats._places import Place, column_letters
from relayset.formats._sheet import Budget, Sheet
from relayset.formats._text import decode
from relayset.formats._units import key
from relayset.formats._values import NUMBER_CHARACTERS, CellError, show
from relayset.formats._waveforms._files import too_long
from relayset.formats._waveforms._recording import MAX_SAMPLES, Recording, Samples, Trace, first_stall, unrounded
from relayset.grid._validation._draft import Draft

_NUMERIC = re.compile(r"[(+-]?[.,]?\d[\d.,' ]*(?:[eE][+-]?\d+)?[)-]?")
_UNIT = r"[kKmμµu]?[VvAaSs]|sec|千?[伏安]|毫[伏安秒]|微?秒"
# After an underscore or a space, A is a phase and not a unit.
_WITH_UNIT = re.compile(rf"(.*?)\s*(?:[(\[]\s*([^()\[\]]*?)\s*[)\]]|/\s*({_UNIT})|[_ ](?![Aa]$)({_UNIT}))")
_TIME = frozenset(("t", "time", "times", "timestamp", "second", "seconds", "时间", "时刻", "时标"))
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "秒": 1.0, "ms": 1e-3, "毫秒": 1e-3, "us": 1e-6, "μs": 1e-6, "微秒": 1e-6}
_MISSING = frozenset(("nan", "na", "n/a", "#n/a", "null", "-", "--"))


def read_csv_waveform(content: bytes, file: str, sample_hz: float | None) -> Recording:
    sheet = read_csv(decode(Draft(Place(file)), content, file), file, Budget(file))
    rows = sorted(sheet.rows)
    start = next((at for at in range(len(rows)) if all(_is_sample(sheet, row) for row in rows[at : at + 2])), 0)
    if not start:
        cure = ("Head the samples like: time (s), U (V), I (A).", "请在数据上方加表头，如：时间 (s), U (V), I (A)。")
        raise refusal(file, "It has no header with rows of samples under it.", "找不到表头及其下的采样数据。", *cure)
    columns = _header(sheet, rows[:start])
    rows = rows[start:]
    while not _is_sample(sheet, rows[-1]) and len(sheet.rows[rows[-1]]) == 1:
        rows.pop()
    if len(rows) > MAX_SAMPLES:
        raise too_long(file, MAX_SAMPLES, "samples", "个采样点")
    if wide := [row for row in rows if max(sheet.rows[row]) > max(columns)]:
        en, zh = f"Row {wide[0] + 1} has more cells than the header.", f"第 {wide[0] + 1} 行的单元格比表头多。"
        cure = ("Name every column, and put quotes round decimal commas.", "请给每列加列名；逗号作小数点时请加引号。")
        raise refusal(file, en, zh, *cure)
    read = partial(_column, sheet, rows, decimal_mark(cell for row in rows[:500] for cell in sheet.rows[row].values()))
    clock = next((at for at, (name, _) in columns.items() if key(name) in _TIME), None)
    if sample_hz:
        times = np.arange(len(rows)) / sample_hz
    elif clock is not None and key(columns[clock][1]) in _SECONDS:
        with np.errstate(all="ignore"):
            times = unrounded(read(clock)) * _SECONDS[key(columns[clock][1])]
    else:
        cure = ("Add one, or give sample_hz in the record.", "请添加时间列，或在试验记录中填写采样率 sample_hz。")
        raise refusal(file, "It has no column of time in s, ms or µs.", "没有以 s、ms 或 µs 为单位的时间列。", *cure)
    if (stall := first_stall(times)) is not None:
        row = rows[stall] + 1
        en, zh = f"The time in row {row} is missing, or does not advance.", f"第 {row} 行的时间缺失或没有递增。"
        raise refusal(file, en, zh, "Export the times with more digits.", "请以更多位数导出时间。")
    traces = (Trace(at + 1, name, "", unit, partial(read, at)) for at, (name, unit) in columns.items() if at != clock)
    return Recording(file, times - times[0], tuple(traces))


def _is_sample(sheet: Sheet, row: int) -> bool:
    cells = [str(cell).translate(NUMBER_CHARACTERS) for cell in sheet.rows[row].values()]
    return 2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) > len(cells)


def _header(sheet: Sheet, above: list[int]) -> dict[int, tuple[str, str]]:
    """Each column's name and unit."""
    texts = [{at: show(cell).translate(NUMBER_CHARACTERS) for at, cell in sheet.rows[row].items()} for row in above]
    texts = [row for row in texts if len(row) > 1] or texts
    units = {at: text.strip("()[] ") for at, text in texts[-1].items()}
    if len(texts) > 1 and all(re.fullmatch(f"{_UNIT}|-", unit) for unit in units.values()):
        texts.pop()
    else:
        units = {}
    columns = {}
    for at, text in texts[-1].items():
        match = _WITH_UNIT.fullmatch(text)
        name, unit = (match[1], match[2] or match[3] or match[4] or "") if match else (text, "")
        columns[at] = (name, units.get(at, unit))
    return columns


def _column(sheet: Sheet, rows: list[int], decimal: str, at: int) -> Samples:
    samples = np.full(len(rows), np.nan)
    for index, row in enumerate(rows):
        text = str(sheet.rows[row].get(at, "nan"))
        if text.lower() not in _MISSING:
            try:
                samples[index] = _number(text, decimal)
            except CellError as error:
                en, zh, *cure = error.words
                letters = column_letters(at)
                en, zh = f"Row {row + 1}, column {letters}: {en}", f"第 {row + 1} 行 {letters} 列：{zh}"
                raise refusal(sheet.file, en, zh, *cure) from None
    return samples


def _number(text: str, decimal: str) -> float:
    if decimal != ",":
        try:
            return float(text)
        except ValueError:
            pass
    value, unit = _split_number(text, decimal)
    if unit:
        cure = ("Put the unit in the header.", "请把单位写在表头中。")
        raise CellError(f'"{show(text)}" is not a plain number.', f"“{show(text)}”不是纯数值。", *cure)
    return float(value)
