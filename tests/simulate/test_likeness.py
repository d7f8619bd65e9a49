"""The simulated body must stay within what real people do. `pytest -s` prints the comparison."""

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from famcore import simulate
from famcore._sensors import axis_vector


def gait(acc, forward, rate, strikes_s):
    """Amplitude and phase, at the step frequency, of vertical and forward acceleration."""
    up = acc.mean(axis=0) / np.linalg.norm(acc.mean(axis=0))
    forward = forward - up * (forward @ up)
    time = np.arange(len(acc)) / rate
    inside = (strikes_s[0] <= time) & (time < strikes_s[-1])
    phase = 2 * np.pi * np.interp(time[inside], strikes_s, np.arange(len(strikes_s)))
    swing = (acc[inside] - acc[inside].mean(axis=0)) @ np.array([up, forward]).T
    vertical, ahead = 2 * np.exp(-1j * phase) @ swing / len(phase)
    return {
        "vertical, m/s²": abs(vertical),
        "forward, m/s²": abs(ahead),
        "vertical peak after the strike, °": -np.angle(vertical, deg=True),
        "forward ahead of vertical, °": np.angle(ahead / vertical, deg=True),
    }


def fall(acc, rate):
    size_g = np.linalg.norm(acc, axis=1) / 9.81
    smooth_g = sosfiltfilt(butter(2, 3, fs=rate, output="sos"), size_g)
    impact = size_g.argmax()
    descent = smooth_g[max(impact - int(rate), 0) : impact + 1]
    return {"impact, g": size_g[impact], "least in the descent, g": descent.min()}


def assert_typical(simulated, real):
    for name, value in simulated.items():
        low, median, high = np.percentile([person[name] for person in real], [10, 50, 90])
        print(f"{name}: {value:.2f}; {len(real)} real: {median:.2f} ({low:.2f} to {high:.2f})")
        assert low < value < high, name


def test_walking_is_like_ipol(recordings):
    real = []
    for file in map(np.load, sorted(recordings.glob("ipolgait/*.npz"))):
        (first, last), strikes = file["step_spans"][0], file["step_times"]
        strikes = strikes[(first <= strikes) & (strikes <= last)]
        forward = axis_vector(str(file["back_forward"]))
        real.append(gait(file["back_acc"], forward, float(file["rate"]), strikes))
    walk = simulate.wearer([("walking", 20)], ["back"], 100)
    assert_typical(gait(walk.acc[:, 0], axis_vector("+z"), 100, walk.steps[3:-3]), real)


def test_falling_is_like_sisfall(recordings):
    files = map(np.load, sorted(recordings.glob("sisfall/*_F*.npz")))
    real = [fall(file["waist_acc"], float(file["rate"])) for file in files]
    for before in ("standing", "sitting"):
        assert_typical(
            fall(simulate.wearer([(before, 3), ("fall", 4)], rate=100).acc[:, 0], 100), real
        )


@pytest.mark.parametrize(
    ("action", "trial"), [("walking", "walking_outdoors"), ("running",) * 2, ("cycling",) * 2]
)
def test_each_rhythm_is_about_as_vigorous_as_in_dsads(recordings, action, trial):
    def vigour(chest_acc, thigh_gyr):
        return np.linalg.norm(chest_acc, axis=1).std(), np.linalg.norm(thigh_gyr, axis=1).mean()

    files = map(np.load, recordings.glob(f"dsads/*_{trial}.npz"))
    real = np.median([vigour(file["chest_acc"], file["right_thigh_gyr"]) for file in files], axis=0)
    wearer = simulate.wearer([(action, 30)], ["chest", "right_thigh"], 25)
    ratios = vigour(wearer.acc[:, 0], wearer.gyr[:, 1]) / real
    print(f"{action}: chest and thigh {ratios.round(2)} of the real median")
    assert ratios == pytest.approx([1, 1], abs=0.3)
