"""Slow, obvious twins of csrc/filters, for one channel at a time."""

import math
import statistics

import numpy as np
from scipy import signal


def is_value(sample):
    return abs(sample) <= 1e100


def mean(values):
    return sum(values) / len(values)


def butterworth(samples, rate, cutoff_hz, order=2, kind="lowpass"):
    sections = signal.butter(order, cutoff_hz, kind, fs=rate, output="sos")
    coefficients, states, out = sections.tolist(), None, []
    for x in samples:
        if not is_value(x):
            out.append(math.nan)
            continue
        states = states or (signal.sosfilt_zi(sections) * x).tolist()
        for (b0, b1, b2, _, a1, a2), state in zip(coefficients, states, strict=True):
            y = b0 * x + state[0]
            state[:] = b1 * x - a1 * y + state[1], b2 * x - a2 * y
            x = y
        out.append(x)
    return out


def zero_phase(samples, delay, hop, rate, cutoff_hz, order=2, kind="lowpass"):
    """Every `hop` samples, a backward pass over the last `delay` + 1."""
    sections = signal.butter(order, cutoff_hz, kind, fs=rate, output="sos")
    settled = signal.sosfilt_zi(sections)
    once = np.array([math.nan] * delay + butterworth(samples, rate, cutoff_hz, order, kind))
    out = [math.nan] * (hop - 1)
    for newest in range(hop - 1, len(samples), hop):
        twice = once[newest : newest + delay + 1][::-1].copy()
        if (known := ~np.isnan(twice)).any():
            twice[known] = signal.sosfilt(sections, twice[known], zi=settled * twice[known][0])[0]
        out += twice[::-1][:hop].tolist()
    return out[: len(samples)]


def median_mean(samples, half_width):
    padded, out = [math.nan] * (2 * half_width) + list(samples), []
    for i in range(half_width, half_width + len(samples)):
        centre = padded[i]
        sides = padded[i - half_width : i], padded[i + 1 : i + half_width + 1]
        means = [mean([x for x in side if is_value(x)] or [centre]) for side in sides]
        out.append(statistics.median([centre, *means]) if is_value(centre) else math.nan)
    return out


def acc_angle(x, y, z):
    if not all(abs(value) <= 10_000 for value in (x, y, z)) or x == y == z == 0:
        return math.nan
    return math.degrees(math.atan2(z, math.hypot(x, y)))


def complementary(angles_deg, rates_rad_s, rate, gyr_weight):
    angle, out = None, []
    for acc_deg, gyr in zip(angles_deg, rates_rad_s, strict=True):
        if not (is_value(acc_deg) and abs(gyr) <= 1_000):
            out.append(math.nan)
            continue
        predicted = acc_deg if angle is None else angle + math.degrees(gyr) / rate
        predicted -= 360 * round((predicted - acc_deg) / 360)
        angle = gyr_weight * predicted + (1 - gyr_weight) * acc_deg
        out.append(angle)
    return out


def window_stats(samples, size):
    out = []
    for end in range(1, len(samples) + 1):
        window = [x for x in samples[max(0, end - size) : end] if is_value(x)] or [math.nan]
        deviation = math.sqrt(mean([(x - mean(window)) ** 2 for x in window]))
        out.append((mean(window), deviation, min(window), max(window)))
    return out


def peak_counts(samples, prominence):
    count, rising, since_turn, out = 0, False, [], []
    for x in samples:
        if is_value(x):
            since_turn.append(x)
            if (max(since_turn) - x if rising else x - min(since_turn)) >= prominence:
                count, rising, since_turn = count + rising, not rising, [x]
        out.append(count)
    return out


def dominant_frequency(samples, rate, low_hz=0.0, high_hz=math.inf):
    known = [x for x in samples if is_value(x)]
    if len(known) < 4 or min(known) == max(known):
        return math.nan
    level = mean(known)
    centred = [x - level if is_value(x) else 0.0 for x in samples]
    size = 2 << (len(samples) - 1).bit_length()
    amplitudes = abs(np.fft.fft(centred * signal.get_window("hann", len(samples)), size)).tolist()
    peaks, floor = [], 1e-10 * max(amplitudes)
    for k in range(1, size // 2 + 1):
        before, here, after = amplitudes[k - 1 : k + 2]
        if before < here >= after and here > floor:
            frequency_hz = (k + 0.5 * (before - after) / (before - 2 * here + after)) * rate / size
            if low_hz <= frequency_hz <= high_hz:
                peaks.append((here, frequency_hz))
    return max(peaks)[1] if peaks else math.nan
