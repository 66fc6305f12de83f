"""One simulated tester's state, whichever protocol reaches it. It wires the line as its mode asks."""

from collections.abc import Set
from threading import RLock, Timer
from time import monotonic
from typing import Literal, TypeAlias

import numpy as np

from relayset.grid._linetest import TESTS, Test, channels
from relayset.instruments._simulator._line import Phasors, SimulatedLine, extract, record, signals

Fault: TypeAlias = Literal[
    "unreachable",  # every connection is closed unanswered
    "drop",  # once: the connection is closed while the source is on
    "mute",  # once: the connection that switches the source on answers no more
    "never_ready",  # the reading does not come while this is set
    "overcurrent",  # it reports an error, and leaves the source on
    "garbage",  # its readings are no numbers
    "stuck_on",  # the source ignores switch-off and the watchdog
    "stranger",  # it gives another identity
    "reversed_ct",  # of the first current
    "far_end_earthed",
]

NO_ERROR, BAD_COMMAND, BAD_SETTING, OVERCURRENT, WATCHDOG = 0, 113, 222, 301, 302
DISTORTION_PCT = 0.3


class Bench:
    """Hold `lock` for each command. Tests set `faults`, and read `on` and `switch_ons`."""

    def __init__(self, line: SimulatedLine, reading_s: float, faults: Set[Fault] = frozenset()) -> None:
        self.line, self.faults, self.lock = line, set(faults), RLock()
        self.on, self.switch_ons, self.error = False, 0, NO_ERROR
        self.mode, self.frequency_hz, self.level = 0, 50.0, 1.0  # modes count the tests from 1
        self._reading_s, self._random = reading_s, np.random.default_rng(1583)
        self._ready_at: float | None = None
        self._inputs: Phasors = np.zeros(6, complex)
        self._watchdog: Timer | None = None

    def take(self, fault: Fault) -> bool:
        """For a fault that happens once."""
        found = fault in self.faults
        self.faults.discard(fault)
        return found

    def feed_watchdog(self, seconds: float) -> None:
        """0 disarms it."""
        if self._watchdog:
            self._watchdog.cancel()
        if seconds > 0:
            self._watchdog = Timer(min(seconds, 3600), self._bite)
            self._watchdog.daemon = True
            self._watchdog.start()

    def _bite(self) -> None:
        with self.lock:
            if self.on:
                self.error = WATCHDOG
                self.switch(False)

    def switch(self, on: bool) -> None:
        self.switch_ons += on
        if on and not (1 <= self.mode <= len(TESTS) and 40 <= self.frequency_hz <= 70 and 0 < self.level <= 1000):
            self.error = BAD_SETTING
        elif on or "stuck_on" not in self.faults:
            self.on, self._ready_at = on, None

    def start(self) -> None:
        if not (self.on and 1 <= self.mode <= len(TESTS) and 40 <= self.frequency_hz <= 70):
            self.error = BAD_SETTING
            return
        if "overcurrent" in self.faults:
            self.error = OVERCURRENT
        test: Test = TESTS[self.mode - 1]
        line, hz, count = self.line, self.frequency_hz, channels(test)
        inputs = signals(line, test, hz, self.level, "far_end_earthed" in self.faults)
        found = extract(record(line, inputs, hz, self._random), hz, line.system_hz)
        self._inputs = np.zeros(6, complex)
        self._inputs[:count], self._inputs[3 : 3 + count] = found[:count], found[count:]
        self._inputs[3] *= -1 if "reversed_ct" in self.faults else 1
        self._ready_at = monotonic() + self._reading_s

    @property
    def ready(self) -> bool:
        return self._ready_at is not None and monotonic() >= self._ready_at and "never_ready" not in self.faults

    @property
    def inputs(self) -> Phasors:
        """Three voltages and three currents, of which a test may use fewer."""
        return self._inputs if self.ready and "garbage" not in self.faults else np.full(6, complex(np.nan, np.nan))
