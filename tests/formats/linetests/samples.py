"""Records and waveform files, written here from known values."""

import io
import json
import struct
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest

from relayset.formats._linetest import parse_linetest
from relayset.grid._problems import InputError

REFERENCE = Path(__file__).parents[2] / "reference" / "linetests"
CODES = {"BINARY": "h", "BINARY32": "i", "FLOAT32": "f"}
ROWS = np.array([[10, -20], [30, 40], [-50, 60], [70, -80]])

FULL = json.loads((REFERENCE / "double-circuit" / "test.json").read_text()) | {
    "line": "东郊Ⅰ线",
    "other_line": "东郊Ⅱ线",
    "length_pct": 0.5,
    "date": "2026-11-18",
    "crew": "高压试验班",
    "weather": "晴",
    "temperature_c": 28,
    "humidity_pct": 55,
    "note": "首端为东郊变",
    "induced": [
        {"kind": "voltage_open", "phase": "a", "ac": 820, "dc": -3},
        {"kind": "current", "phase": "earth", "ac": 1.4},
    ],
    "phasing": [{"method": "insulation", "phase": p, "far_open": 5000, "far_earthed": 0} for p in "abc"],
    "sections": [
        {"kind": "overhead", "length_km": 87.5},
        {"kind": "cable", "length_km": 0.5, "known": {"x1_ohm_per_km": 0.19, "c1_nf_per_km": 160}},
    ],
    "shorting_lead": {"r_ohm": 0.002, "earth_x_ohm": 0.01},
    "design": {"r1_ohm_per_km": 0.12, "x1_ohm_per_km": 0.4, "c1_nf_per_km": 9},
    "instrument": {"name": "异频测试仪", "u_pct": 0.2, "u_deg": 0.05, "i_pct": 0.2, "i_deg": 0.05, "dc_pct": 0.2},
}


def record(*measurements, **more):
    return {"line": "L", "length_km": 40, "measurements": [{"frequency_hz": 45} | m for m in measurements]} | more


def measured(**fields):
    return parse_linetest(record(fields)).measurements[0]


def refused(call, *arguments, **options):
    with pytest.raises(InputError) as caught:
        call(*arguments, **options)
    return caught.value.problems


def said(call, *arguments, **options) -> str:
    return "\n".join(problem.say() for problem in refused(call, *arguments, **options))


def book(**sheets) -> bytes:
    workbook, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(stream)
    return stream.getvalue()


def zipped(files: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def cfg(analogs=("U,,,V", "I,,,A"), *, year="1999", kind="ASCII", rates=("1", "1000,4"), rest="0.5,1,0", tail="1,1,P"):
    """Each analog is `name,phase,circuit,unit`; `rest` is `a,b,skew`. There is one status channel."""
    ratings = f",{tail}" if year else ""
    lines = [
        "station,tester" + (f",{year}" if year else ""),
        f"{len(analogs) + 1},{len(analogs)}A,1D",
        *(f"{at},{analog},{rest},-32767,32767{ratings}" for at, analog in enumerate(analogs, 1)),
        "1,on,,,0" if year else "1,on,0",
        "50",
        *rates,
        *["18/11/2026,10:00:00.000000"] * 2,
        kind,
        *["1"] * bool(year),
    ]
    return "\r\n".join(lines) + "\r\n"


def dat(rows=ROWS, kind="ASCII", stamps=None, numbers=None) -> bytes:
    numbers = numbers or range(1, len(rows) + 1)
    heads = zip(numbers, stamps or [1000 * (number - 1) for number in numbers], strict=True)
    full = [(*head, *row, 0) for head, row in zip(heads, rows, strict=True)]
    if kind == "ASCII":
        return "".join(",".join(map(str, row)) + "\r\n" for row in full).encode()
    return b"".join(struct.pack(f"<II{len(row) - 3}{CODES[kind]}H", *row) for row in full)
