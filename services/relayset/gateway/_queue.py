"""Taking one subject's messages from the reports stream. Replicas share each consumer."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from typing import Any, TypeVar

from nats.aio.msg import Msg
from nats.js import JetStreamContext
from nats.js.api import AckPolicy, ConsumerConfig

from relayset.runtime import _broker

_T = TypeVar("_T")

_ACK_WAIT_S = 10.0
_IDLE_POLLS = 5  # between looks at whether the broker still has the queue


async def consume(js: JetStreamContext, name: str, subject: str, receive: Callable[[Msg], Awaitable[None]]) -> None:
    """Hand over one message at a time, until the broker fails."""
    config = ConsumerConfig(
        durable_name=name, filter_subject=subject, ack_policy=AckPolicy.EXPLICIT, ack_wait=_ACK_WAIT_S
    )
    await js.add_consumer(_broker.REPORTS_STREAM, config)
    queue = await js.pull_subscribe_bind(name, _broker.REPORTS_STREAM)
    try:
        while True:
            for _ in range(_IDLE_POLLS):
                try:
                    messages = await queue.fetch(1, timeout=1)
                except TimeoutError:
                    continue
                for message in messages:
                    await receive(message)
            await queue.consumer_info()
    finally:
        with suppress(Exception):
            await queue.unsubscribe()


async def holding(message: Msg, work: Coroutine[Any, Any, _T]) -> _T:
    """Do the work, and keep the broker from giving the message to another replica meanwhile."""
    task = asyncio.create_task(work)
    try:
        while not (await asyncio.wait([task], timeout=_ACK_WAIT_S / 4))[0]:
            await message.in_progress()
        return task.result()
    finally:
        task.cancel()
