"""A request to start a test, checked and laid out as steps."""

from collections.abc import Iterator

from relayset.grid._linetest import TESTS, Test
from relayset.grid._phasing import verdicts
from relayset.grid._problems import InputError, Problem, Text
from relayset.instruments._profile import Profile
from relayset.instruments._roster import ID, ID_RULE, Driven
from relayset.instruments._store import now
from relayset.instruments._wording import PRECONDITIONS, WIRINGS
from relayset.phasor._tones import SAME_HZ
from relayset.runtime._wire_case import numbers, text_message, words
from relayset.runtime._wire_linetest import read_linetest
from relayset.v1 import instruments_pb2 as pb
from relayset.v1 import linetests_pb2

_TEST = linetests_pb2.Test.DESCRIPTOR
_OFFSET_HZ = 5.0  # one of those in 4.6.2
_MOST_FREQUENCIES = 8
_LONGEST_TEXT = 200
_HEADER_BYTES = 16 << 10
_CURE = Text("Correct it and send it again.", "请改正后重新提交。")


def test_number(test: Test) -> linetests_pb2.Test.ValueType:
    number: linetests_pb2.Test.ValueType = numbers(_TEST)[test]
    return number


def test_name(number: int) -> Test | None:
    return next((test for test in TESTS if test == words(_TEST).get(number)), None)


def _problem(field: str, en: str, zh: str) -> Problem:
    return Problem(Text(en, zh), _CURE, Text(field, field), field=field)


def check_operator(operator: str) -> None:
    if not 0 < len(operator.strip()) <= len(operator) <= _LONGEST_TEXT:
        raise InputError(
            [_problem("operator", "Name the operator, in 200 characters or fewer.", "请填操作人，不超过 200 字。")]
        )


def plan(request: pb.StartTestRequest, instrument: Driven) -> pb.GuidedTest:
    check_operator(request.operator)
    header, profile = request.header, instrument.profile
    system_hz = header.system_hz if header.HasField("system_hz") else 50.0
    tests = [test_name(number) for number in request.tests] or list(TESTS[:4])
    frequencies = list(request.frequencies_hz) or [system_hz - _OFFSET_HZ, system_hz + _OFFSET_HZ]
    if problems := [*_request_problems(request, system_hz), *_step_problems(tests, frequencies, profile)]:
        raise InputError(problems)
    test = pb.GuidedTest(
        id=request.test_id,
        instrument_id=instrument.id,
        operator=request.operator,
        reference=request.reference,
        state=pb.GUIDED_STATE_PRECONDITIONS,
        preconditions=[pb.Precondition(clause=clause, text=text_message(text)) for clause, text in PRECONDITIONS],
        linetest=header,
        started_at=now(),
    )
    test.linetest.date = header.date or test.started_at[:10]
    test.linetest.crew = header.crew or request.operator
    if not header.HasField("instrument"):
        test.linetest.instrument.CopyFrom(
            linetests_pb2.Instrument(name=instrument.name, **profile.accuracy.model_dump())
        )
    for number, name in enumerate(filter(None, tests), 1):
        wiring = WIRINGS[name]
        test.steps.add(
            number=number,
            test=test_number(name),
            clause=wiring.clause,
            title=text_message(wiring.title),
            wiring=text_message(wiring.instruction()),
            frequencies_hz=frequencies,
            state=pb.STEP_STATE_PENDING,
        )
    return test


def _request_problems(request: pb.StartTestRequest, system_hz: float) -> Iterator[Problem]:
    header = request.header
    if not ID.fullmatch(request.test_id):
        yield _problem("test_id", *ID_RULE)
    if len(request.reference) > _LONGEST_TEXT:
        yield _problem("reference", "It is longer than 200 characters.", "超过 200 字。")
    if not header.line.strip():
        yield _problem("header.line", "The line has no name.", "未给出线路名称。")
    if not 0 < header.length_km <= 5000:
        yield _problem(
            "header.length_km", "The length must be above 0, up to 5000 km.", "长度应大于 0 且不超过 5000 km。"
        )
    if not 15 <= system_hz <= 70:
        yield _problem("header.system_hz", "The system frequency must be 15 to 70 Hz.", "系统频率应为 15～70 Hz。")
    for verdict in verdicts(read_linetest(header).phasing):
        if verdict.outcome != "correct":
            en, zh = verdict.message
            yield _problem("header.phasing", f"{en} The line must not be energised (4.3).", f"{zh}不得加压（4.3）。")
    offsets = [hz - system_hz for hz in request.frequencies_hz]
    if offsets and (min(offsets) >= SAME_HZ or max(offsets) <= -SAME_HZ):
        en = "Give the system frequency, or frequencies on both sides of it (9.1)."
        yield _problem("frequencies_hz", en, "须为工频，或工频两侧各有频率点（9.1）。")
    if header.measurements:
        yield _problem("header.measurements", "A new test has no measurements.", "新建的试验不应带有测量数据。")
    elif header.ByteSize() > _HEADER_BYTES:
        yield _problem("header", "It is larger than 16 KiB.", "内容超过 16 KiB。")


def _step_problems(tests: list[Test | None], frequencies: list[float], profile: Profile) -> Iterator[Problem]:
    for test in dict.fromkeys(tests):
        if test is None:
            yield _problem("tests", "There is no such test.", "没有此试验项目。")
        elif test not in profile.tests:
            yield _problem("tests", f"This tester cannot do {test}.", f"此测试仪不支持 {test}。")
        elif tests.count(test) > 1:
            yield _problem("tests", f"{test} is given twice.", f"{test} 重复。")
    least, most = profile.min_frequency_hz, profile.max_frequency_hz
    if not all(least <= frequency <= most for frequency in frequencies):
        span = f"{least:g} … {most:g} Hz"
        yield _problem("frequencies_hz", f"This tester works at {span}.", f"此测试仪的频率范围为 {span}。")
    elif rounded := ", ".join(f"{hz:g}" for hz in frequencies[:_MOST_FREQUENCIES] if not profile.sets(hz)):
        yield _problem(
            "frequencies_hz", f"This tester cannot be set to {rounded} Hz.", f"此测试仪无法设为 {rounded} Hz。"
        )
    if len(set(frequencies)) < len(frequencies) or len(frequencies) > _MOST_FREQUENCIES:
        yield _problem("frequencies_hz", "Give up to 8 different frequencies.", "最多 8 个频率，且不得重复。")
