"""Keeps one subject's stored events in step with its stored samples.

New samples are labelled in the transaction that stores them, so a crash leaves nothing to catch up
on. Wherever they land, the stream is wound back to just before them: to a checkpoint in memory if
there is one, otherwise by replaying the stored samples that lead up to them.
"""

import math
from collections import deque

from famcore._live.server import falls, history, mountings, samples
from famcore._live.server.database import Db
from famcore._live.server.stream import SETTLED_S, Layout, Stream, find_layout
from famcore._records import ACTIVITIES

LONG_GAP_S = 120
"""Samples further apart than this belong to different streams."""

_CHECKPOINTS = 16
_PASS_S = 60
_REPLAY_S = 120  # settles every filter, and takes in any fall that is in progress
_LEARNING_S = 10
_OFF_S = 3600  # a sensor that was away this long, as on a charger, may be put back any way up
_STEADY_S = 8  # longer than a transition
_LONGEST_REVISION_S = 3600  # bounds the work that one late batch can cause


class Classifier:
    def __init__(self, subject: int) -> None:
        self._subject = subject
        self._checkpoints: deque[Stream] = deque(maxlen=_CHECKPOINTS)
        self._kept_progress: object = None

    def revise(self, db: Db, start: float, end: float, watch: falls.Watch) -> Stream | None:
        """Label new samples in [start, end), and again whatever follows and depends on them.

        Returns the stream as it stood at `end`.
        """
        stream, reached = None, start
        while reached < end:
            until = min(end, reached + _PASS_S)
            stream, following, _ = self._pass(db, reached, until, watch)
            reached = until
        # A fall may straddle the seam, so one pass is due even if no label changes.
        changed = True
        while following and changed and reached < end + _LONGEST_REVISION_S:
            until = min(following[1], following[0] + _PASS_S)
            _, following, changed = self._pass(db, reached, until, watch)
            reached = until
        return stream

    def keep_mountings(self, db: Db, stream: Stream) -> None:
        """Store what the stream has learnt, each time that it has come some way."""
        learnt = dict(zip(stream.layout.sensors, stream.tracker._mounting(), strict=True))
        progress = [
            (sensor, up is None, forward is None, walking_s // _LEARNING_S)
            for sensor, (up, forward, walking_s) in learnt.items()
        ] + [stream.time // _PASS_S]
        if progress != self._kept_progress:
            mountings.save(db, self._subject, learnt)
            self._kept_progress = progress

    def _pass(
        self, db: Db, start: float, end: float, watch: falls.Watch
    ) -> tuple[Stream | None, tuple[float, float] | None, bool]:
        """The stream at `end`, the span of the samples that follow, and whether labels changed."""
        following = samples.extent(db, self._subject, end + 1e-3, end + LONG_GAP_S)
        layout = find_layout(db, self._subject, start, end)
        if layout is None:
            return None, following, False
        stream = self._rewind(db, layout, start, end)
        since = math.floor(start) - SETTLED_S
        stream.forget(since)
        stream.advance(db, self._subject, end)
        self._checkpoints.append(stream)
        # Where samples follow, the next pass writes the last seconds, and knows them better.
        ended = not following or following[0] > end + SETTLED_S
        until = math.inf if ended else math.floor(end) - SETTLED_S
        events = stream.as_if_ended() if ended else stream.events
        written = events if ended else events[events["time"] < until]
        changed = history.rewrite(db, self._subject, written, stream.provenance)
        watch.review(db, events, layout, since, end if ended else until)
        return stream, following, changed or until < start

    def _rewind(self, db: Db, layout: Layout, start: float, end: float) -> Stream:
        """A stream of its own, fed up to `start`. Drops the checkpoints that are outdated."""
        kept = [s for s in self._checkpoints if s.is_before(start) or s.time > end + SETTLED_S]
        self._checkpoints = deque(kept, _CHECKPOINTS)
        earlier = [s for s in kept if start - LONG_GAP_S < s.time <= end + SETTLED_S]
        latest = max(reversed(earlier), key=lambda stream: stream.time, default=None)
        if latest and latest.layout.suits(layout):
            stream = latest.fork()
        else:
            stream = self._replayable(db, layout, start)
        resumed = stream.time
        stream.advance(db, self._subject, start)
        if stream.time != resumed or not latest:  # another sensor's batch may begin here too
            stream.forget(start - SETTLED_S - 1)
            self._checkpoints.append(stream.fork())
        return stream

    def _replayable(self, db: Db, layout: Layout, time: float) -> Stream:
        """A new stream, placed well before `time` and told what the earlier ones had learnt."""
        start = samples.run_start(db, self._subject, time - _REPLAY_S, time, LONG_GAP_S)
        # Sitting and standing look alike from the trunk, so the posture is carried over, from a
        # moment when it was not changing.
        epochs = history.read_epochs(db, self._subject, start - _REPLAY_S, start + _STEADY_S)
        codes, posture = epochs["code"].tolist(), None
        for middle in reversed(range(_STEADY_S, len(codes) - _STEADY_S + 1)):
            if len(set(codes[middle - _STEADY_S : middle + _STEADY_S])) == 1:
                start, posture = epochs["time"][middle], ACTIVITIES[codes[middle]]
                break
        unmoved = tuple(
            sensor
            for sensor in layout.sensors
            if sensor.up or samples.exist(db, self._subject, sensor.site, start - _OFF_S, start)
        )
        return Stream(layout, start, mountings.load(db, self._subject, unmoved), posture)
