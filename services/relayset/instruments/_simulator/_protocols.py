"""The simulated tester's SCPI commands and Modbus registers. Each function answers one request."""

import struct
from io import BufferedIOBase

import numpy as np

from relayset.instruments._simulator._bench import BAD_COMMAND, DISTORTION_PCT, NO_ERROR, Bench

_MODES = ["PSHORT", "POPEN", "ZSHORT", "ZOPEN", "DPSHORT", "DPOPEN", "DZSHORT", "DZOPEN", "CCOUPLING", "LCOUPLING"]
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE = 1, 2, 3


def read_scpi(stream: BufferedIOBase) -> bytes:
    return stream.readline(1024)


def answer_scpi(bench: Bench, request: bytes) -> bytes:
    command, _, argument = request.decode("latin-1").strip().upper().partition(" ")
    try:
        if command.endswith("?"):
            return _query(bench, command).encode() + b"\n"
        _order(bench, command, argument)
    except (ValueError, KeyError):
        bench.error = BAD_COMMAND
    return b""


def _query(bench: Bench, query: str) -> str:
    if query == "SYST:ERR?":
        code, bench.error = bench.error, NO_ERROR
        return f'{code},"{"Fault" if code else "No error"}"'
    polar = [f"{abs(value):.9E},{np.angle(value, deg=True):.7f}" for value in bench.inputs]
    return {
        "*IDN?": "OTHER,SUPPLY,0,1" if "stranger" in bench.faults else "RELAYSET,SIMULATOR,0,1",
        "OUTP?": str(int(bench.on)),
        "STAT:READ?": str(int(bench.ready)),
        "FETC:VOLT?": ",".join(polar[:3]),
        "FETC:CURR?": ",".join(polar[3:]),
        "FETC:FREQ?": str(bench.frequency_hz),
        "FETC:THD?": str(DISTORTION_PCT),
    }[query]


def _order(bench: Bench, command: str, argument: str) -> None:
    match command:
        case "*CLS":
            bench.error = NO_ERROR
        case "CONF:MODE":
            bench.mode = _MODES.index(argument) + 1
        case "SOUR:FREQ":
            bench.frequency_hz = float(argument)
        case "SOUR:LEV":
            bench.level = float(argument)
        case "SYST:WDOG":
            bench.feed_watchdog(float(argument))
        case "OUTP":
            bench.switch({"ON": True, "1": True, "OFF": False, "0": False}[argument])
        case "INIT":
            bench.start()
        case _:
            raise KeyError(command)


def read_modbus(stream: BufferedIOBase) -> bytes:
    header = stream.read(6)
    size = int.from_bytes(header[4:])
    body = stream.read(size) if 2 <= size <= 254 else b""
    return header + body if body and len(body) == size else b""


def answer_modbus(bench: Bench, request: bytes) -> bytes:
    function = request[7]
    try:
        data = _serve(bench, function, request[8:])
    except NotImplementedError:
        function, data = function | 0x80, bytes([_ILLEGAL_FUNCTION])
    except LookupError:
        function, data = function | 0x80, bytes([_ILLEGAL_ADDRESS])
    except (struct.error, ValueError, OverflowError):
        function, data = function | 0x80, bytes([_ILLEGAL_VALUE])
    return request[:4] + struct.pack(">HBB", len(data) + 2, request[6], function) + data


def _serve(bench: Bench, function: int, data: bytes) -> bytes:
    if function not in (2, 4, 5, 6, 16):
        raise NotImplementedError
    address, word = struct.unpack_from(">HH", data)
    match function, address:
        case 2, _:
            bits = [bench.on, bench.ready]
            return bytes([1, sum(bits[address + k] << k for k in range(word))])
        case 4, _:
            identity = 0 if "stranger" in bench.faults else 1583
            status = (identity, bench.error, round(bench.frequency_hz * 1000), round(DISTORTION_PCT * 100))
            table = struct.pack(
                ">HHIH10x24s24s", *status, *(part.astype(">c8").tobytes() for part in np.split(bench.inputs, 2))
            )
            if 2 * (address + word) > len(table):
                raise LookupError
            return bytes([2 * word]) + table[2 * address : 2 * (address + word)]
        case 5, 0:
            bench.switch(word == 0xFF00)
        case 5, 1:
            bench.start()
        case 5, 2:
            bench.error = NO_ERROR
        case 6, 0:
            bench.mode = word
        case 6, 1:
            bench.frequency_hz = word / 100
        case 6, 4:
            bench.feed_watchdog(word)
        case 16, 2:
            (bench.level,) = struct.unpack(">f", data[5:])
        case _:
            raise LookupError
    return data[:4]
