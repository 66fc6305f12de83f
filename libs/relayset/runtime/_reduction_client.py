"""The reduction service, called over gRPC."""

from relayset.grid._linetest import LineTest
from relayset.grid._reduction import Reduction
from relayset.runtime._grpc_client import Channel
from relayset.runtime._wire_linetest import linetest_message, read_reduction
from relayset.v1.linetests_pb2 import ReduceRequest
from relayset.v1.linetests_pb2_grpc import ReductionServiceStub


class ReductionClient(Channel):
    def __init__(self, patience_s: float = 30.0) -> None:
        super().__init__("reduction", "127.0.0.1:50053", patience_s)
        self._stub = ReductionServiceStub(self.channel)

    def reduce(self, test: LineTest) -> Reduction:
        return read_reduction(self.call(self._stub.Reduce, ReduceRequest(test=linetest_message(test))).reduction)
