"""Tasks that surely end.

On Python 3.11 `asyncio.wait_for`, which the NATS client uses throughout, loses a cancellation that comes just as its
result does. `asyncio.TaskGroup` cancels each task only once, and would then wait for ever.
"""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

_AGAIN_S = 1.0  # time for a task to tidy up before it is cancelled again


async def end(*tasks: asyncio.Task[Any]) -> None:
    """Cancel the tasks until all have ended. A cancellation of the caller waits for that too."""
    interrupted = False
    while running := [task for task in tasks if not task.done()]:
        for task in running:
            task.cancel()
        try:
            await asyncio.wait(running, timeout=_AGAIN_S)
        except asyncio.CancelledError:
            interrupted = True
    if interrupted:
        raise asyncio.CancelledError


async def together(*work: Coroutine[Any, Any, None]) -> None:
    """Run loops side by side until one of them ends. The rest are then ended, and its error is raised."""
    tasks = [asyncio.create_task(one) for one in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        await end(*tasks)
        for task in tasks:
            with suppress(asyncio.CancelledError):
                task.exception()  # marks it as seen
    for task in done:
        if task.cancelled():  # by the client, not by the caller, who must go on
            raise ConnectionError("a loop was cancelled from within")
        task.result()
