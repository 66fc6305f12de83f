"""The setting service: short studies over gRPC, and long ones from the job queue."""

from collections.abc import Iterator
from concurrent.futures import wait
from threading import BoundedSemaphore

import grpc

from relayset.runtime import _config, _logs, _metrics
from relayset.runtime._faults_client import FaultsClient
from relayset.runtime._grpc_client import Unavailable
from relayset.runtime._grpc_server import Refusal, Server, run_until, stop_event
from relayset.settings._run import Run
from relayset.settings._worker import Worker
from relayset.v1 import settings_pb2 as pb
from relayset.v1 import settings_pb2_grpc

_PART_BYTES = 1 << 20
_PROGRESS_S = 0.25


class _Service(settings_pb2_grpc.SettingServiceServicer):
    def __init__(self, faults: FaultsClient) -> None:
        self._faults = faults
        self._places = BoundedSemaphore(int(_config.number("STUDIES_AT_ONCE", 2, 1, 256)))

    def Calculate(self, request: pb.CalculateRequest, context: grpc.ServicerContext) -> Iterator[pb.CalculateResponse]:
        if not self._places.acquire(blocking=False):
            raise Refusal(grpc.StatusCode.RESOURCE_EXHAUSTED, "This replica is busy. Try again, or queue a study.")
        run = Run(request.case, self._faults)
        run.result.add_done_callback(lambda _: self._places.release())
        try:
            while not wait([run.result], _PROGRESS_S).done:
                yield pb.CalculateResponse(progress=run.progress)
            yield from (pb.CalculateResponse(part=part) for part in _parts(run.result.result()))
        except Unavailable as error:
            raise Refusal(grpc.StatusCode.UNAVAILABLE, f"No faults: {error}") from error
        finally:
            run.abandon()  # the caller has gone, or its deadline has passed


def _parts(result: pb.StudyResult) -> Iterator[pb.StudyResult]:
    part, size = pb.StudyResult(), 0
    for name in ("settings", "findings"):
        for entry in getattr(result, name):
            if size > _PART_BYTES:
                yield part
                part, size = pb.StudyResult(), 0
            getattr(part, name).append(entry)
            size += entry.ByteSize()
    yield part


def main() -> int:
    _logs.configure("settings")
    stop = stop_event()
    faults = FaultsClient(_config.number("GRPC_PATIENCE_S", 30))
    worker, server = Worker(faults), Server("settings", "127.0.0.1:50052")
    settings_pb2_grpc.add_SettingServiceServicer_to_server(_Service(faults), server.server)
    _metrics.serve("127.0.0.1:9102")
    with server.serving(pb.DESCRIPTOR.services_by_name["SettingService"].full_name):
        run_until(stop, worker.run())
    faults.close()
    return 0
