"""`relayset simulate`: the simulated tester on loopback, or its export into a folder."""

import json
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from relayset.cli._console import show
from relayset.documents._text import clean
from relayset.documents._words import picker
from relayset.grid._problems import InputError, Lang, Problem, Text
from relayset.instruments._checked import checked, read
from relayset.instruments._simulator._bench import Bench
from relayset.instruments._simulator._export import export
from relayset.instruments._simulator._line import SimulatedLine
from relayset.instruments._simulator._server import BenchServer, entry
from relayset.runtime._grpc_server import stop_event

_READING_S = 0.3


def read_line(path: Path | None) -> SimulatedLine:
    return checked(SimulatedLine, read(path), path) if path else SimulatedLine()


def instruments_file(scpi_port: int, modbus_port: int) -> str:
    entries = (entry("scpi", scpi_port), entry("modbus", modbus_port))
    return "format: relayset-instruments/1\ninstruments:\n" + "".join(f"  - {json.dumps(each)}\n" for each in entries)


def simulate(options: Namespace, lang: Lang) -> int:
    line = read_line(options.line)
    if options.export:
        show([clean(str(export(line, options.export))), "\n"])
        return 0
    stop = stop_event()
    with ExitStack() as stack:
        try:
            scpi = stack.enter_context(BenchServer(Bench(line, _READING_S), "scpi", options.scpi_port))
            modbus = stack.enter_context(BenchServer(Bench(line, _READING_S), "modbus", options.modbus_port))
        except OSError as error:
            message = Text(f"A port cannot be used ({error.strerror}).", f"端口不可用（{error.strerror}）。")
            cure = Text("Give another --scpi-port or --modbus-port.", "请另给 --scpi-port 或 --modbus-port。")
            raise InputError([Problem(message, cure)]) from None
        heading = picker(lang)(
            "# The simulated tester runs until Ctrl-C. This instruments file names it:\n",
            "# 模拟测试仪已启动，按 Ctrl-C 停止。对应的仪器文件如下：\n",
        )
        show([heading, instruments_file(scpi.port, modbus.port)])
        while not stop.wait(0.2):
            pass
    return 0
