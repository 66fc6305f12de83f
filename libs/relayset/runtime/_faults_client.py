"""The short-circuit service, called over gRPC. It gives the same numbers as the engine in this process."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from functools import cached_property
from itertools import islice
from time import monotonic, sleep
from typing import Any, TypeVar

import grpc
from grpc_status import rpc_status

from relayset.formats._identity import revision_id
from relayset.grid._case import Case
from relayset.grid._faults import BusFaults, Equivalent, Fault, FaultResult
from relayset.grid._problems import InputError
from relayset.grid._survey import Answer, Survey
from relayset.runtime import _config, _logs, _wire_faults, _wire_survey
from relayset.runtime._grpc_server import REQUEST_ID
from relayset.runtime._wire_case import case_message, read_problem
from relayset.v1 import case_pb2
from relayset.v1 import faults_pb2 as pb
from relayset.v1.faults_pb2_grpc import ShortCircuitServiceStub

_Part = TypeVar("_Part")

_BATCH = 16  # surveys in one call
_BUSY = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED)


class Unavailable(Exception):
    """The service gave no answer, through no fault of the input. `code` is gRPC's."""

    def __init__(self, code: grpc.StatusCode, details: str | None) -> None:
        super().__init__(f"the short-circuit service answered {code.name}: {details}")
        self.code = code


class FaultsClient:
    """One channel, shared by threads, that spreads calls over every address of RELAYSET_SHORTCIRCUIT_TARGET."""

    def __init__(self, patience_s: float = 30.0) -> None:
        """A call is tried again for `patience_s` while no replica takes it."""
        self.patience_s = patience_s
        self.deadline_s = _config.number("GRPC_DEADLINE_S", 120, 0.001)
        self.in_flight = int(_config.number("GRPC_IN_FLIGHT", 4, 1, 256))
        self.authorization = "Bearer " + _config.required("GRPC_TOKEN").split(",")[0].strip()
        target = _config.text("SHORTCIRCUIT_TARGET", "127.0.0.1:50051")
        options = [
            ("grpc.lb_policy_name", "round_robin"),
            ("grpc.max_reconnect_backoff_ms", 1000),
            ("grpc.enable_http_proxy", 0),
        ]
        authority, key, certificate = (_config.content(f"SHORTCIRCUIT_{name}") for name in ("CA", "KEY", "CERT"))
        if authority or certificate:
            credentials = grpc.ssl_channel_credentials(authority, key, certificate)
            self._channel = grpc.secure_channel(target, credentials, options)
        else:
            self._channel = grpc.insecure_channel(target, options)
        self.stub = ShortCircuitServiceStub(self._channel)

    def close(self) -> None:
        self._channel.close()

    def of(self, case: Case, case_id: str | None = None) -> "RemoteCase":
        return RemoteCase(self, case, case_id or revision_id(case))


class RemoteCase:
    """Raises `InputError` for what the service refuses, and `Unavailable` for every other failure."""

    def __init__(self, client: FaultsClient, case: Case, case_id: str) -> None:
        self._client, self._case, self._id = client, case, case_id

    def bus_faults(self, mode: str) -> BusFaults:
        parts = self._call(self._client.stub.BusFaults, pb.BusFaultsRequest(mode=mode))
        return _wire_faults.read_bus_faults(mode, parts)

    def solve_faults(self, faults: Sequence[Fault]) -> list[FaultResult]:
        request = pb.SolveFaultsRequest(faults=map(_wire_faults.fault_message, faults))
        return list(_wire_faults.read_fault_results(faults, self._call(self._client.stub.SolveFaults, request)))

    def equivalents(self) -> list[Equivalent]:
        parts = self._call(self._client.stub.Equivalents, pb.EquivalentsRequest())
        return [_wire_faults.read_equivalent(entry) for part in parts for entry in part.equivalents]

    def survey(self, surveys: Iterable[Survey]) -> Iterator[Answer]:
        """Several batches are asked for ahead of the reader, so that the replicas work while it does."""
        remaining = iter(surveys)
        asked: deque[Future[list[Answer]]] = deque()
        pool = ThreadPoolExecutor(self._client.in_flight)
        try:
            while True:
                while len(asked) < self._client.in_flight and (batch := list(islice(remaining, _BATCH))):
                    asked.append(pool.submit(copy_context().run, self._answers, batch))
                if not asked:
                    return
                yield from asked.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _answers(self, surveys: list[Survey]) -> list[Answer]:
        request = pb.SurveyRequest(surveys=map(_wire_survey.survey_message, surveys))
        return list(_wire_survey.read_answers(surveys, self._call(self._client.stub.Survey, request)))

    @cached_property
    def _message(self) -> case_pb2.Case:
        return case_message(self._case)

    def _call(self, method: Callable[..., Iterable[_Part]], request: Any) -> list[_Part]:
        """Every call only reads, so it is safe to repeat. The case goes along only when a replica lacks it."""
        client = self._client
        metadata = (("authorization", client.authorization), (REQUEST_ID, _logs.safe_id(_logs.request_id.get())))
        request.case.id = self._id
        give_up, pause = None, 0.05
        while True:
            try:
                return list(method(request, timeout=client.deadline_s, metadata=metadata))
            except grpc.RpcError as error:
                code = error.code()
                if code == grpc.StatusCode.NOT_FOUND and request.case.id:
                    request.case.case.CopyFrom(self._message)
                    continue
                give_up = give_up or monotonic() + client.patience_s
                if code not in _BUSY or monotonic() + pause > give_up:
                    raise _translated(error) from error
                sleep(pause)
                pause = min(2 * pause, 1.0)


def _translated(error: Any) -> Exception:
    status = rpc_status.from_call(error) if error.code() == grpc.StatusCode.INVALID_ARGUMENT else None
    problems = [
        read_problem(found)
        for detail in (status.details if status else ())
        if detail.Unpack(found := case_pb2.Problem())
    ]
    return InputError(problems) if problems else Unavailable(error.code(), error.details())
