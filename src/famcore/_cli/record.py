"""famcore record"""

import math
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from famcore._checks import as_positive
from famcore._cli._analysing import Mount, parse_mount
from famcore._errors import InputError
from famcore._extras import require_extra

_DEVICES_HELP = (
    "Up to six, each sensortag:ADDRESS, sparkfun:PORT, serial:PORT, replay:FILE or "
    "simulate:walking=10,fall=30. With none, --send sends the backlog."
)


def command(
    devices: Annotated[
        list[str] | None,
        typer.Argument(metavar="SITE=DEVICE...", help=_DEVICES_HELP, show_default=False),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the files and the backlog.")
    ] = Path("recordings"),
    send: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A famcore server. Its token goes in FAMCORE_TOKEN."),
    ] = None,
    subject: Annotated[
        str | None, typer.Option(metavar="ID", help="The wearer's name on that server.")
    ] = None,
    mount: Mount = None,
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop after recording this long.")
    ] = None,
    speed: Annotated[
        str, typer.Option(metavar="TIMES", help="How fast replays run: a number, or max.")
    ] = "1",
    scan: Annotated[bool, typer.Option("--scan", help="List the devices in reach.")] = False,
) -> None:
    """Record live sensors, show the present activity, and forward to a home monitor."""
    require_extra("live", "famcore record")
    if scan:
        _scan()
        return
    if not (devices or send):
        raise InputError("give a device, such as waist=simulate, or --scan to look for one")
    if devices and bool(send) != bool(subject):
        raise InputError("--send and --subject go together: the server, and the wearer's name")
    from famcore._live.devices.specs import open_devices
    from famcore._live.recorder import backlog
    from famcore._live.recorder.sender import PARTING_S, Sender
    from famcore._live.recorder.session import record

    duration_s = math.inf if duration is None else as_positive(duration, "--duration")
    pace = _parse_speed(speed)
    mounts = {sensor.site: sensor for sensor in map(parse_mount, mount or [])}
    opened, sensors = open_devices(devices or [], mounts)
    if not (opened or (out / backlog.FILE_NAME).exists()):
        raise InputError(f"{out} holds no backlog; give the --out of the recording, or a device")
    out.mkdir(mode=0o700, parents=True, exist_ok=True)  # these are health data
    sender = Sender(out, send, subject) if send else None
    with _stop_on_signal() as stop, closing(sender) if sender else nullcontext():
        if opened:
            for path in record(opened, sensors, out, sender, stop, pace, duration_s):
                print(f"wrote {path}", flush=True)
            stop.clear()
        if sender:
            patience_s = PARTING_S if opened else math.inf
            for status in sender.wait_until_sent(stop, patience_s):
                print(f"server: {status}", file=sys.stderr, flush=True)


def _scan() -> None:
    from famcore._live.devices.device import printable
    from famcore._live.devices.scanning import scan

    found = scan()
    for device, description in found:
        print(printable(f"{device:<30}  {description}"))
    if not found:
        print("no devices found; a SensorTag shows only after its side button", file=sys.stderr)


def _parse_speed(text: str) -> float:
    try:
        return math.inf if text.lower() == "max" else as_positive(float(text), "--speed")
    except ValueError:
        raise InputError(f"--speed takes a number above zero, or max, not {text!r}") from None


@contextmanager
def _stop_on_signal() -> Iterator[threading.Event]:
    """Ctrl+C and a service manager's stop both end the recording in good order."""
    stop = threading.Event()
    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    # From a thread: the handler may interrupt stop.wait(), which holds the event's lock.
    before = [
        signal.signal(n, lambda *_: threading.Thread(target=stop.set).start()) for n in numbers
    ]
    try:
        yield stop
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
