"""The simulated morning that `famcore demo` analyses."""

from dataclasses import replace
from datetime import datetime

from famcore import simulate
from famcore._analysis import analyze
from famcore._recording import Recording
from famcore._timeline import Timeline

TITLE = "A simulated morning"
SITES = ("waist", "right_thigh")
SCRIPT = (
    *(("lying", 70), ("lying_left", 50), ("sitting", 35), ("standing", 12)),  # getting up
    *(("walking", 25, 1.4), ("standing", 60), ("walking", 14, 1.5), ("standing", 25)),
    *(("sitting", 200), ("standing", 8), ("walking", 18, 1.6), ("standing", 30)),  # breakfast
    *(("walking", 150, 1.8), ("standing", 15), ("walking", 70, 1.7), ("sitting", 110)),  # outdoors
    *(("standing", 8), ("walking", 16, 1.5), ("fall", 55), ("sitting", 30), ("standing", 15)),
    *(("walking", 20, 1.2), ("sitting", 164)),
)
_START = datetime(2026, 3, 24, 7, 30)


def analyze_morning() -> Timeline:
    """As with real files, the analysis is not told how the sensors are mounted."""
    recordings = simulate.wearer(SCRIPT, SITES).recordings
    timeline = analyze(
        {site: Recording(r.rate, r.acc, r.gyr, start=_START) for site, r in recordings.items()}
    )
    provenance = replace(timeline._provenance, simulated=True, sources={})
    return Timeline._of(timeline._records, provenance, timeline.start)
