"""Counts how one recording's seconds, bouts and events agree with its labels."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from famcore._errors import InputError
from famcore._events import Activity, FallStage
from famcore._records import ACTIVITIES
from famcore._timeline import Timeline
from famcore._validation.labels import Label
from famcore._validation.names import EVENT_KINDS, FALL

_POSTURES = {"standing": "stand", "walking": "stand", "running": "stand"}
_POSTURES |= {"sitting": "sit", "lying": "lie"}
# Unlabelled time up to this long between two postures is taken for the change itself.
_LONGEST_UNLABELLED_CHANGE_S = 5.0
_UNLABELLED = -1

Codes = NDArray[np.intp]


@dataclass
class Tally:
    """One recording's counts. Each Counter is keyed by the kind of event."""

    confusion_s: NDArray[np.intp]
    """Labelled activity by reported activity, both in the order of ACTIVITIES."""
    labelled: Counter[str] = field(default_factory=Counter)
    matched: Counter[str] = field(default_factory=Counter)
    false: Counter[str] = field(default_factory=Counter)
    negatives: Counter[str] = field(default_factory=Counter)
    """Labelled bouts and events of any other kind."""
    spoilt_negatives: Counter[str] = field(default_factory=Counter)
    differences_s: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    """Reported less labelled duration, for each paired bout and transition."""


def tally(timeline: Timeline, labels: list[Label], tolerance_s: float) -> Tally:
    epochs = timeline.epochs
    code_of = {str(activity): code for code, activity in enumerate(ACTIVITIES)}
    found = np.array([code_of[name] for name in epochs["activity"]], np.intp)
    true = np.full(len(found), _UNLABELLED, np.intp)
    middles = epochs["time"] + 0.5
    for start, end, name in labels:
        seconds = slice(*np.searchsorted(middles, [start, end]))
        true[seconds] = _UNLABELLED if name == FALL else code_of.get(name, code_of["transition"])
    scored = true != _UNLABELLED
    if not scored.any() and not any(label.name in EVENT_KINDS for label in labels):
        raise InputError("the labels cover no second of the recording; check their unit and clock")
    size = len(ACTIVITIES)
    confusion = np.bincount(true[scored] * size + found[scored], minlength=size * size)
    result = Tally(confusion.reshape(size, size))
    _pair_bouts(result, true, np.where(scored, found, _UNLABELLED))
    _match_events(result, _reported_events(timeline), labels, tolerance_s)
    return result


def _runs(codes: Codes) -> tuple[Codes, Codes]:
    """The run that each second is in, and each run's length."""
    run = np.cumsum(np.diff(codes, prepend=codes[0]) != 0)
    return run, np.bincount(run)


def _pair_bouts(result: Tally, true: Codes, found: Codes) -> None:
    """Each labelled bout pairs with the reported bout of its activity that overlaps it most."""
    (true_run, true_s), (found_run, found_s) = _runs(true), _runs(found)
    agreed = (true == found) & (true != _UNLABELLED)
    agreed &= true != ACTIVITIES.index(Activity.TRANSITION)
    overlaps_s = Counter(
        zip(*(a[agreed].tolist() for a in (true, true_run, found_run)), strict=True)
    )
    paired = set()
    for (code, labelled, reported), _ in overlaps_s.most_common():
        if labelled not in paired:
            paired.add(labelled)
            difference_s = float(found_s[reported] - true_s[labelled])
            result.differences_s[str(ACTIVITIES[code])].append(difference_s)


def _reported_events(timeline: Timeline) -> list[Label]:
    transitions, falls = timeline.transitions, timeline.falls
    events = list(map(Label, transitions["start"], transitions["end"], transitions["kind"]))
    impacts = falls["time"][falls["stage"] == FallStage.SUSPECTED]
    return events + [Label(time, time, FALL) for time in impacts]


def _implied_transitions(labels: list[Label]) -> list[Label]:
    """The changes of posture that the labels show without naming them."""
    implied = []
    falls = [label for label in labels if label.name == FALL]
    unnamed = {label.start: label.end for label in labels if label.name == Activity.TRANSITION}
    unnamed_starts = np.array(list(unnamed))
    named = [label for label in labels if label.name not in (FALL, Activity.TRANSITION)]
    for before, after in pairwise(named):
        kind = f"{_POSTURES.get(before.name)}_to_{_POSTURES.get(after.name)}"
        between = unnamed_starts[slice(*np.searchsorted(unnamed_starts, [before.end, after.start]))]
        unlabelled_s = after.start - before.end - sum(unnamed[start] - start for start in between)
        fell = any(fall.start <= after.start and fall.end >= before.end for fall in falls)
        if kind in EVENT_KINDS and unlabelled_s <= _LONGEST_UNLABELLED_CHANGE_S and not fell:
            implied.append(Label(before.end, after.start, kind))
    return implied


def _match_events(
    result: Tally, reports: list[Label], labels: list[Label], tolerance_s: float
) -> None:
    named = {label for label in labels if label.name in EVENT_KINDS}
    events = sorted([*named, *_implied_transitions(labels)])
    segments = sorted({*events, *(label for label in labels if label.name != Activity.TRANSITION)})
    starts, ends = (np.array([segment[side] for segment in segments]) for side in (0, 1))
    for kind in EVENT_KINDS:
        wanted = [event for event in events if event.name == kind]
        pairs, unmatched = _match(wanted, [r for r in reports if r.name == kind], tolerance_s)
        result.labelled[kind], result.matched[kind] = len(wanted), len(pairs)
        result.negatives[kind] = len(segments) - len(wanted)
        for event, report in pairs:
            if event in named and event.end > event.start and kind != FALL:
                difference_s = (report.end - report.start) - (event.end - event.start)
                result.differences_s[kind].append(float(difference_s))
        spoilt = set()
        for report in unmatched:
            middle = (report.start + report.end) / 2
            around = [segments[i] for i in np.flatnonzero((starts <= middle) & (middle <= ends))]
            # Going down is part of a fall, and unlabelled time can prove nothing false.
            if around and (kind == FALL or all(segment.name != FALL for segment in around)):
                result.false[kind] += 1
                spoilt.add(around[0])
        result.spoilt_negatives[kind] = sum(segment.name != kind for segment in spoilt)


def _match(
    events: list[Label], reports: list[Label], tolerance_s: float
) -> tuple[list[tuple[Label, Label]], list[Label]]:
    """Pairs in time order, each event and report used once, and the reports left over."""
    pairs, unmatched = [], []
    waiting = sorted(reports, reverse=True)
    for event in events:
        while waiting and waiting[-1].end < event.start - tolerance_s:
            unmatched.append(waiting.pop())
        if waiting and waiting[-1].start <= event.end + tolerance_s:
            pairs.append((event, waiting.pop()))
    return pairs, unmatched + waiting
