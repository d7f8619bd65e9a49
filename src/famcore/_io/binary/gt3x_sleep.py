"""Tells an ActiGraph's idle sleep, in which it lay still, from other holes in its log."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from famcore._checks import Floats
from famcore._core.decode import Gt3xPages

_EVENT_RECORD = 3
_ACTIVITY_RECORDS = (0, 26, 27)
_FELL_ASLEEP, _WOKE = 0x08, 0x09
# The second in which the device falls asleep or wakes is not stored.
_EVENT_SLACK_S = 2

Span = tuple[float, float]


class _Mark(NamedTuple):
    time_s: float
    cause: Literal["asleep", "awake", "docked", "damage"]


class SleepLog:
    """Takes a pass's records in order. Times are seconds from `origin_s`."""

    def __init__(self, origin_s: float, may_sleep: bool) -> None:
        self.lost_s = 0.0
        self._origin_s = origin_s
        # Early firmware sleeps without logging it.
        self._sleeps_unlogged = may_sleep
        self._stored_until_s = 0.0
        self._latest_record_s = 0.0
        self._marks: list[_Mark] = []

    def update(self, pages: Gt3xPages, first_s: Floats) -> list[Span]:
        """The idle spans that these records end. first_s is for those that hold samples."""
        table = pages.table
        stamps_s = table["stamp_s"] - self._origin_s
        stored = np.flatnonzero(table["count"])
        stamps_s[stored] = first_s
        due_s = np.append(self._stored_until_s, first_s + 1)
        holes = {int(stored[i]): float(due_s[i]) for i in np.flatnonzero(first_s > due_s[:-1])}
        # An activity record with no samples marks the moment of plugging in.
        docked = np.isin(table["kind"], _ACTIVITY_RECORDS) & (table["count"] == 0)
        events = (table["kind"] == _EVENT_RECORD) & (table["size"] > 0)
        notable = np.flatnonzero(docked | events | table["after_break"]).tolist()

        spans: list[Span] = []
        for index in sorted({*notable, *holes}):
            record, time_s = table[index], float(stamps_s[index])
            if record["after_break"]:
                before_s = float(stamps_s[index - 1]) if index else self._latest_record_s
                self._marks.append(_Mark(before_s, "damage"))
            if docked[index]:
                self._marks.append(_Mark(time_s, "docked"))
            elif events[index] and (event := pages.data[record["offset"]]) in (_FELL_ASLEEP, _WOKE):
                self._marks.append(_Mark(time_s, "asleep" if event == _FELL_ASLEEP else "awake"))
                self._sleeps_unlogged = False
            elif index in holes:
                spans += self._explain(holes[index], time_s)
        self._stored_until_s, self._latest_record_s = float(due_s[-1]), float(stamps_s[-1])
        return spans

    def finish(self) -> list[Span]:
        """A sleep that lasts to the end counts for as long as the device logged anything."""
        return list(self._naps(self._stored_until_s, self._latest_record_s, self._marks))

    def _explain(self, begin_s: float, end_s: float) -> list[Span]:
        marks = [mark for mark in self._marks if mark.time_s >= begin_s - _EVENT_SLACK_S]
        self._marks = []
        if not marks and self._sleeps_unlogged:
            return [(begin_s, end_s)]
        spans = list(self._naps(begin_s, end_s, marks))
        if not any(mark.cause == "docked" for mark in marks):
            self.lost_s += end_s - begin_s - sum(end - begin for begin, end in spans)
        return spans

    @staticmethod
    def _naps(begin_s: float, end_s: float, marks: list[_Mark]) -> Iterator[Span]:
        free_s = begin_s
        for mark, following in pairwise([*marks, _Mark(end_s, "awake")]):
            if mark.cause == "asleep" and mark.time_s >= begin_s - _EVENT_SLACK_S:
                since_s = free_s if mark.time_s - free_s <= _EVENT_SLACK_S else mark.time_s
                woke = following.cause == "awake" and end_s - following.time_s <= _EVENT_SLACK_S
                until_s = end_s if woke else min(following.time_s, end_s)
                if until_s > since_s:
                    free_s = until_s
                    yield since_s, until_s
