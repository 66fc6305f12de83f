"""A limit on how often each caller may ask, in this process."""

from collections import OrderedDict
from collections.abc import Callable
from math import ceil
from time import monotonic

from relayset.gateway._refusals import Refusal

_MOST_CALLERS = 100_000


class Rate:
    """A token bucket for each caller, which holds one minute's allowance. Use it from the event loop only."""

    def __init__(self, per_minute: int, clock: Callable[[], float] = monotonic) -> None:
        self._size, self._clock = per_minute, clock
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def spend(self, caller: str) -> None:
        now = self._clock()
        left, then = self._buckets.pop(caller, (self._size, now))
        left = min(self._size, left + (now - then) * self._size / 60)
        self._buckets[caller] = (left - 1 if left >= 1 else left, now)
        if len(self._buckets) > _MOST_CALLERS:
            self._buckets.popitem(last=False)
        if left < 1:
            wait = ceil((1 - left) * 60 / self._size)
            en, zh = f"Too many requests. Try again in {wait} s.", f"请求过于频繁，请 {wait} 秒后重试。"
            raise Refusal(429, "too_many_requests", en, zh, {"Retry-After": str(wait)})
