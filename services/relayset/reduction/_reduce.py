"""A whole line test, reduced."""

from relayset.grid._linetest import LineTest
from relayset.grid._phasing import verdicts
from relayset.grid._problems import InputError, Problem, Text
from relayset.grid._reduction import Reading, Reduction
from relayset.reduction import _doubts, _plausibility, _preliminaries, _record
from relayset.reduction._mistakes import mistakes
from relayset.reduction._plan import Plan, plan_of
from relayset.reduction._readings import reading
from relayset.reduction._solution import Solution
from relayset.reduction._uncertainty import uncertainty

_SEVERITIES = ("error", "warning", "info")


def reduce(test: LineTest) -> Reduction:
    """Raises `InputError` for an impossible number, a missing test or a wiring mistake."""
    if problems := list(_record.problems(test)):
        raise InputError(problems)
    try:
        return _reduced(test, *_read(test))
    except InputError:
        raise
    except (ArithmeticError, ValueError) as error:
        message = Text("No line gives these measurements.", "测量数据不可能出自实际线路。")
        cure = Text(
            "Check their units, the shorting lead and the known sections.", "请核对单位、短接线阻抗和已知段的参数。"
        )
        raise InputError([Problem(message, cure, table="measurements")]) from error


def _read(test: LineTest) -> tuple[Plan, list[Reading]]:
    problems: list[Problem] = []
    readings, plan = [], {}
    try:
        plan = plan_of(test)
    except InputError as error:
        problems += error.problems
    for row, measurement in enumerate(test.measurements, 1):
        try:
            readings.append(reading(measurement, row, test.system_hz))
        except InputError as error:
            problems += error.problems
    if len(readings) == len(test.measurements):
        problems += mistakes(test, plan, readings)
    if problems:
        raise InputError(problems)
    return plan, readings


def _reduced(test: LineTest, plan: Plan, readings: list[Reading]) -> Reduction:
    solution = Solution(test, plan, readings)
    frequencies, annex_b = tuple(solution.frequencies()), tuple(solution.annex_b())
    findings = [
        *_plausibility.of_currents(readings),
        *_plausibility.of_frequencies(test, frequencies),
        *_plausibility.of_double_circuit(frequencies),
        *_plausibility.of_sizes(test, solution.parameters),
        *_plausibility.of_mixed_line(test, solution.parameters, annex_b),
        *_doubts.of_result(test, solution.parameters),
        *_doubts.of_equipment(test, plan, readings),
        *_preliminaries.notices(test, plan),
    ]
    return Reduction(
        parameters=solution.parameters,
        uncertainty=uncertainty(test, plan, readings),
        readings=tuple(readings),
        frequencies=frequencies,
        annex_b=annex_b,
        phasing=tuple(verdicts(test.phasing)),
        findings=tuple(sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity))),
    )
