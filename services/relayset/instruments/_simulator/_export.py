"""A whole test as the simulated tester exports it: a record, and a CSV waveform for each measurement."""

import json
from collections.abc import Sequence
from pathlib import Path
from uuid import uuid4

import numpy as np

from relayset.grid._linetest import LINETEST_FORMAT, TESTS, Test
from relayset.instruments._simulator._line import SimulatedLine, is_open, record, signals

_AMPERES, _VOLTS = 5.0, 300.0
_OFFSET_HZ = 5.0


def export(line: SimulatedLine, folder: Path, tests: Sequence[Test] = ()) -> Path:
    """Returns the record. By default the tests are those of clause 7, and of 8.2 too for a coupled line."""
    folder.mkdir(parents=True, exist_ok=True)
    stem, random, measurements = f"simulated-{uuid4().hex[:8]}", np.random.default_rng(), []
    for test in tests or TESTS[: 8 if line.x0m_ohm_per_km else 4]:
        for hz in (line.system_hz - _OFFSET_HZ, line.system_hz + _OFFSET_HZ):
            waveform = record(line, signals(line, test, hz, _VOLTS if is_open(test) else _AMPERES), hz, random)
            names = ["time (s)", *(f"{u.name} (V)" for u in waveform.u), *(f"{i.name} (A)" for i in waveform.i)]
            columns = [waveform.time_s, *(channel.samples for channel in waveform.u + waveform.i)]
            file = f"{stem}-{test}-{hz:g}.csv"
            np.savetxt(folder / file, np.transpose(columns), "%.8g", ",", header=",".join(names), comments="")
            measurements.append({"test": test, "frequency_hz": hz, "waveform": file})
    header = line.model_dump(include={"line", "other_line", "length_km", "system_hz"})
    data = {"format": LINETEST_FORMAT} | {key: value for key, value in header.items() if value}
    path = folder / f"{stem}.json"
    path.write_text(json.dumps(data | {"measurements": measurements}, ensure_ascii=False, indent=1), "utf-8")
    return path
