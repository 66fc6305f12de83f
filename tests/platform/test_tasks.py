"""A service stops even where a cancellation is lost, as the NATS client can lose one, or signals come in a burst."""

import asyncio
import subprocess
import sys
from contextlib import suppress

import pytest

from relayset.runtime._tasks import end, together


async def deaf_once(ended):
    try:
        with suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        await asyncio.Event().wait()
    finally:
        ended.append(True)


def test_a_failure_ends_its_siblings_and_is_raised():
    async def failing():
        raise LookupError

    ended = []
    with pytest.raises(LookupError):
        asyncio.run(together(deaf_once(ended), failing()))
    assert ended == [True]


def test_ending_a_group_ends_every_member():
    async def run():
        group = asyncio.create_task(together(deaf_once(ended), deaf_once(ended)))
        await asyncio.sleep(0.01)
        await end(group)
        return group.cancelled(), len(ended)

    ended = []
    assert asyncio.run(run()) == (True, 2)


def test_a_signal_that_comes_while_the_stop_events_lock_is_held_does_not_deadlock():
    script = """
import signal
from relayset.runtime._grpc_server import stop_event
stop = stop_event()
with stop._cond:
    signal.raise_signal(signal.SIGTERM)
    signal.raise_signal(signal.SIGTERM)
print(stop.wait(60))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120).stdout.strip() == b"True"
