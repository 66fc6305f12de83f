"""A line test as JSON-shaped data."""

from cmath import phase
from dataclasses import fields, is_dataclass
from math import degrees
from typing import Any

from relayset.grid._linetest import LINETEST_FORMAT, LineTest, Waveform


def linetest_data(test: LineTest) -> dict[str, Any]:
    """What `parse_linetest` reads back, without defaults. Of a waveform, only the file's name is kept."""
    return {"format": LINETEST_FORMAT, "line": test.line, "system_hz": test.system_hz} | _record(test)


def _record(record: Any) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if not field.compare or value == field.default:
            continue
        if isinstance(value, Waveform):
            data["waveform"] = value.file
            data["u_channels"], data["i_channels"] = ([channel.name for channel in side] for side in (value.u, value.i))
        elif field.name in ("u", "i"):
            data[field.name] = [[float(abs(phasor)), degrees(phase(phasor))] for phasor in value]
        elif field.name == "z_ohm":
            data[field.name] = [float(value.real), float(value.imag)]
        elif isinstance(value, tuple):
            data[field.name] = [_record(item) for item in value]
        else:
            data[field.name] = _record(value) if is_dataclass(value) else value
    return data
