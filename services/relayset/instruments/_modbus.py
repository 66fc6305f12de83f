"""Modbus TCP."""

import struct
from collections.abc import Callable
from math import isclose

from pymodbus.client import ModbusTcpClient
from pymodbus.pdu import ModbusPDU

from relayset.grid._linetest import Test
from relayset.instruments._driver import Readout, no_answer, number, phasors, reported, stranger, unreadable
from relayset.instruments._profile import PACKING, Block, ModbusProfile, Point, Valued


class Modbus:
    def __init__(self, profile: ModbusProfile, address: str, unit: int) -> None:
        self._profile, self._points, self._unit = profile, profile.registers, unit
        self._order = 1 if profile.word_order == "big" else -1
        host, _, port = address.rpartition(":")
        # By default pymodbus sends an unanswered request three more times, and one of ours switches the source on.
        self._client = ModbusTcpClient(host.strip("[]"), port=int(port), timeout=profile.timeout_s, retries=0)
        if not self._client.connect():  # type: ignore[no-untyped-call]
            raise no_answer()

    def _exchange(self, request: Callable[[], ModbusPDU]) -> ModbusPDU:
        if not self._client.connected:  # else pymodbus would connect again
            raise no_answer()
        try:
            response = request()
        except Exception as error:  # its own errors, the socket's, and those of decoding
            raise no_answer() from error
        if response.isError():
            raise reported(f"Modbus exception {response.exception_code}")
        return response

    def _write(self, point: Point | None, value: float) -> None:
        if point is None:
            return
        client, address, unit = self._client, point.address, self._unit
        words: list[int] = [word for (word,) in struct.iter_unpack(">H", point.packed(value))][:: self._order]
        if point.bit:
            self._exchange(lambda: client.write_coil(address, bool(value), device_id=unit))
        elif len(words) == 1:
            self._exchange(lambda: client.write_register(address, words[0], device_id=unit))
        else:
            self._exchange(lambda: client.write_registers(address, words, device_id=unit))

    def _set(self, point: Valued | None) -> None:
        if point:
            self._write(point, point.value)

    def _stored(self, point: Point, count: int) -> list[float]:
        client = self._client
        read = {
            "holding": client.read_holding_registers,
            "input": client.read_input_registers,
            "coil": client.read_coils,
            "discrete": client.read_discrete_inputs,
        }[point.table]
        width = 1 if point.bit else struct.calcsize(PACKING[point.type]) // 2
        response = self._exchange(lambda: read(point.address, count=count * width, device_id=self._unit))
        words = [int(bit) for bit in response.bits[:count]] if point.bit else response.registers
        if len(words) != count * width:
            raise unreadable(words)
        if point.bit:
            return [float(word) for word in words]
        packed = (struct.pack(f">{width}H", *words[k : k + width][:: self._order]) for k in range(0, len(words), width))
        return [number(struct.unpack(PACKING[point.type], each)[0]) for each in packed]

    def _value(self, point: Point) -> float:
        return self._stored(point, 1)[0] * point.scale

    def identify(self) -> None:
        if not isclose(self._value(self._points.identify), self._points.identify.value):
            raise stranger()

    def configure(self, test: Test, frequency_hz: float) -> None:
        mode = self._profile.tests[test]
        self._set(self._points.clear)
        self._write(self._points.mode, int(mode.mode))
        self._write(self._points.set_frequency, frequency_hz)
        self._write(self._points.level, mode.level)

    def feed_watchdog(self) -> None:
        self._write(self._points.watchdog, self._profile.watchdog_s or 0)

    def switch_on(self) -> None:
        self._set(self._points.switch_on)

    def switch_off(self) -> None:
        self._set(self._points.switch_off)

    def is_on(self) -> bool:
        output = self._points.output
        value = self._value(output)
        if not (isclose(value, output.when_on) or isclose(value, output.when_off)):
            raise unreadable(value)
        return isclose(value, output.when_on)

    def start(self) -> None:
        self._set(self._points.start)

    def ready(self) -> bool:
        return isclose(self._value(self._points.ready), self._points.ready.value)

    def check(self) -> None:
        if (error := self._points.error) and not isclose(code := self._value(error), error.value):
            raise reported(f"code {code:g}")

    def _phasors(self, block: Block, channels: int) -> tuple[complex, ...]:
        form = self._profile.phasors
        scales = (block.scale, block.scale if form == "rectangular" else block.angle_scale)
        stored = self._stored(block, 2 * channels)
        return phasors([value * scales[k % 2] for k, value in enumerate(stored)], channels, form)

    def read(self, channels: int) -> Readout:
        points = self._points
        u, i = (self._phasors(block, channels) for block in (points.voltages, points.currents))
        frequency, distortion = (self._value(at) if at else None for at in (points.frequency, points.distortion))
        return Readout(u, i, frequency, distortion)

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]
