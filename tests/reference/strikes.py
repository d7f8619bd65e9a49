"""The twin of the foot-strike finder, for a sensor sampled at 25 Hz."""

import math

BELL = (0.017, 0.052, 0.119, 0.196, 0.232, 0.196, 0.119, 0.052, 0.017)
RATE_HZ = 25
DELAY_S = 0.06


def strike_times(samples):
    """Every peak of the smoothed magnitude, refined by a parabola. Right for a clean walk."""
    sizes = [math.hypot(*acc) for acc in samples]
    reach = len(BELL) // 2
    smooth = {
        n: sum(weight * sizes[n + i - reach] for i, weight in enumerate(BELL))
        for n in range(reach, len(sizes) - reach)
    }
    times = []
    for n in list(smooth)[1:-1]:
        before, peak, after = smooth[n - 1], smooth[n], smooth[n + 1]
        if before < peak >= after:
            shift = (after - before) / (2 * (2 * peak - before - after))
            times.append((n + shift) / RATE_HZ - DELAY_S)
    return times
