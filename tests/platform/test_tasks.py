"""Loops end even where a cancellation is lost, as the NATS client can lose one."""

import asyncio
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
