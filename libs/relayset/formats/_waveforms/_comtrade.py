"""A COMTRADE record's samples and times, from a CFG and DAT pair or from one CFF file."""

import re
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relayset.formats._limits import refusal
from relayset.formats._values import show
from relayset.formats._waveforms._cfg import EXPORT_AGAIN, Configuration, decode, read_configuration
from relayset.formats._waveforms._files import Files, too_long
from relayset.formats._waveforms._recording import MAX_SAMPLES, Recording, Samples, Trace, first_stall, unrounded
from relayset.grid._problems import InputError

_SECTION = re.compile(rb"-{2,3} *file type:? *(CFG|INF|HDR|DAT)[^\r\n:]*(?:: *([0-9]{1,12}))? *-{2,3} *\r?\n", re.I)
_BINARY = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}


@dataclass(frozen=True)
class _Data:
    numbers: Samples
    stamps: Samples
    values: NDArray[Any]  # a row for each sample, as stored


def read_comtrade(files: Files, name: str) -> Recording:
    if name.lower().endswith(".cff"):
        data_file = name
        configuration, content = _split(files.read(name), name)
    else:
        data_file = name[:-4] + (".DAT" if name.endswith("CFG") else ".dat")
        configuration = read_configuration(decode(files.read(name)), name)
        content = files.read(data_file)
    if configuration.rates[-1][1] > MAX_SAMPLES:
        raise too_long(name, MAX_SAMPLES, "samples", "个采样点")
    data = (_ascii if configuration.data_type == "ASCII" else _binary)(content, configuration, data_file)
    times = _times(data, configuration, data_file)
    traces = tuple(
        Trace(at + 1, c.name, c.phase, c.unit, partial(_primary, data, configuration, at, len(times), name), c.skew_s)
        for at, c in enumerate(configuration.analogs)
    )
    return Recording(name, times, traces)


def _split(content: bytes, file: str) -> tuple[Configuration, bytes]:
    marks = []
    for mark in _SECTION.finditer(content):
        marks.append(mark)
        if mark[1].upper() == b"DAT":
            break
    parts = [(mark, after) for mark, after in pairwise(marks) if mark[1].upper() == b"CFG"]
    if not parts or marks[-1][1].upper() != b"DAT":
        raise refusal(file, "It lacks its CFG or its DAT section.", "缺少 CFG 段或 DAT 段。", *EXPORT_AGAIN)
    start, end = parts[0][0].end(), parts[0][1].start()
    configuration = read_configuration(decode(content[start:end]), file, content.count(b"\n", 0, start) + 1)
    size = int(marks[-1][2]) if marks[-1][2] and configuration.data_type != "ASCII" else None
    return configuration, content[marks[-1].end() :][:size]


def _binary(content: bytes, configuration: Configuration, file: str) -> _Data:
    layout = np.dtype(
        [
            ("number", "<u4"),
            ("stamp", "<u4"),
            ("values", _BINARY[configuration.data_type], (len(configuration.analogs),)),
            ("statuses", "<u2", (-(-configuration.statuses // 16),)),
        ]
    )
    rows = np.frombuffer(content, layout, min(len(content) // layout.itemsize, MAX_SAMPLES + 1))
    # Rows of another width than the configuration's would give noise that looks like samples.
    steps = np.diff(rows["number"][: configuration.rates[-1][1] or None].astype(np.int64))
    if 2 * np.count_nonzero((steps < 0) | (steps > 100)) > len(steps):
        en = f"Its samples do not fit the configuration's channels and data type, {configuration.data_type}."
        zh = f"数据与配置中的通道数或数据类型（{configuration.data_type}）不符。"
        raise refusal(file, en, zh, *EXPORT_AGAIN)
    stamps = np.where(rows["stamp"] == 0xFFFFFFFF, np.nan, rows["stamp"])
    return _Data(rows["number"].astype(float), stamps, rows["values"])


def _ascii(content: bytes, configuration: Configuration, file: str) -> _Data:
    width = 2 + len(configuration.analogs)
    text = decode(content).rstrip("\x1a\0 \r\n")
    if max(text.count("\n"), text.count("\r")) > 2 * MAX_SAMPLES:
        raise too_long(file, MAX_SAMPLES, "samples", "个采样点")
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if lines and lines[-1][1].count(",") < min(lines[0][1].count(","), width + configuration.statuses - 1):
        lines.pop()  # cut short, which the count of samples then shows
    for number, line in lines:
        if not width <= line.count(",") + 1 <= width + configuration.statuses + line.rstrip().endswith(","):
            raise _bad_row(file, number, line)
    table = np.empty((len(lines), width))
    for row, (number, line) in enumerate(lines):
        try:
            table[row] = [float(cell) if cell.strip() else np.nan for cell in line.split(",", width)[:width]]
        except ValueError:
            raise _bad_row(file, number, line) from None
    return _Data(table[:, 0], table[:, 1], table[:, 2:])


def _bad_row(file: str, number: int, line: str) -> InputError:
    en = f'Data line {number} is not a sample of the configured channels: "{show(line)}".'
    return refusal(file, en, f"数据第 {number} 行与配置的通道不符：“{show(line)}”。", *EXPORT_AGAIN)


def _primary(data: _Data, configuration: Configuration, at: int, count: int, file: str) -> Samples:
    channel, stored = configuration.analogs[at], data.values[:count, at]
    if channel.ratio is None:
        raise refusal(
            file,
            f'Channel "{show(channel.name)}" holds secondary values, and gives no ratio.',
            f"通道“{show(channel.name)}”是二次值，但没有给出变比。",
            "Enter its primary and secondary ratings in the configuration.",
            "请在配置文件中填写其一、二次额定值。",
        )
    missing = ~np.isfinite(stored)
    if stored.dtype.kind == "i":
        missing |= stored == np.iinfo(stored.dtype).min
    elif configuration.data_type == "FLOAT32":
        missing |= stored == np.finfo(np.float32).min
    elif configuration.revision == 1991:
        missing |= stored == 999999
    elif channel.largest <= 99999:
        missing |= stored == 99999
    with np.errstate(all="ignore"):
        return np.where(missing, np.nan, (stored.astype(float) * channel.gain + channel.offset) * channel.ratio)


def _times(data: _Data, configuration: Configuration, file: str) -> Samples:
    rates, ends = [rate for rate, _ in configuration.rates], [end for _, end in configuration.rates]
    found = len(data.numbers)
    if ends != sorted(set(ends)) or (found == sum(ends) != ends[-1]):  # some recorders count each rate's own samples
        ends = list(accumulate(ends))
    total = ends[-1] or found
    if total > MAX_SAMPLES:
        raise too_long(file, MAX_SAMPLES, "samples", "个采样点")
    if found >= total > 0:
        index = np.arange(total)
    elif found and first_stall(data.numbers) is None and data.numbers[0] >= 1 and data.numbers[-1] == total:
        index = data.numbers.astype(np.int64) - 1  # rows were dropped, and the others keep their numbers
    else:
        en = f"The data is cut short: it holds {found:,} samples, and the configuration gives {ends[-1]:,}."
        raise refusal(file, en, f"数据不完整：只有 {found} 个采样点，而配置为 {ends[-1]} 个。", *EXPORT_AGAIN)
    with np.errstate(all="ignore"):
        stamps = data.stamps[: len(index)]
        if all(rates):
            times = _by_rate(index, rates, [*ends[:-1], total], stamps * configuration.stamp_s, configuration.stamp_s)
        else:
            times = unrounded(stamps - stamps[0]) * configuration.stamp_s
    if (stall := first_stall(times)) is not None:
        en = f"The time stamp of sample {stall + 1} is missing, or no later than the one before it."
        raise refusal(file, en, f"第 {stall + 1} 个采样点的时标缺失，或不晚于前一点。", *EXPORT_AGAIN)
    return times - float(times[0])


def _by_rate(index: NDArray[np.int64], rates: list[float], ends: list[int], stamps: Samples, tick_s: float) -> Samples:
    """Rates rule within a stretch. Sound stamps place each stretch, since a recorder may pause between them."""
    times, before = np.empty(len(index)), 0.0
    stretches = []
    for rate, (start, end) in zip(rates, pairwise([0, *ends]), strict=True):
        rows = slice(*np.searchsorted(index, (start, end)))
        times[rows] = before + (index[rows] - start + 1) / rate
        before += (end - start) / rate
        if rows.stop > rows.start:
            stretches.append(rows)
    lag = stamps - times
    if first_stall(stamps) is None and all(np.ptp(lag[rows]) <= 2 * tick_s for rows in stretches):
        for rows in stretches[1:]:
            pause = lag[rows].mean() - lag[stretches[0]].mean()
            times[rows] += pause if abs(pause) > 2 * tick_s else 0.0
    return times
