"""One run of the recorder."""

import math
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from famcore._errors import InputError, warn
from famcore._live.devices.device import Device, printable
from famcore._live.devices.link import Link, connected
from famcore._live.recorder.aligning import Aligner
from famcore._live.recorder.backlog import to_batch
from famcore._live.recorder.classifier import Classifier
from famcore._live.recorder.clock import Clock
from famcore._live.recorder.display import Display
from famcore._live.recorder.files import Files
from famcore._live.recorder.sender import Sender
from famcore._sensors import TRUNK_SITES, Sensor

# Long enough for a board to restart as its port opens, and for its rate to be measured.
_RATE_WAIT_S = 6.0
# Later, nobody may be watching, and the other devices must carry on without a refused one.
_REFUSAL_ENDS_ALL_S = 60.0
_LEAST_RATE_HZ, _USUAL_RATE_HZ, _MOST_RATE_HZ = 8.0, 50.0, 100.0


def common_rate_hz(devices: Sequence[Device]) -> float:
    """The trunk's rate, so that a slow sensor's weaker fall detection shows; else the fastest."""
    known = {device.site: device.rate_hz for device in devices if device.rate_hz}
    trunk = [rate_hz for site, rate_hz in known.items() if site in TRUNK_SITES]
    rate_hz = max(trunk or known.values(), default=_USUAL_RATE_HZ)
    return min(max(round(rate_hz, 1), _LEAST_RATE_HZ), _MOST_RATE_HZ)


def record(
    devices: Sequence[Device],
    sensors: Sequence[Sensor],
    folder: Path,
    sender: Sender | None,
    stop: threading.Event,
    speed: float = 1,
    duration_s: float = math.inf,
) -> list[Path]:
    """Until stopped, out of time, or every replay has ended. Returns the files written."""
    links = [device for device in devices if isinstance(device, Link)]
    if links and speed != 1:
        raise InputError("--speed is for replays only; a real device keeps its own pace")
    clock = Clock(speed)
    files, display = Files(folder, clock), Display(clock)
    with ExitStack() as stack:
        stack.callback(files.close)
        stack.callback(display.close)
        stack.enter_context(connected(links, clock.now_s))
        while not all(device.rate_hz or device.refused for device in devices):
            if stop.wait(0.05) or clock.now_s() > min(_RATE_WAIT_S, duration_s):
                break
        pipeline = _Pipeline(devices, sensors, clock, files, display, sender)
        now_s = 0.0
        while not (stop.is_set() or now_s >= duration_s or all(d.finished for d in devices)):
            now_s = clock.wait_for_tick(stop, duration_s)
            pipeline.step(now_s)
        pipeline.finish(now_s)
    silent = [f"{d.site} ({printable(d.status)})" for d in devices if d.site not in pipeline.heard]
    if not files.paths:
        raise InputError(f"no samples came from {', '.join(silent)}")
    if silent:
        warn(f"no samples came from {', '.join(silent)}")
    return files.paths


class _Pipeline:
    """Samples go to the files first, so that a later fault cannot lose them."""

    def __init__(
        self,
        devices: Sequence[Device],
        sensors: Sequence[Sensor],
        clock: Clock,
        files: Files,
        display: Display,
        sender: Sender | None,
    ) -> None:
        self.heard: set[str] = set()
        self._devices, self._sensors = devices, {sensor.site: sensor for sensor in sensors}
        self._clock, self._files, self._display, self._sender = clock, files, display, sender
        self._aligner = Aligner(common_rate_hz(devices))
        self._classifier = Classifier(self._aligner.rate_hz, sensors) if sensors else None

    def step(self, now_s: float) -> None:
        for device in self._devices:
            self._collect(device, now_s)
        for device in self._devices:
            if device.refused and now_s < _REFUSAL_ENDS_ALL_S:
                raise InputError(f"{device.site}: {device.status}")
        if not all(device.finished for device in self._devices):
            self._pass_on(now_s, now_s)

    def finish(self, now_s: float) -> None:
        for device in self._devices:
            self._collect(device, math.inf if isinstance(device, Link) else now_s)
        self._pass_on(math.inf, now_s)
        if self._classifier:
            self._display.announce(self._classifier.flush(), now_s)

    def _collect(self, device: Device, until_s: float) -> None:
        for samples in device.take(until_s):
            self._files.save(device, samples)
            self._aligner.add(device, samples)
            if device.site not in self.heard:
                self.heard.add(device.site)
                for doubt in device.doubts.values():
                    warn(f"{device.site}: stored, but neither classified nor sent: {doubt}")

    def _pass_on(self, until_s: float, now_s: float) -> None:
        rate_hz, start_unix_s = self._aligner.rate_hz, self._clock.start_unix_s
        for frames in self._aligner.release(until_s):
            if self._sender and frames.sites:
                self._sender.add(to_batch(frames, start_unix_s, rate_hz, self._sensors))
            if self._classifier:
                self._display.announce(self._classifier.update(frames), now_s)
        states = {device.site: device.status for device in self._devices}
        if self._sender:
            states["server"] = self._sender.status
        self._display.refresh(now_s, states, self._classifier.tracker if self._classifier else None)
