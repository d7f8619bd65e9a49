"""Whole recordings: one clock, mounting and calibration, then the Tracker."""

from datetime import tzinfo
from typing import Any, Unpack

from famcore._analysis.inputs import list_entries
from famcore._analysis.pipeline import give_warnings, run_analysis
from famcore._io.options import ReadOptions
from famcore._timeline import Timeline
from famcore._tracker_setup import Settings


def analyze(
    recordings: Any,
    *,
    method: str = "adaptive",
    settings: Settings | None = None,
    timezone: str | tzinfo | None = None,
    **options: Unpack[ReadOptions],
) -> Timeline:
    """Postures, transitions, steps and falls from whole recordings.

    `recordings` maps each site or Sensor to a Recording, a file, a DataFrame or a list of them
    (other channels, or consecutive parts). A table whose column names give the sites needs no
    mapping. Files are streamed from disk, twice.

    `method` and `settings` are the Tracker's, and `options` are those of `read`. `timezone`, such
    as "Europe/Oslo", is the zone of the result, and of device clocks that state none.
    """
    timeline = run_analysis(
        list_entries(recordings),
        method=method,
        settings=settings,
        timezone=timezone,
        reading=options,
    )
    give_warnings(timeline)
    return timeline
