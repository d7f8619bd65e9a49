"""A slow, obvious twin of method="yang_hsu", for a whole recording.

Samples are in the wearer's axes (forward, left, up), and a missing one is NaN throughout. The
first is present, and no gap is as long as an event.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reference.filters import peak_counts
from reference.reducer import pad, reduce

RATE, POINT_HZ = 60, 20
BLOCK, EVENT, HISTORY, LAG = 10, 50, 80, 5
UNCERTAIN = ("unknown_posture", "unknown_movement")
ENDS_IN = {"stand": "standing", "sit": "sitting", "lie": "lying"}


def to_points(ticks):
    """The median of three, then the mean of each three. A missing tick repeats the last."""
    latest = np.maximum.accumulate(np.arange(len(ticks)) * ~np.isnan(ticks[:, 0]))
    held = ticks[[0, 0, *latest]]
    medians = np.median([held[:-2], held[1:-1], held[2:]], axis=0)
    return medians[: len(medians) // 3 * 3].reshape(-1, 3, 3).mean(axis=1)


def half_second_sums(series):
    return np.apply_along_axis(np.convolve, 0, series, np.ones(11), "same")


def directions(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def gravity(history):
    return directions(half_second_sums(history))


def slope_map(series, slope):
    changes = np.linalg.norm(series[LAG:] - series[:-LAG], axis=1)
    return np.concatenate([[False] * LAG, changes > slope * LAG / POINT_HZ])


def is_lying(history, was_lying, settings):
    forward, left, up = history[-BLOCK:].sum(axis=0)
    limit_deg = settings.lying_tilt_deg - was_lying * settings.lying_margin_deg
    return math.degrees(math.atan2(math.hypot(forward, left), up)) > limit_deg


def has_steps(vertical, settings):
    # A last, deep drop proves the peak that a rise has begun, which counts as half.
    *_, peaks, with_rise = peak_counts([*vertical[-EVENT:], -1e9], settings.step_peak_m_s2)
    return peaks + with_rise >= 5


def rise_or_descent(vertical, unused, settings):
    smooth = half_second_sums(vertical - vertical.mean())[unused:] / 11
    high, low = smooth.argmax(), smooth.argmin()
    spacing_s = abs(high - low) / POINT_HZ
    is_spaced = settings.peak_spacing_min_s <= spacing_s <= settings.peak_spacing_max_s
    if is_spaced and min(smooth[high], -smooth[low]) >= settings.transition_peak_m_s2:
        return "sit_to_stand" if high < low else "stand_to_sit"
    return None


def name_event(history, unused, was_lying, settings):
    """The kind of transition, or walking, or None."""
    tilting = slope_map(gravity(history), math.radians(settings.tilt_slope_deg_s))
    lying, tilts = is_lying(history, was_lying, settings), tilting[unused:].any()
    if lying != was_lying and tilts:
        return "sit_to_lie" if lying else "lie_to_sit"
    if lying:
        return None
    vertical = np.linalg.norm(history, axis=1)
    is_steady = tilting[-EVENT:].sum() / POINT_HZ <= settings.walking_max_tilting_s
    if is_steady and has_steps(vertical, settings):
        return "walking"
    return rise_or_descent(vertical, unused, settings) if tilts else None


def transition(kind, history, start_s, unused, settings):
    marked = np.flatnonzero(slope_map(history, settings.movement_slope_m_s3))
    first = min([HISTORY - EVENT, *marked[marked >= unused]])
    end = max([HISTORY - EVENT + BLOCK, *(marked + 1)])
    forward, _, up = gravity(history)[first:end].T
    lean_deg = np.degrees(np.arctan2(-forward, up)).max()
    return kind, start_s + first / POINT_HZ, start_s + end / POINT_HZ, lean_deg


def impact(history, settings):
    """The point of the largest peak, if the last event's length holds at least two."""
    before = sliding_window_view(history, HISTORY - EVENT + 1, axis=0).sum(axis=2)
    body = (history[-EVENT:] - 9.80665 * directions(before))[:, [2, 0]]
    sides = np.sign(body) * (abs(body) > settings.fall_peak_m_s2)
    peaks = (sides != 0) & (np.diff(sides, axis=0, prepend=0) != 0)
    return HISTORY - EVENT + abs(body).max(axis=1).argmax() if peaks.sum() >= 2 else None


class Falls:
    def __init__(self, settings):
        self.settings, self.events, self.since = settings, [], None

    def update(self, history, start_s, moves):
        """Takes each half second that has data. Gives True for a new sign of a fall."""
        lying = is_lying(history, self.since is not None, self.settings)
        if self.since is None:
            point = impact(history, self.settings) if lying else None
            if point is not None:
                self.events.append(("suspected", start_s + point / POINT_HZ))
                self.since = ""
            return point is not None
        self.since += "u" if not lying else "m" if moves else "s"
        stage, time = self.events[-1]
        is_up = self.since.endswith("u" * (EVENT // BLOCK))
        if stage == "suspected" and is_up:
            self.events.append(("recovered", time))
        elif stage == "suspected" and "s" * math.ceil(2 * self.settings.fall_still_s) in self.since:
            self.events.append(("confirmed", time))
        self.since = None if is_up else self.since
        return False


def by_tilt(posture, history, settings):
    if is_lying(history, posture == "lying", settings):
        return "lying"
    return "unknown_posture" if posture == "lying" else posture


def classify(acc, rate, settings):
    """Gives each second's activity, transitions (kind, start, end, lean), falls (stage, time)."""
    ticks = pad(reduce(acc, rate, RATE), 3 * RATE)
    points = np.concatenate([[ticks[0]] * HISTORY, to_points(ticks)])
    posture = by_tilt("unknown_posture", points[:HISTORY], settings)
    halves, transitions, falls = [], [], Falls(settings)
    claimed, fell = 0, False
    for block in range(1, len(ticks) // (RATE // 2) + 1):
        offset = block * BLOCK
        history, start_s = points[offset : offset + HISTORY], (offset - HISTORY) / POINT_HZ
        has_data = np.isnan(ticks[3 * (offset - BLOCK) : 3 * offset, 0]).mean() <= 0.5
        moves = has_data and slope_map(history, settings.movement_slope_m_s3)[-BLOCK:].any()
        fell |= has_data and falls.update(history, start_s, moves)
        waiting = block - len(halves)
        if waiting == 1 and not moves:
            posture = by_tilt(posture, history, settings) if has_data else posture
            halves.append(posture if has_data else "unknown_posture")
            fell = False
        elif waiting == EVENT // BLOCK:
            unused = max(0, claimed - offset)
            name = None if fell else name_event(history, unused, posture == "lying", settings)
            if name is None:
                activity, posture = "unknown_movement", by_tilt(posture, history, settings)
            elif name == "walking":
                activity, posture = name, "standing"
            else:
                activity, posture = "transition", ENDS_IN[name.partition("_to_")[2]]
                transitions.append(transition(name, history, start_s, unused, settings))
            halves += [activity] * waiting
            claimed, fell = offset + HISTORY if name else claimed, False
    pairs = zip(halves[::2], halves[1::2], strict=False)
    seconds = [early if late in UNCERTAIN else late for early, late in pairs]
    return seconds[: len(acc) // rate], transitions, falls.events
