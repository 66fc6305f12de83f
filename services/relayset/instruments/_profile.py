"""A profile: how one make of tester is driven, over SCPI or Modbus TCP."""

import struct
from math import isclose
from pathlib import Path
from string import Formatter
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from relayset.grid._linetest import Test
from relayset.grid._problems import InputError, Text
from relayset.instruments._checked import Model, Wrong, checked, problem, read

PACKAGED = Path(__file__).with_name("profiles")
PACKING = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f", "float64": ">d"}

Positive: TypeAlias = Annotated[float, Field(gt=0)]
Word: TypeAlias = Annotated[str, Field(min_length=1)]


class Mode(Model):
    mode: Word  # the tester's own name or number for the test
    level: Positive  # of the source, in the tester's own unit


class Accuracy(Model):
    u_pct: Positive | None = None
    u_deg: Positive | None = None
    i_pct: Positive | None = None
    i_deg: Positive | None = None


class _Common(Model):
    format: Literal["relayset-tester/1"]
    name: Word
    min_frequency_hz: Positive
    max_frequency_hz: Positive
    timeout_s: float = Field(default=2.0, ge=0.1, le=30)  # of one exchange
    measure_s: float = Field(default=60.0, ge=0.1, le=600)  # the longest that the source stays on for one reading
    ramp_s: float = Field(default=2.0, ge=0, le=30)  # the longest that the output takes to read back as off
    watchdog_s: int | None = Field(default=None, ge=1, le=120)
    phasors: Literal["polar_deg", "polar_rad", "rectangular"] = "polar_deg"
    accuracy: Accuracy = Accuracy()
    tests: dict[Test, Mode] = Field(min_length=1)

    def _check(self, has_watchdog: bool) -> None:
        if self.min_frequency_hz > self.max_frequency_hz:
            raise Wrong("min_frequency_hz is above max_frequency_hz.", "min_frequency_hz 大于 max_frequency_hz。")
        if has_watchdog != (self.watchdog_s is not None):
            raise Wrong("Give watchdog_s and watchdog together.", "watchdog_s 与 watchdog 须同时给出。")


def _plain(text: str) -> str:
    if not (text and text.isascii() and text.isprintable()):
        raise Wrong("Give one line of ASCII.", "应为一行 ASCII 文本。")
    return text


Command: TypeAlias = Annotated[str, AfterValidator(_plain)]


def _check_template(key: str, texts: tuple[str, ...], needed: set[str], **samples: object) -> None:
    try:
        used = {name for text in texts for _, name, _, _ in Formatter().parse(text) if name is not None}
        if needed <= used <= set(samples) and all(text.format(**samples) for text in texts):
            return
    except (ValueError, LookupError):
        pass
    must, may = (", ".join(f"{{{name}}}" for name in sorted(names)) for names in (needed, samples))
    raise Wrong(f"{key} must use {must}, and may use only {may}.", f"{key} 必须含 {must}，且只能使用 {may}。")


class Answer(Model):
    query: Command
    answer: Command


class OutputQuery(Model):
    query: Command
    when_on: Command
    when_off: Command


class Commands(Model):
    identify: Answer  # the reply must contain it
    configure: tuple[Command, ...]
    watchdog: Command | None = None
    switch_on: Command
    switch_off: Command
    output: OutputQuery
    start: Command | None = None
    ready: Answer
    error: Answer | None = None  # the reply up to its first comma, when nothing is wrong
    clear: Command | None = None
    voltages: Command
    currents: Command
    frequency: Command | None = None
    distortion: Command | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_template("configure", self.configure, {"mode", "frequency_hz"}, mode="", frequency_hz=1.0, level=1.0)
        if self.watchdog:
            _check_template("watchdog", (self.watchdog,), {"seconds"}, seconds=1)
        if self.switch_on == self.switch_off or self.output.when_on == self.output.when_off:
            raise _on_is_off()
        if self.switch_on in (*self.configure, self.start, self.clear):
            raise Wrong("Only switch_on may switch the source on.", "只有 switch_on 可以接通电源。")
        return self


def _on_is_off() -> Wrong:
    return Wrong("On and off must differ, as commands and as read back.", "接通与断开的命令、回读值均不得相同。")


class ScpiProfile(_Common):
    driver: Literal["scpi"]
    termination: Literal["lf", "crlf", "cr"] = "lf"
    commands: Commands

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check(self.commands.watchdog is not None)
        for mode in self.tests.values():
            _plain(mode.mode)
        return self

    def sets(self, frequency_hz: float) -> bool:
        """Whether the commands carry this frequency unrounded."""
        fields = (field for command in self.commands.configure for field in Formatter().parse(command))
        written = (format(frequency_hz, spec or "") for _, name, spec, _ in fields if name == "frequency_hz")
        return all(isclose(float(text), frequency_hz, rel_tol=1e-6) for text in written)


class Point(Model):
    """A quantity is the stored number times `scale`."""

    address: int = Field(ge=0, le=65535)
    table: Literal["holding", "input", "coil", "discrete"] = "holding"
    type: Literal["uint16", "int16", "uint32", "int32", "float32", "float64"] = "uint16"
    scale: Positive = 1.0

    @property
    def bit(self) -> bool:
        return self.table in ("coil", "discrete")

    def packed(self, value: float) -> bytes:
        stored = value / self.scale
        try:
            if self.bit and value not in (0, 1):
                raise OverflowError
            return struct.pack(PACKING[self.type], stored if self.type.startswith("float") else round(stored))
        except (struct.error, OverflowError, ValueError):
            raise Wrong(
                f"{value:g} does not fit address {self.address}.", f"地址 {self.address} 存不下 {value:g}。"
            ) from None


class Valued(Point):
    value: float

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.packed(self.value)
        return self


class OutputPoint(Point):
    when_on: float
    when_off: float


class Block(Point):
    """Two numbers a channel, one channel after another. `scale` leaves angles alone."""

    angle_scale: Positive = 1.0


class Registers(Model):
    identify: Valued
    mode: Point
    set_frequency: Point
    level: Point | None = None
    watchdog: Point | None = None
    switch_on: Valued
    switch_off: Valued
    output: OutputPoint
    start: Valued | None = None
    ready: Valued
    error: Valued | None = None  # its value when nothing is wrong
    clear: Valued | None = None
    voltages: Block
    currents: Block
    frequency: Point | None = None
    distortion: Point | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.switch_on == self.switch_off or self.output.when_on == self.output.when_off:
            raise _on_is_off()
        for name in ("mode", "set_frequency", "level", "watchdog", "switch_on", "switch_off", "start", "clear"):
            point: Point | None = getattr(self, name)
            if point and point.table in ("input", "discrete"):
                raise Wrong(
                    f"{name} is written, so it needs holding or coil.", f"{name} 需写入，应为 holding 或 coil。"
                )
            shared = point and (point.table, point.address) == (self.switch_on.table, self.switch_on.address)
            if shared and name != "switch_on" and (not isinstance(point, Valued) or point == self.switch_on):
                raise Wrong(f"Writing {name} could switch the source on.", f"写入 {name} 可能接通电源。")
        if self.voltages.bit or self.currents.bit:
            raise Wrong("Phasors need registers, not bits.", "相量应存于寄存器，而非位。")
        return self


class ModbusProfile(_Common):
    driver: Literal["modbus"]
    word_order: Literal["big", "little"] = "big"
    registers: Registers

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        points = self.registers
        self._check(points.watchdog is not None)
        points.set_frequency.packed(self.max_frequency_hz)
        if points.watchdog and self.watchdog_s:
            points.watchdog.packed(self.watchdog_s)
        for test, mode in self.tests.items():
            if not mode.mode.isdecimal():
                raise Wrong(f"The mode of {test} must be a whole number.", f"{test} 的 mode 应为整数。")
            points.mode.packed(int(mode.mode))
            if points.level:
                points.level.packed(mode.level)
        return self

    def sets(self, frequency_hz: float) -> bool:
        """Whether the register holds this frequency unrounded."""
        point = self.registers.set_frequency
        (stored,) = struct.unpack(PACKING[point.type], point.packed(frequency_hz))
        return isclose(stored * point.scale, frequency_hz, rel_tol=1e-6)


Profile: TypeAlias = ScpiProfile | ModbusProfile


def load_profile(path: Path) -> Profile:
    data = read(path)
    if data.get("driver") == "scpi":
        return checked(ScpiProfile, data, path)
    if data.get("driver") == "modbus":
        return checked(ModbusProfile, data, path)
    raise InputError([problem(path, "driver", Text("Give scpi or modbus.", "应为 scpi 或 modbus。"))])
