"""SCPI over VISA."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock

import pyvisa
from pyvisa.resources import MessageBasedResource

from relayset.grid._linetest import Test
from relayset.instruments._driver import Readout, no_answer, number, phasors, reported, stranger, unreadable
from relayset.instruments._profile import ScpiProfile
from relayset.runtime import _config

_ENDS = {"lf": "\n", "crlf": "\r\n", "cr": "\r"}
_LONGEST_ANSWER = 4096
_MANAGER = Lock()  # pyvisa makes one manager for each library, with no lock of its own


@contextmanager
def _exchange() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # pyvisa-py raises its own errors, the socket's, and plain Exception
        raise no_answer() from error


def _same(answer: str, expected: str) -> bool:
    try:
        return float(answer) == float(expected)
    except ValueError:
        return answer.upper() == expected.upper()


class Scpi:
    def __init__(self, profile: ScpiProfile, address: str) -> None:
        """pyvisa-py opens a refused socket without complaint, so the first exchange is the one that fails."""
        self._profile, self._commands = profile, profile.commands
        milliseconds = round(1000 * profile.timeout_s)
        with _exchange():
            with _MANAGER:
                manager = pyvisa.ResourceManager(_config.text("VISA_LIBRARY", "@py"))
            resource = manager.open_resource(address, open_timeout=milliseconds)
            if not isinstance(resource, MessageBasedResource):
                resource.close()
                raise TypeError("the resource takes no messages")
            resource.timeout = milliseconds
            resource.read_termination = resource.write_termination = _ENDS[profile.termination]
        self._resource = resource

    def _write(self, command: str | None) -> None:
        if command:
            with _exchange():
                self._resource.write(command)

    def _ask(self, query: str) -> str:
        """`Resource.query` would read for as long as a tester kept talking, with its source on."""
        self._write(query)
        with _exchange():
            answer = self._resource.read_bytes(_LONGEST_ANSWER, break_on_termchar=True)
        if len(answer) >= _LONGEST_ANSWER:
            raise unreadable(answer)
        return answer.decode("latin-1").strip()

    def identify(self) -> None:
        if self._commands.identify.answer not in self._ask(self._commands.identify.query):
            raise stranger()

    def configure(self, test: Test, frequency_hz: float) -> None:
        mode = self._profile.tests[test]
        self._write(self._commands.clear)
        for command in self._commands.configure:
            self._write(command.format(mode=mode.mode, level=mode.level, frequency_hz=frequency_hz))

    def feed_watchdog(self) -> None:
        if self._commands.watchdog:
            self._write(self._commands.watchdog.format(seconds=self._profile.watchdog_s))

    def switch_on(self) -> None:
        self._write(self._commands.switch_on)

    def switch_off(self) -> None:
        self._write(self._commands.switch_off)

    def is_on(self) -> bool:
        output = self._commands.output
        answer = self._ask(output.query)
        if not (_same(answer, output.when_on) or _same(answer, output.when_off)):
            raise unreadable(answer)
        return _same(answer, output.when_on)

    def start(self) -> None:
        self._write(self._commands.start)

    def ready(self) -> bool:
        return _same(self._ask(self._commands.ready.query), self._commands.ready.answer)

    def check(self) -> None:
        if error := self._commands.error:
            answer = self._ask(error.query)
            if not _same(answer.partition(",")[0].strip(), error.answer):
                raise reported(answer)

    def read(self, channels: int) -> Readout:
        commands = self._commands
        u, i = (
            phasors([number(part) for part in self._ask(query).split(",")], channels, self._profile.phasors)
            for query in (commands.voltages, commands.currents)
        )
        frequency, distortion = (
            number(self._ask(query)) if query else None for query in (commands.frequency, commands.distortion)
        )
        return Readout(u, i, frequency, distortion)

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()
