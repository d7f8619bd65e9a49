"""Fits the thresholds that Yang and Hsu leave open to HAPT, and scores them on other people."""

import warnings
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest

import famcore

CLASSES = ("standing", "sitting", "lying", "walking")
KINDS = ("sit_to_stand", "stand_to_sit", "sit_to_lie", "lie_to_sit")
FOLDS = 5
# The search starts from the middle of each row. HAPT's people are young and brisk, so the rows stop
# short of values that would shut out slower steps, gentler rises and shallower lying.
CHOICES = {
    "walking_max_tilting_s": (0.5, 1.0, 1.5, 2.0),
    "tilt_slope_deg_s": (20, 25, 30, 35),
    "movement_slope_m_s3": (4, 5, 6),
    "step_peak_m_s2": (1.0, 1.25, 1.5),
    "transition_peak_m_s2": (0.2, 0.3, 0.4),
    "peak_spacing_min_s": (0.2, 0.4, 0.6),
    "peak_spacing_max_s": (1.2, 1.6, 2.0),
    "lying_tilt_deg": (60, 65, 70),
}


class Trial:
    def __init__(self, path):
        with np.load(path) as stored:
            self.acc, self.rate = stored["waist_acc"], round(float(stored["rate"]))
            self.subject, self.up = str(stored["subject"]), str(stored["waist_up"])
            codes, names = stored["label"], stored["label_names"]
        self.labels = names[codes]
        whole = codes[: len(codes) // self.rate * self.rate].reshape(-1, self.rate)
        self.seconds = names[[np.bincount(second).argmax() for second in whole]]
        self.spans, start = [], 0
        for code, run in groupby(codes.tolist()):
            end = start + len(list(run))
            if names[code] in KINDS:
                self.spans.append((names[code], start / self.rate, end / self.rate))
            start = end

    def counts(self, settings):
        """Hits, reports and truths: a row for each class, and a last one for transitions."""
        sensor = famcore.Sensor("waist", up=self.up)
        tracker = famcore.Tracker(self.rate, sensor, "yang_hsu", settings=settings)
        with warnings.catch_warnings(action="ignore", category=famcore.DataWarning):
            timeline = tracker.update_many(self.acc) + tracker.flush()
        scored = np.isin(self.seconds, CLASSES)
        true, found = self.seconds[scored], timeline.epochs["activity"][scored]
        pairs = [(found == name, true == name) for name in CLASSES]
        rows = [((found & true).sum(), found.sum(), true.sum()) for found, true in pairs]
        return np.array([*rows, self.transition_counts(timeline.transitions)])

    def transition_counts(self, found):
        unmatched = list(zip(found["kind"], found["start"], found["end"], strict=True))
        hits = 0
        for kind, start, end in self.spans:
            near = [r for r in unmatched if r[0] == kind and r[1] < end + 1 and r[2] > start - 1]
            if near:
                unmatched.remove(near[0])
                hits += 1
        # A report in unlabelled time, or in a transition that the method lacks, is not judged.
        middles = [int((start + end) / 2 * self.rate) for _, start, end in unmatched]
        during = self.labels.take(np.array(middles, int), mode="clip")
        false = (~np.isin(during, ("unknown", "stand_to_lie", "lie_to_stand"))).sum()
        return hits, hits + false, len(self.spans)


def f1_scores(counts):
    """Of the seconds (the mean over the classes), and of the transitions."""
    hits, found, true = counts.sum(axis=0).T
    f1 = 2 * hits / (found + true)
    return f1[:-1].mean(), f1[-1]


def fit(counts_of, chosen):
    """Changes one threshold at a time for as long as that helps the chosen trials."""

    def merit(settings):
        return sum(f1_scores(counts_of(settings)[chosen]))

    best = famcore.YangHsuSettings(**{name: row[len(row) // 2] for name, row in CHOICES.items()})
    before = None
    while best != before:
        before = best
        for name, row in CHOICES.items():
            best = max([best, *(replace(best, **{name: value}) for value in row)], key=merit)
    return best


def test_yang_hsu_thresholds_hold_for_people_left_out(recordings, report):
    trials = [Trial(path) for path in sorted((recordings / "hapt").glob("*.npz"))]
    if not trials:
        pytest.skip("the HAPT recordings are absent")
    fold = np.unique([trial.subject for trial in trials], return_inverse=True)[1] % FOLDS
    counts_of = cache(lambda settings: np.array([trial.counts(settings) for trial in trials]))

    fitted = fit(counts_of, fold >= 0)
    left_out = [counts_of(fit(counts_of, fold != k))[fold == k] for k in range(FOLDS)]
    seconds_f1, transition_f1 = f1_scores(np.concatenate(left_out))
    on_all = f1_scores(counts_of(fitted))
    report(
        f"yang_hsu on HAPT, F1 of seconds and transitions: {on_all[0]:.3f} and {on_all[1]:.3f} "
        f"as fitted, {seconds_f1:.3f} and {transition_f1:.3f} on people left out of the fit"
    )
    assert fitted == famcore.YangHsuSettings()
    assert seconds_f1 >= 0.80
    assert transition_f1 >= 0.70
