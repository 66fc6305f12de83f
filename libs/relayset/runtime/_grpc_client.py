"""A channel to one of the platform's gRPC services, with credentials, deadlines and patience."""

from collections.abc import Callable
from time import monotonic, sleep
from typing import Any, TypeVar

import grpc
from grpc_status import rpc_status

from relayset.grid._problems import InputError
from relayset.runtime import _config, _logs
from relayset.runtime._grpc_server import REQUEST_ID
from relayset.runtime._wire_case import read_problem
from relayset.v1 import case_pb2

_Answer = TypeVar("_Answer")

_BUSY = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED)
_OPTIONS = (
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.enable_http_proxy", 0),
)


class Unavailable(Exception):
    """A service answered with a status that is neither OK nor about the input. `code` and `details` are gRPC's."""

    def __init__(self, service: str, code: grpc.StatusCode, details: str | None) -> None:
        super().__init__(f"the {service} service answered {code.name}: {details}")
        self.service, self.code, self.details = service, code, details


class Channel:
    """Shared by threads. It spreads calls over every address of RELAYSET_<SERVICE>_TARGET."""

    def __init__(self, service: str, default_target: str, patience_s: float) -> None:
        """A call is tried again for `patience_s` while no replica takes it."""
        self._service, self._patience_s, prefix = service, patience_s, service.upper()
        self._deadline_s = _config.number("GRPC_DEADLINE_S", 120, 0.001)
        self._authorization = "Bearer " + _config.required("GRPC_TOKEN").split(",")[0].strip()
        target = _config.text(f"{prefix}_TARGET", default_target)
        authority, key, certificate = (_config.content(f"{prefix}_{name}") for name in ("CA", "KEY", "CERT"))
        if authority or certificate:
            self.channel = grpc.secure_channel(
                target, grpc.ssl_channel_credentials(authority, key, certificate), _OPTIONS
            )
        else:
            self.channel = grpc.insecure_channel(target, _OPTIONS)

    def close(self) -> None:
        self.channel.close()

    def call(self, method: Callable[..., _Answer], request: object) -> _Answer:
        """`method` must be safe to repeat. Raises `InputError` for what it refuses, and else `Unavailable`."""
        metadata = (("authorization", self._authorization), (REQUEST_ID, _logs.safe_id(_logs.request_id.get())))
        give_up, pause = None, 0.05
        while True:
            try:
                return method(request, timeout=self._deadline_s, metadata=metadata)
            except grpc.RpcError as error:
                give_up = give_up or monotonic() + self._patience_s
                if error.code() not in _BUSY or monotonic() + pause > give_up:
                    raise self._translated(error) from error
                sleep(pause)
                pause = min(2 * pause, 1.0)

    def _translated(self, error: Any) -> Exception:
        status = rpc_status.from_call(error) if error.code() == grpc.StatusCode.INVALID_ARGUMENT else None
        details = status.details if status else ()
        problems = [read_problem(found) for detail in details if detail.Unpack(found := case_pb2.Problem())]
        return InputError(problems) if problems else Unavailable(self._service, error.code(), error.details())
