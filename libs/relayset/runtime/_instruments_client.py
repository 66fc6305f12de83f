"""The instrument service, called over gRPC. Each of its calls is safe to repeat, and none energises twice."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import grpc
from grpc_status import rpc_status

from relayset.grid._problems import Problem
from relayset.runtime._grpc_client import Channel, Unavailable
from relayset.runtime._wire_case import read_problem
from relayset.v1 import case_pb2
from relayset.v1 import instruments_pb2 as pb
from relayset.v1.instruments_pb2_grpc import InstrumentServiceStub

_Answer = TypeVar("_Answer")

_DECLINED = (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.ALREADY_EXISTS, grpc.StatusCode.FAILED_PRECONDITION)


class Declined(Exception):
    """The id is unknown or taken, or the state forbids the call. `code` is gRPC's."""

    def __init__(self, code: grpc.StatusCode, problems: Sequence[Problem]) -> None:
        super().__init__(code.name, *(problem.say() for problem in problems))
        self.code, self.problems = code, problems


class InstrumentsClient(Channel):
    """Its calls raise `Declined`, `InputError` or `Unavailable`."""

    def __init__(self, patience_s: float = 30.0) -> None:
        super().__init__("instruments", "127.0.0.1:50054", patience_s)
        self._stub = InstrumentServiceStub(self.channel)

    def instruments(self) -> Sequence[pb.Tester]:
        return self._ask(self._stub.ListInstruments, pb.ListInstrumentsRequest()).instruments

    def tests(self, instrument_id: str = "", limit: int = 100) -> Sequence[pb.GuidedTest]:
        return self._ask(self._stub.ListTests, pb.ListTestsRequest(instrument_id=instrument_id, limit=limit)).tests

    def test(self, test_id: str) -> pb.GuidedTest:
        return self._ask(self._stub.GetTest, pb.GetTestRequest(test_id=test_id)).test

    def start(self, request: pb.StartTestRequest) -> pb.GuidedTest:
        return self._ask(self._stub.StartTest, request).test

    def confirm(self, test_id: str, operator: str, step: int, attempts: int) -> pb.ConfirmResponse:
        request = pb.ConfirmRequest(test_id=test_id, operator=operator, step=step, attempts=attempts)
        return self._ask(self._stub.Confirm, request)

    def cancel(self, test_id: str, operator: str) -> pb.GuidedTest:
        return self._ask(self._stub.Cancel, pb.CancelRequest(test_id=test_id, operator=operator)).test

    def clear_alarm(self, instrument_id: str, alarm_id: str, operator: str, seen_off: bool) -> pb.Tester:
        request = pb.ClearAlarmRequest(
            instrument_id=instrument_id, alarm_id=alarm_id, operator=operator, seen_off=seen_off
        )
        return self._ask(self._stub.ClearAlarm, request).instrument

    def _ask(self, method: Callable[..., _Answer], request: object) -> _Answer:
        try:
            return self.call(method, request)
        except Unavailable as error:
            if error.code in _DECLINED:
                raise Declined(error.code, _problems(error.__cause__)) from error
            raise


def _problems(call: Any) -> list[Problem]:
    status = rpc_status.from_call(call)
    details = status.details if status else ()
    return [read_problem(found) for detail in details if detail.Unpack(found := case_pb2.Problem())]
