"""The terminal: a line for each change, and beneath them a panel with the present state."""

import math
import sys
from collections.abc import Mapping

from rich.console import Console
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from famcore._events import Activity, Epoch, Fall, FallStage, Lean
from famcore._live.devices.device import printable
from famcore._live.recorder.classifier import News
from famcore._live.recorder.clock import Clock
from famcore._report.palette import WORDS
from famcore._tracker import Tracker

_FALL_WORDS = {
    FallStage.SUSPECTED: ("Possible fall", "bold yellow"),
    FallStage.CONFIRMED: ("FALL: the wearer has stayed down", "bold white on red"),
    FallStage.RECOVERED: (WORDS[FallStage.RECOVERED], "yellow"),
}
_SOUND_STATES = ("connected", "playing", "ended", "sending")
_LEAN_SHOWN_S = 15.0


class Display:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._console = Console(highlight=False, soft_wrap=True)
        self._live = Live(
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stderr=sys.stderr.isatty(),
        )
        self._activity: Activity | None = None
        self._states: dict[str, str] = {}
        self._fall: Text | None = None
        self._lean: tuple[float, Text] | None = None

    def announce(self, news: News, now_s: float) -> None:
        for time_s, event in news:
            match event:
                case Epoch(activity=activity) if activity != self._activity:
                    self._activity = activity
                    self._print(time_s, WORDS[activity])
                case Lean(angle_deg=angle_deg):
                    words = f"Leaning forward by {angle_deg:.0f}°"
                    self._lean = now_s, self._print(time_s, words, "bold yellow")
                case Fall(stage=stage):
                    self._fall = self._print(time_s, *_FALL_WORDS[stage])

    def refresh(self, now_s: float, states: Mapping[str, str], tracker: Tracker | None) -> None:
        """states has a few words for each site, and for the server."""
        for name, state in states.items():
            if state != self._states.get(name) and state not in ("starting", "connecting"):
                print(f"{name}: {printable(state)}", file=sys.stderr, flush=True)
        self._states = dict(states)
        if self._console.is_terminal:
            self._live.start()
            self._live.update(self._panel(now_s, tracker), refresh=True)

    def close(self) -> None:
        self._live.stop()

    def _print(self, time_s: float, words: str, style: str = "") -> Text:
        line = Text(f"{self._clock.date(time_s):%H:%M:%S}  {words}", style)
        self._console.print(line)
        return line

    def _panel(self, now_s: float, tracker: Tracker | None) -> Panel:
        table = Table.grid(padding=(0, 2))
        tilts_deg = {}
        if tracker:
            table.add_row("now", Text(WORDS[tracker.activity], "bold"))
            tilts_deg = dict(zip(tracker._provenance.sites, tracker.tilt_deg, strict=True))
            if tracker.activity is Activity.UNKNOWN_POSTURE:
                table.add_row("", "walk a few steps, or give --mount")
            if (detection := tracker._provenance.fall_detection) != "full":
                table.add_row("fall detection", Text(detection, "yellow"))
        if self._lean and now_s - self._lean[0] < _LEAN_SHOWN_S:
            table.add_row("warning", self._lean[1])
        if self._fall:
            table.add_row("last fall", self._fall)
        for name, state in self._states.items():
            tilt_deg = tilts_deg.get(name, math.nan)
            sound = state in _SOUND_STATES
            tilt = f", tilt {tilt_deg:z.0f}°" if sound and math.isfinite(tilt_deg) else ""
            table.add_row(name, Text(printable(state) + tilt, "green" if sound else "red"))
        title = f"{self._clock.date(now_s):%H:%M:%S}, Ctrl+C stops"
        return Panel(table, title=title, title_align="left", expand=False)
