"""The only code that switches a tester's source: on for one reading, and off again whatever happens."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from threading import Event
from time import monotonic, sleep
from typing import Literal, NamedTuple, TypeAlias

from prometheus_client import Counter

from relayset.grid._linetest import Measurement, Test, channels
from relayset.grid._problems import Text
from relayset.instruments._driver import Driver, TesterError, unreadable
from relayset.instruments._modbus import Modbus
from relayset.instruments._profile import ScpiProfile
from relayset.instruments._roster import Driven
from relayset.instruments._scpi import Scpi

Output: TypeAlias = Literal["off", "on", "unknown"]

INTERRUPTED = Text("The service stopped during this step.", "执行本步骤时服务停止。")

_SWITCHED_ON = Counter("relayset_source_switch_ons", "Commands sent to switch a source on.")
_POLL_S = 0.1
_TRIES = 3
_PAUSE_S = 0.25
_FREQUENCY_TOLERANCE = 0.01

_log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    failure: Text | None
    off: bool  # read back as off, or never on


def connect(instrument: Driven) -> Driver:
    """Nothing is written to a device until it has said that it is the tester."""
    profile, address = instrument.profile, instrument.address
    driver = Scpi(profile, address) if isinstance(profile, ScpiProfile) else Modbus(profile, address, instrument.unit)
    try:
        driver.identify()
    except BaseException:
        driver.close()
        raise
    return driver


def switch_off(instrument: Driven, tries: int = _TRIES) -> Output:
    """Over a new connection, where no late answer can be taken for the read-back.

    It switches off twice, a pause apart, since a command from the old connection may still be on its way.
    """
    output: Output = "unknown"
    for attempt in range(tries):
        sleep(_PAUSE_S if attempt else 0)
        try:
            with closing(connect(instrument)) as driver:
                if _goes_off(driver, instrument):
                    sleep(_PAUSE_S)
                    if _goes_off(driver, instrument):
                        return "off"
            output = "on"
        except Exception as error:
            _complain("the switch-off failed", instrument, error)
    return output


def _goes_off(driver: Driver, instrument: Driven) -> bool:
    driver.switch_off()
    give_up = monotonic() + instrument.profile.ramp_s
    while driver.is_on():
        if monotonic() > give_up:
            return False
        sleep(_POLL_S)
    return True


def _complain(what: str, instrument: Driven, error: Exception) -> None:
    facts = {"instrument": instrument.id, "error": repr(error), "cause": repr(error.__cause__)}
    _log.warning(what, extra=facts, exc_info=not isinstance(error, TesterError))


def measure(
    instrument: Driven, test: Test, frequencies_hz: Sequence[float], stop: Event, keep: Callable[[Measurement], None]
) -> Outcome:
    """One confirmed step. `keep` gets each reading once the source is off again. Nothing is tried twice."""
    live = False
    try:
        with closing(connect(instrument)) as driver:
            live = driver.is_on()
            if live:
                raise TesterError("The output was already on before this step.", "本步骤开始前输出已处于接通状态。")
            for frequency_hz in frequencies_hz:
                driver.configure(test, frequency_hz)
                driver.feed_watchdog()
                driver.check()
                if stop.is_set():
                    raise TesterError(*INTERRUPTED)
                live = True
                _SWITCHED_ON.inc()
                _log.info("switching on", extra={"instrument": instrument.id, "test": test, "hz": frequency_hz})
                driver.switch_on()
                _wait(driver, instrument, stop)
                reading = _reading(driver, test, frequency_hz)
                try:
                    live = not _goes_off(driver, instrument)
                finally:
                    keep(reading)
                if live:
                    raise TesterError("The output stayed on after the reading.", "读数后输出未能断开。")
    except Exception as error:
        _complain("the step failed", instrument, error)
        ours = Text("The service failed. Its log has the cause.", "服务出错，原因见日志。")
        failure = error.text if isinstance(error, TesterError) else ours
        return Outcome(failure, not live or switch_off(instrument) == "off")
    return Outcome(None, True)


def _wait(driver: Driver, instrument: Driven, stop: Event) -> None:
    seconds = instrument.profile.measure_s
    give_up = monotonic() + seconds
    driver.start()
    while not stop.is_set():
        driver.feed_watchdog()
        ready = driver.ready()
        driver.check()
        if ready:
            return
        if monotonic() > give_up:
            driver.switch_off()
            raise TesterError(f"The tester gave no reading in {seconds:g} s.", f"测试仪在 {seconds:g} s 内未给出读数。")
        stop.wait(_POLL_S)
    driver.switch_off()  # at once, on the connection that still works
    raise TesterError(*INTERRUPTED)


def _reading(driver: Driver, test: Test, frequency_hz: float) -> Measurement:
    u, i, found_hz, distortion_pct = driver.read(channels(test))
    if not driver.is_on():
        raise TesterError("The output went off before the reading was complete.", "读数完成前输出已断开。")
    driver.check()
    if found_hz is not None and abs(found_hz / frequency_hz - 1) > _FREQUENCY_TOLERANCE:
        raise TesterError(
            f"The tester measured at {found_hz:g} Hz, not {frequency_hz:g} Hz.",
            f"测试仪的测量频率为 {found_hz:g} Hz，而非 {frequency_hz:g} Hz。",
        )
    if not (any(u) and any(i)):
        raise unreadable((u, i))
    return Measurement(test=test, frequency_hz=found_hz or frequency_hz, u=u, i=i, distortion_pct=distortion_pct)
