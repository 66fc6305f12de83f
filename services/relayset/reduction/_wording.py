"""How tests and measurements are named in messages."""

from relayset.grid._linetest import Measurement, Test
from relayset.grid._problems import Problem, Text
from relayset.grid._reduction import Notice
from relayset.grid._results import Severity

_NAMES: dict[Test, str] = {
    "positive_short": "正序短路",
    "positive_open": "正序开路",
    "zero_short": "零序短路",
    "zero_open": "零序开路",
    "double_positive_short": "两相正序短路",
    "double_positive_open": "两相正序开路",
    "double_zero_short": "两相零序短路",
    "double_zero_open": "两相零序开路",
    "coupling_capacitance": "耦合电容",
    "coupling_inductance": "耦合电感",
}


def named(test: Test, hz: float) -> Text:
    return Text(f"{test} at {hz:g} Hz", f"{hz:g} Hz {_NAMES[test]}试验（{test}）")


def refusal(
    measurement: Measurement, row: int, field: str | None, en: str, zh: str, cure_en: str, cure_zh: str
) -> Problem:
    """`row` counts from 1."""
    name = named(measurement.test, measurement.frequency_hz)
    message = Text(f"{name.en}: {en}", f"{name.zh}：{zh}")
    return Problem(message, Text(cure_en, cure_zh), measurement.place, "measurements", row, field)


def notice(kind: str, severity: Severity, clause: str, en: str, zh: str) -> Notice:
    return Notice(kind=kind, severity=severity, clause=clause, message=Text(en, zh))
