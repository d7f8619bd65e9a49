"""Compares a Timeline with reference labels."""

from collections.abc import Mapping
from typing import Any, Literal

from famcore._checks import as_number
from famcore._errors import InputError
from famcore._timeline import Timeline
from famcore._validation.labels import load_labels
from famcore._validation.matching import tally
from famcore._validation.result import Validation

__all__ = ["Validation", "validate"]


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
    if times not in (None, "elapsed", "clock"):
        raise InputError(f"times must be 'elapsed' or 'clock', not {times!r}")
    tolerance_s = as_number(tolerance_s, "tolerance_s", 0)
    seconds = timeline.epochs["time"]
    if not len(seconds):
        raise InputError("the timeline is empty, so there is nothing to validate")
    span_s = (float(seconds.min()), float(seconds.max()) + 1)
    reference = load_labels(labels, names or {}, span_s, timeline.start, times)
    return Validation((tally(timeline, reference, tolerance_s),))
