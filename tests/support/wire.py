"""A device at the far end of a pseudo-terminal, which can be unplugged and plugged in again."""

import os
import threading
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import pytest

tty = pytest.importorskip("tty", reason="pseudo-terminals need POSIX")


@contextmanager
def plugged_in(path, frame, *, rate_hz=50, waits_for=b"", first=0):
    """Sends frame(count) in real time, in pieces that end anywhere."""
    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    path.symlink_to(os.ttyname(slave))
    device, unplugged = SimpleNamespace(count=first, heard=b""), threading.Event()

    def run():
        began_s, unsent = time.monotonic(), b""
        while not unplugged.wait(0.01):
            with suppress(BlockingIOError):
                device.heard += os.read(master, 100)
            if waits_for not in device.heard:
                began_s = time.monotonic()
                continue
            while device.count < first + (time.monotonic() - began_s) * rate_hz:
                unsent += frame(device.count)
                device.count += 1
            with suppress(BlockingIOError):
                unsent = unsent[os.write(master, unsent[: -(1 + device.count % 5)]) :]

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield device
    finally:
        unplugged.set()
        thread.join()
        path.unlink()
        os.close(master)
        os.close(slave)
