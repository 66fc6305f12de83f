"""The reduction service as a process. The peer is the reduction in this one."""

import asyncio
import signal

import nats
import pytest

from relayset.grid import InputError
from relayset.reduction._reduce import reduce
from relayset.runtime._reduction_client import ReductionClient
from relayset.runtime._wire_linetest import linetest_message, read_reduction
from relayset.v1.linetests_pb2 import ReduceRequest, ReduceResponse
from tests.reduction.lines import changed
from tests.reduction.test_tones import recorded
from tests.support.broker import Nats
from tests.support.services import TOKEN, Service, metric

GOOD = recorded()
BAD = changed(GOOD, 3, i=(-GOOD.measurements[3].i[0],))


def test_grpc_and_nats_give_the_same_result_and_the_same_refusal(tmp_path, monkeypatch):
    with Nats(tmp_path / "nats") as broker, Service("reduction", tmp_path, broker.environment) as service:
        monkeypatch.setenv("RELAYSET_GRPC_TOKEN", TOKEN)
        monkeypatch.setenv("RELAYSET_REDUCTION_TARGET", service.address)
        client = ReductionClient()
        assert client.reduce(GOOD) == reduce(GOOD)
        with pytest.raises(InputError, match=r"zero_open at 45 Hz: .* reversed"):
            client.reduce(BAD)
        client.close()

        async def ask(*bodies):
            async with await nats.connect(broker.url, user="relayset", password=broker.password) as link:
                for _ in range(600):  # until the service has subscribed
                    try:
                        return [await link.request("relayset.reduce", body, timeout=60) for body in bodies]
                    except nats.errors.NoRespondersError:
                        await asyncio.sleep(0.1)
            return []

        bodies = [ReduceRequest(test=linetest_message(test)).SerializeToString() for test in (GOOD, BAD)]
        good, bad, empty, junk = (ReduceResponse.FromString(m.data) for m in asyncio.run(ask(*bodies, b"", b"\xff")))
        assert read_reduction(good.reduction) == reduce(GOOD)
        assert (bad.problems[0].row, empty.problems[0].field, len(junk.problems)) == (4, "length_km", 1)
        assert metric(service.metrics, "relayset_requests_total", code="OK") == 2
        service.process.send_signal(signal.SIGTERM)
        assert service.process.wait(60) == 0
