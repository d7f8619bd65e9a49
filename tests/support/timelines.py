"""Timelines made up directly from bouts, for tests of what shows and stores them."""

from itertools import pairwise

import numpy as np

from famcore import Activity, Fall, FallStage, Sensor, Timeline, Transition, TransitionKind
from famcore._provenance import Provenance
from famcore._records import ACTIVITIES, RECORD, EventType, to_records

POSTURES = {"standing": "stand", "walking": "stand", "sitting": "sit", "lying": "lie"}
BACK_AND_THIGH = (Sensor("back", "+x", "+z"), Sensor("right_thigh", "-x", "-z"))


def timeline_of(bouts, start=None, *, falls=(), events=(), **provenance):
    """`bouts` are (activity, seconds), or ("walking", seconds, steps a second; 2 by default).

    Each change of posture gets a Transition of 2 s. `falls` are (time, last stage).
    """
    seconds = [bout[1] for bout in bouts]
    edges = np.cumsum([0, *seconds])
    paces = [(*bout, 2.0)[2] if bout[0] == "walking" else np.nan for bout in bouts]
    epochs = np.zeros(edges[-1], RECORD)
    epochs["time"] = np.arange(len(epochs))
    epochs["code"] = np.repeat([ACTIVITIES.index(Activity(bout[0])) for bout in bouts], seconds)
    epochs["values"][:, 0] = np.repeat(paces, seconds)

    walks = zip(pairwise(edges), paces, strict=True)
    times = [np.arange(a + 0.25, b, 1 / hz) for (a, b), hz in walks if hz == hz]
    steps = np.zeros(sum(map(len, times)), RECORD)
    steps["type"], steps["time"] = EventType.STEP, np.concatenate([[], *times])

    events = list(events)
    postures = [
        (POSTURES[b[0]], at) for b, at in zip(bouts, edges, strict=False) if b[0] in POSTURES
    ]
    for (old, _), (new, at) in pairwise(postures):
        if old != new:
            kind = TransitionKind(f"{old}_to_{new}")
            events.append(Transition(start=at - 2.0, end=float(at), kind=kind, peak_lean_deg=30.0))
    for time, stage in falls:
        stages = dict.fromkeys([FallStage.SUSPECTED, FallStage(stage)])
        events += [Fall(time=time, stage=stage) for stage in stages]

    records = np.concatenate([epochs, steps, to_records(events)])
    defaults = {"sensors": BACK_AND_THIGH, "rate_hz": 50.0, "fall_detection": "full"}
    ordered = records[np.argsort(records["time"], kind="stable")]
    return Timeline._of(ordered, Provenance(**defaults | provenance), start)


def ordinary_days(start, days, seed=0):
    """Bouts of a life at home: nights in bed, long sits, and many short spells on the feet."""
    random = np.random.default_rng(seed)
    bouts, elapsed = [], 0

    def add(activity, seconds, *pace):
        nonlocal elapsed
        seconds = min(max(int(seconds), 1), days * 86400 - elapsed)
        if seconds:
            bouts.append((activity, seconds, *pace))
            elapsed += seconds

    def potter(spells):
        for _ in range(spells):
            add("standing", random.lognormal(2, 1))
            add("walking", random.lognormal(1.5, 0.8), random.normal(1.5, 0.15))

    while elapsed < days * 86400:
        hour = (start.hour + elapsed / 3600) % 24
        add("transition", 2)
        if not 7 < hour < 22.5:
            add("lying", min(random.uniform(2, 6), (7.2 - hour) % 24 + random.random()) * 3600)
            add("transition", 3)
            potter(3)
            continue
        add("sitting", random.lognormal(6.2, 1.1))
        add("transition", 2)
        potter(random.geometric(1 / 20))
        if random.random() < 0.03:
            add("walking", random.uniform(200, 1300), random.normal(1.8, 0.07))
        if random.random() < 0.006:
            add("not_worn", random.uniform(1200, 9000))
    return bouts
