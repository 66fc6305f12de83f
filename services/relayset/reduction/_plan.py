"""Which measurements belong together (7.3.1), and which are missing."""

from collections.abc import Iterator
from typing import Literal, TypeAlias, cast, get_args

from relayset.grid._linetest import LineTest, Test
from relayset.grid._problems import InputError, Problem, Text
from relayset.phasor._tones import SAME_HZ
from relayset.reduction._wording import named

System: TypeAlias = Literal["positive", "zero", "double_positive", "double_zero"]
SYSTEMS: tuple[System, ...] = get_args(System)

# The positions in the record of each test's measurements, by nominal frequency in rising order. Repeats are averaged.
Plan: TypeAlias = dict[Test, dict[float, list[int]]]


def tests_of(system: System) -> tuple[Test, Test]:
    return cast("Test", f"{system}_short"), cast("Test", f"{system}_open")


def plan_of(test: LineTest) -> Plan:
    """Raises `InputError`, naming every test that is missing."""
    nominal: list[float] = []
    plan: Plan = {}
    for row, measurement in sorted(enumerate(test.measurements), key=lambda pair: pair[1].frequency_hz):
        if not nominal or measurement.frequency_hz - nominal[-1] >= SAME_HZ:
            nominal.append(measurement.frequency_hz)
        plan.setdefault(measurement.test, {}).setdefault(nominal[-1], []).append(row)
    missing = [named(*entry) for entry in _missing(plan, test.system_hz)]
    if missing:
        cure = Text(
            "Add it. Each sequence needs both tests, at the system frequency or on both sides of it (7.3.1, 9.1).",
            "请补测。每个序量须有同一频率的短路和开路试验，频率为工频或工频两侧各一点（7.3.1、9.1）。",
        )
        raise InputError(
            Problem(Text(f"The test {name.en} is missing.", f"缺少 {name.zh}。"), cure, table="measurements")
            for name in missing
        )
    return plan


def _missing(plan: Plan, system_hz: float) -> Iterator[tuple[Test, float]]:
    doubles = (*tests_of("double_positive"), *tests_of("double_zero"))
    alone: tuple[tuple[Test], ...] = (("coupling_capacitance",), ("coupling_inductance",))
    for group in (tests_of("positive"), tests_of("zero"), doubles, *alone):
        wanted = {hz for name in group for hz in plan.get(name, ())}
        sides = {0 if abs(hz - system_hz) < SAME_HZ else 1 if hz > system_hz else -1 for hz in wanted}
        if sides in ({1}, {-1}):
            wanted.add(2 * system_hz - min(wanted, key=lambda hz: abs(hz - system_hz)))
        yield from ((name, hz) for hz in sorted(wanted) for name in group if hz not in plan.get(name, ()))


def used(frequencies: list[float], system_hz: float) -> list[float]:
    """Those on both sides of the system frequency where there are some, since pick-up cannot reach them (4.6.2)."""
    off = [hz for hz in frequencies if abs(hz - system_hz) >= SAME_HZ]
    return off if off and min(off) < system_hz < max(off) else [hz for hz in frequencies if hz not in off]
