"""Recordings of real people, and ways to run famcore on them."""

import warnings
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from scipy.signal import resample_poly

import famcore

GRAVITY_M_S2 = 9.80665
BACK_AND_THIGH = ("back", "right_thigh")
CHEST_AND_THIGHS = ("chest", "left_thigh", "right_thigh")
MAIN_ACTIVITIES = ("standing", "sitting", "lying", "walking")


@dataclass(frozen=True)
class Trial:
    rate: float
    sensors: list[famcore.Sensor]
    acc: Any
    gyr: Any
    truth: dict[str, Any]

    @property
    def labels(self):
        codes, rate = self.truth["label"], self.truth["rate"]
        edges = np.r_[0, np.flatnonzero(np.diff(codes)) + 1, len(codes)]
        names = self.truth["label_names"][codes[edges[:-1]]]
        return list(zip(edges[:-1] / rate, edges[1:] / rate, names.tolist(), strict=True))

    def resampled(self, rate):
        ratio = Fraction(rate) / Fraction(self.rate)
        acc = resample_poly(self.acc, ratio.numerator, ratio.denominator, padtype="line")
        return replace(self, rate=rate, acc=acc, gyr=None)

    def clipped(self, range_g):
        return replace(self, acc=self.acc.clip(-range_g * GRAVITY_M_S2, range_g * GRAVITY_M_S2))

    def held(self, seconds):
        """With the last second repeated, for a trial that ends too soon to confirm a fall."""
        last = self.acc[-round(self.rate) :]
        return replace(self, acc=np.concatenate([self.acc, *[last] * seconds]), gyr=None)

    def track(self, method="adaptive", settings=None):
        with warnings.catch_warnings(action="ignore", category=famcore.DataWarning):
            tracker = famcore.Tracker(self.rate, self.sensors, method, settings=settings)
            return tracker.update_many(self.acc, self.gyr) + tracker.flush()

    def validate(self, timeline=None, **options):
        with warnings.catch_warnings(action="ignore", category=famcore.DataWarning):
            return famcore.validate(
                self.track(**options) if timeline is None else timeline, self.labels
            )


@cache
def load(folder, sites, gyroscope=False):
    trials = []
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as stored:
            fields = {key: each.item() if each.ndim == 0 else each for key, each in stored.items()}
        sensors = [
            famcore.Sensor(site, up=fields[f"{site}_up"], forward=fields[f"{site}_forward"] or None)
            for site in sites
        ]
        acc = np.stack([fields[f"{site}_acc"] for site in sites], axis=1)
        gyr = np.stack([fields[f"{site}_gyr"] for site in sites], axis=1) if gyroscope else None
        truth = {key: each for key, each in fields.items() if not key.endswith(("_acc", "_gyr"))}
        trials.append(Trial(fields["rate"], sensors, acc, gyr, truth))
    return trials


def rows_of(table):
    """A table of columns, as a row for each name in its first column."""
    names, *_ = table.values()
    return {str(name): {key: table[key][i] for key in table} for i, name in enumerate(names)}


def main_f1(validation):
    rows = rows_of(validation.activities)
    return np.mean([rows[name]["f1"] for name in MAIN_ACTIVITIES])


def transition_f1(validation, kinds):
    rows = [row for kind, row in rows_of(validation.events).items() if kind in kinds]
    labelled, matched, false = (
        sum(row[key] for row in rows) for key in ("labelled", "matched", "false")
    )
    return 2 * matched / (labelled + matched + false)


def fall_stages(trial, **options):
    events = trial.held(25).track(**options)
    return {str(event.stage) for event in events if isinstance(event, famcore.Fall)}


def step_counts(trial, **options):
    """Matched within 0.25 s, reported and true, in the spans where the steps are known."""
    times_s, counts = trial.track(**options).steps["time"], np.zeros(3, int)
    for start_s, end_s in trial.truth["step_spans"]:
        found, true = (
            each[(each >= start_s) & (each <= end_s)].tolist()
            for each in (times_s, trial.truth["step_times"])
        )
        counts[1:] += len(found), len(true)
        for time_s in true:
            near = next((each for each in found if abs(each - time_s) <= 0.25), None)
            if near is not None:
                found.remove(near)
                counts[0] += 1
    return counts


def step_scores(counts):
    """F1, and the percentage by which the trials' counts are out."""
    matched, found, true = np.transpose(counts)
    return 2 * matched.sum() / (found + true).sum(), 100 * abs(found - true).sum() / true.sum()
