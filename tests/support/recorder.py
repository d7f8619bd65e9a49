"""Runs `famcore record` on live devices, for as long as a test needs."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

from famcore._cli import record
from famcore._live.devices import link, serial_link
from famcore._live.recorder import clock


@contextmanager
def recording(cli, monkeypatch, *arguments):
    """Gives the future of the command's outcome. Leaving the block is Ctrl+C."""
    stop = threading.Event()
    monkeypatch.setattr(record, "_stop_on_signal", lambda: nullcontext(stop))
    monkeypatch.setattr(link, "RETRY_S", 0.05)
    monkeypatch.setattr(clock, "TICK_S", 0.2)
    monkeypatch.setattr(serial_link, "SURVEY_S", 0.5)
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(cli, "record", *arguments)
        finally:
            stop.set()
