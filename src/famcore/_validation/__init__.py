"""Compares a Timeline with reference labels."""

from collections.abc import Mapping
from typing import Any, Literal

from famcore._checks import as_number
from famcore._errors import InputError
from famcore._timeline import Timeline
from famcore._validation.labels import LabelTable
from famcore._validation.matching import tally
from famcore._validation.result import Validation

__all__ = ["Reference", "Validation", "validate"]


def validate(
    timeline: Timeline,
    labels: Any,
    *,
    names: Mapping[str, str | None] | None = None,
    times: Literal["elapsed", "clock"] | None = None,
    tolerance_s: float = 1.0,
) -> Validation:
    """Compare a result with reference labels. Add results with `+` or `sum` to pool recordings.

    `labels` has the columns start, end and activity: a text file, a DataFrame, a dict of columns
    or a list of rows. `names` maps your own label names to famcore's, or to None to leave them
    out. `times` says what a time like 09:30:00 means where both readings fit. A reported
    transition matches a labelled one of its kind that is at most `tolerance_s` away.
    """
    if not isinstance(timeline, Timeline):
        raise InputError(
            f"validate takes a Timeline, as analyze gives, not {type(timeline).__name__}"
        )
    return Reference(labels, names or {}, times, tolerance_s).compare(timeline)


class Reference:
    """Labels, read and checked as far as they can be without the recording."""

    def __init__(
        self, labels: Any, names: Mapping[str, str | None], times: str | None, tolerance_s: float
    ) -> None:
        if times not in (None, "elapsed", "clock"):
            raise InputError(f"times (--times) must be 'elapsed' or 'clock', not {times!r}")
        self._times = times
        self._tolerance_s = as_number(tolerance_s, "tolerance_s (--tolerance)", 0)
        self._table = LabelTable(labels, names)

    def compare(self, timeline: Timeline) -> Validation:
        seconds = timeline.epochs["time"]
        if not len(seconds):
            raise InputError("the timeline is empty, so there is nothing to validate")
        span_s = (float(seconds.min()), float(seconds.max()) + 1)
        labels = self._table.on_clock(span_s, timeline.start, self._times)
        return Validation((tally(timeline, labels, self._tolerance_s),))
