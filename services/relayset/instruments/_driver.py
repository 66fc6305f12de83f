"""What every driver does. None of them ever sends a command twice, or reconnects by itself."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from relayset.grid._linetest import Test
from relayset.grid._problems import Text


class TesterError(Exception):
    """An exchange failed, so the connection is not to be trusted again."""

    def __init__(self, en: str, zh: str) -> None:
        super().__init__(en)
        self.text = Text(en, zh)


def no_answer() -> TesterError:
    """It holds no address, since operators see it. The log has the cause."""
    return TesterError("The tester does not answer, or the connection was lost.", "测试仪无应答，或连接已中断。")


def unreadable(answer: object) -> TesterError:
    shown = ascii(answer)[:80]
    return TesterError(f"The tester's answer cannot be used: {shown}.", f"测试仪的应答无法使用：{shown}。")


def reported(fault: object) -> TesterError:
    shown = ascii(fault)[:80]
    return TesterError(f"The tester reports an error: {shown}.", f"测试仪报错：{shown}。")


def stranger() -> TesterError:
    return TesterError("The device is not the tester that its profile describes.", "该设备不是配置文件所描述的测试仪。")


class Readout(NamedTuple):
    u: tuple[complex, ...]
    i: tuple[complex, ...]
    frequency_hz: float | None
    distortion_pct: float | None


class Driver(Protocol):
    """One connection. Each method raises `TesterError`."""

    def identify(self) -> None: ...
    def configure(self, test: Test, frequency_hz: float) -> None: ...
    def feed_watchdog(self) -> None: ...
    def switch_on(self) -> None: ...
    def switch_off(self) -> None: ...
    def is_on(self) -> bool: ...
    def start(self) -> None: ...
    def ready(self) -> bool: ...
    def check(self) -> None: ...
    def read(self, channels: int) -> Readout: ...
    def close(self) -> None: ...


def number(value: str | float) -> float:
    """SCPI writes infinity as 9.9e37, and no number as 9.91e37."""
    try:
        if abs(found := float(value)) < 9e37:
            return found
    except ValueError:
        pass
    raise unreadable(value)


def phasors(numbers: Sequence[float], channels: int, form: str) -> tuple[complex, ...]:
    """The first `channels` pairs: a tester may always send three."""
    pairs = list(zip(numbers[::2], numbers[1::2], strict=False))[:channels]
    if len(numbers) % 2 or len(pairs) < channels:
        raise unreadable(numbers)
    if form == "rectangular":
        return tuple(complex(*pair) for pair in pairs)
    if any(size < 0 for size, _ in pairs):
        raise unreadable(numbers)
    return tuple(cmath.rect(size, math.radians(angle) if form == "polar_deg" else angle) for size, angle in pairs)
