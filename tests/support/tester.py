"""The simulated tester on real loopback sockets, with an instruments file that names it once for each driver."""

import json
from contextlib import ExitStack
from pathlib import Path

from relayset.instruments._simulator._bench import Bench
from relayset.instruments._simulator._export import export
from relayset.instruments._simulator._line import SimulatedLine
from relayset.instruments._simulator._server import BenchServer, entry

DRIVERS = ("scpi", "modbus", "folder")


class Simulator:
    """Use it in a `with`. Keywords are fields of `SimulatedLine`, and the instruments' ids are `simulator-<driver>`.

    `file` is `folder/instruments.yaml`, which is where `relayset up --data folder` looks. For a lone service, pass
    `settings` to `Service("instruments", ...)`. `benches[driver]` has `faults`, `on` and `switch_ons`.
    """

    def __init__(self, folder: Path, **line: object) -> None:
        self.line = SimulatedLine(**line)
        self.benches = {driver: Bench(self.line, reading_s=0) for driver in ("scpi", "modbus")}
        self.file, self.watched = folder / "instruments.yaml", folder / "watched"
        self.settings = {"INSTRUMENTS": self.file, "INSTRUMENTS_DATA": folder / "instruments"}
        self._stack = ExitStack()

    def export(self, *tests: str) -> Path:
        """Drop a whole test into the watched folder."""
        return export(self.line, self.watched, tests)

    def __enter__(self) -> "Simulator":
        self.watched.mkdir(parents=True, exist_ok=True)
        servers = [self._stack.enter_context(BenchServer(bench, driver)) for driver, bench in self.benches.items()]
        self.entries = [entry(server.driver, server.port) for server in servers]
        self.entries.append({"id": "simulator-folder", "folder": "watched", "settle_s": 0.3, "patience_s": 1})
        self.file.write_text(json.dumps({"format": "relayset-instruments/1", "instruments": self.entries}))
        return self

    def __exit__(self, *_) -> None:
        self._stack.close()
