"""The configuration part of a COMTRADE record, revisions 1991, 1999 and 2013."""

import codecs
import re
from dataclasses import dataclass
from math import isfinite

from relayset.formats._limits import refusal
from relayset.formats._text import _candidates, _everyday_chinese
from relayset.formats._values import show
from relayset.grid._problems import InputError, Text

DATA_TYPES = ("ASCII", "BINARY", "BINARY32", "FLOAT32")
EXPORT_AGAIN = ("Export or copy the record again.", "请重新导出或复制该录波文件。")
_MAX_CHANNELS = 9999


@dataclass(frozen=True)
class Analog:
    """A primary value is (`gain` × sample + `offset`) × `ratio`."""

    name: str
    phase: str
    unit: str
    gain: float
    offset: float
    skew_s: float
    largest: float
    ratio: float | None  # None where the values are secondary and the ratings are unusable


@dataclass(frozen=True)
class Configuration:
    revision: int
    analogs: tuple[Analog, ...]
    statuses: int
    rates: tuple[tuple[float, int], ...]  # hertz, or 0 where the time stamps rule, and the last sample at that rate
    data_type: str
    stamp_s: float


def decode(content: bytes) -> str:
    """Names may be in any code page, so bytes that are neither Unicode nor Chinese are taken as Western."""
    for encoding in _candidates(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding != "gb18030" or _everyday_chinese(text):
            return text.lstrip("\ufeff")
    # A recorder that cuts names to a number of bytes leaves half a Chinese character.
    text = content.removeprefix(codecs.BOM_UTF8).decode("gb18030", "replace")
    chinese = len(re.findall(rb"[\xb0-\xf7][\xa1-\xfe]", content))
    return text if chinese > 2 * text.count("\ufffd") and _everyday_chinese(text) else content.decode("latin-1")


class _Lines:
    def __init__(self, text: str, file: str, first: int) -> None:
        lines = re.split(r"\r*\n|\r", text.replace("\x1a", "").replace("\0", ""))
        self._lines = ((number, line) for number, line in enumerate(lines, first) if line.strip())
        self._file = file
        self._number, self._line, self._what = 0, "", Text("", "")

    def optional(self, en: str, zh: str) -> list[str]:
        self._what = Text(en, zh)
        self._number, self._line = next(self._lines, (self._number, ""))
        return [part.strip() for part in self._line.split(",")]

    def take(self, least: int, en: str, zh: str) -> list[str]:
        parts = self.optional(en, zh)
        if not self._line:
            raise refusal(self._file, f"The configuration ends before {en}.", f"配置在{zh}之前中断。", *EXPORT_AGAIN)
        if len(parts) < least:
            raise self.wrong()
        return parts

    def number(self, text: str, blank: float | None = None) -> float:
        try:
            value = blank if blank is not None and not text else float(text)
        except ValueError:
            raise self.wrong() from None
        if not isfinite(value):
            raise self.wrong()
        return value

    def count(self, text: str, most: int) -> int:
        value = self.number(text)
        if not 0 <= value <= most or value != int(value):
            raise self.wrong()
        return int(value)

    def wrong(self) -> InputError:
        en = f'Line {self._number} should give {self._what.en}, and reads "{show(self._line)}".'
        zh = f"第 {self._number} 行应为{self._what.zh}，实为“{show(self._line)}”。"
        return refusal(self._file, en, zh, *EXPORT_AGAIN)


def read_configuration(text: str, file: str, first_line: int = 1) -> Configuration:
    lines = _Lines(text, file, first_line)
    station = lines.take(1, "the station's name", "厂站名称")
    revision = int(station[-1]) if len(station) > 2 and re.fullmatch("(19|20)[0-9]{2}", station[-1]) else 1991
    sizes = lines.take(3, "the numbers of channels", "通道数")
    analog, statuses = (lines.count(size.upper().rstrip("AD"), _MAX_CHANNELS) for size in sizes[1:3])
    analogs = tuple(_analog(lines, number) for number in range(1, analog + 1))
    for number in range(1, statuses + 1):
        lines.take(2, f"status channel {number}", f"第 {number} 个开关量通道")
    lines.number(lines.take(1, "the line frequency", "电网频率")[0], 0.0)
    rates = []
    for _ in range(lines.count(lines.take(1, "the number of sampling rates", "采样率个数")[0], 999) or 1):
        rate, last, *_ = lines.take(2, "a sampling rate and its last sample", "采样率及其末点序号")
        if lines.number(rate) and not 1e-6 <= lines.number(rate) <= 1e10:
            raise lines.wrong()
        rates.append((lines.number(rate), lines.count(last, 10**10)))
    start = lines.take(2, "the time of the first sample", "首个采样点的时间")
    lines.take(2, "the time of the trigger", "触发时间")
    data_type = lines.take(1, f"the data type ({', '.join(DATA_TYPES)})", "数据文件类型")[0].upper()
    if data_type not in DATA_TYPES:
        raise lines.wrong()
    multiplier = lines.optional("the time stamps' multiplier", "时标倍率")[0]
    stamp_s = 1e-9 if revision >= 2013 and len(start[1].partition(".")[2]) > 6 else 1e-6
    stamp_s *= lines.number(multiplier, 1.0) or 1.0
    return Configuration(revision, analogs, statuses, tuple(rates), data_type, stamp_s)


def _analog(lines: _Lines, number: int) -> Analog:
    parts = lines.take(10, f"analog channel {number}", f"第 {number} 个模拟量通道")
    ratio: float | None = 1.0
    if len(parts) > 12 and parts[12].upper() == "S":
        primary, secondary = lines.number(parts[10], 0.0), lines.number(parts[11], 0.0)
        ratio = primary / secondary if primary > 0 and secondary > 0 else None
    gain, offset, skew_us = lines.number(parts[5]), lines.number(parts[6], 0.0), lines.number(parts[7], 0.0)
    return Analog(parts[1], parts[2], parts[4], gain, offset, skew_us * 1e-6, lines.number(parts[9], 0.0), ratio)
