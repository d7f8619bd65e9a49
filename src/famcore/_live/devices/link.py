"""Devices at the end of a connection that may drop, and the thread that keeps them connected."""

import asyncio
import threading
from abc import abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from famcore._checks import Floats
from famcore._errors import InputError
from famcore._io.binary.famrec import Feed
from famcore._live.devices.device import Device, Samples
from famcore._live.devices.stamping import Stamper

SILENCE_S = 5.0
"""A connection that gives no samples for this long is made again."""
RETRY_S = 1.0
_CANCELLING_S = 1.5
_CLOSING_S = 5.0


@dataclass
class Host:
    """What the links share."""

    now_s: Callable[[], float]
    # Bluetooth stacks refuse a scan or a connection while another is under way.
    radio: asyncio.Lock = field(default_factory=asyncio.Lock)


class Link(Device):
    def __init__(self, site: str, name: str) -> None:
        super().__init__(site, name)
        self._arrivals: deque[tuple[Feed, float, Floats, Floats]] = deque()
        self._stampers: dict[Feed, Stamper] = defaultdict(Stamper)
        self._heard_s: float | None = None

    @abstractmethod
    async def stream(self, host: Host) -> None:
        """Connects, and calls `arrived` until the connection fails. Never returns."""

    def arrived(
        self, feed: Feed, arrival_s: float, values: Floats, steps_s: Floats | None = None
    ) -> None:
        if steps_s is None:
            steps_s = np.full(len(values), 1 / feed.rate_hz)
        self._arrivals.append((feed, arrival_s, steps_s, values))
        if "acc" in feed.channels:
            self._heard_s, self.status = arrival_s, "connected"

    def check_silence(self, since_s: float, now_s: float, hint: str = "") -> None:
        if now_s - max(since_s, self._heard_s or 0) > SILENCE_S:
            raise TimeoutError(f"no samples for {SILENCE_S:g} s{hint}")

    def take(self, until_s: float) -> list[Samples]:
        while self._arrivals:
            feed, arrival_s, steps_s, values = self._arrivals.popleft()
            self._stampers[feed].add(arrival_s, steps_s, values)
        released = ((feed, stamper.release(until_s)) for feed, stamper in self._stampers.items())
        return [Samples(feed, *stamped) for feed, stamped in released if stamped]

    async def keep_connected(self, host: Host) -> None:
        while True:
            try:
                await self.stream(host)
            except Exception as error:  # each platform's driver has errors of its own
                if isinstance(error, InputError) and self._heard_s is None:
                    self.status, self.refused, self.finished = str(error), True, True
                    return
                self.status = f"reconnecting: {str(error) or type(error).__name__}"
            await asyncio.sleep(RETRY_S)


@contextmanager
def connected(links: Sequence[Link], now_s: Callable[[], float]) -> Iterator[None]:
    """Runs the links in a thread of their own, so that a slow disk delays no time stamp."""
    closing = threading.Event()

    async def run() -> None:
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(len(links) + 2))
        host = Host(now_s)
        tasks = [asyncio.create_task(link.keep_connected(host)) for link in links]
        await asyncio.to_thread(closing.wait)
        # A driver may swallow a cancellation, or hide it behind an error as it disconnects.
        while running := [task for task in tasks if task.cancel()]:
            await asyncio.wait(running, timeout=_CANCELLING_S)

    thread = threading.Thread(target=lambda: asyncio.run(run()), name="links", daemon=True)
    thread.start()
    try:
        yield
    finally:
        closing.set()
        thread.join(_CLOSING_S)
