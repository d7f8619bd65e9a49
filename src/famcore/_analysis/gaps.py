"""Long gaps are cut short while the analysis runs, and put back in its result."""

from dataclasses import dataclass, field

import numpy as np

from famcore._records import RECORD, EventType, Records

_ROWS_PER_FILL = 1 << 16


@dataclass
class Gaps:
    """The short clock is the recording's, less what was cut."""

    cuts: list[tuple[int, int]] = field(default_factory=list)
    """In order: a second with no data on the short clock, and how many were cut before it."""

    def true_second(self, second: int) -> int:
        return second + sum(cut_s for at, cut_s in self.cuts if at <= second)

    def restore(self, records: Records) -> Records:
        """Puts events on the true clock, with an epoch of no data for each second that was cut."""
        if not self.cuts:
            return records
        seconds, cuts_s = np.array(self.cuts).T
        epochs = np.flatnonzero(records["type"] == EventType.EPOCH)
        shifts_s = np.append(0, np.cumsum(cuts_s))
        shift_s = shifts_s[np.searchsorted(seconds, records["time"], "right")]
        records["time"] = np.round(records["time"] + shift_s, 3)
        changes = records["type"] == EventType.TRANSITION
        records["values"][changes, 0] = np.round(
            records["values"][changes, 0] + shift_s[changes], 3
        )
        whole = np.empty(len(records) + shifts_s[-1], RECORD)
        rows = np.arange(len(records))
        whole[rows + shifts_s[np.searchsorted(epochs[seconds], rows, "right")]] = records
        for row, earlier_s, cut_s in zip(epochs[seconds], shifts_s, cuts_s, strict=False):
            _fill(whole[row + earlier_s :][:cut_s], records[row : row + 1])
        return whole


def _fill(gap: Records, following: Records) -> None:
    # Whole rows as bytes, which NumPy copies many times faster than field by field.
    opaque = f"V{RECORD.itemsize}"
    for first in range(0, len(gap), _ROWS_PER_FILL):
        rows = gap[first : first + _ROWS_PER_FILL]
        rows.view(opaque)[:] = following.view(opaque)
        rows["time"] += np.arange(first, first + len(rows)) - len(gap)
