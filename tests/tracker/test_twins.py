"""The C front end against its plain-Python twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import famcore
from reference import epochs, strikes
from support.tracking import G

RATES = st.sampled_from([8, 12.5, 20, 25, 30, 50, 85.7, 102.4, 400])
SEEDS = st.integers(0, 2**32)
pytestmark = pytest.mark.filterwarnings("ignore:fall detection is reduced")


def track(acc, rate, site):
    tracker = famcore.Tracker(rate, famcore.Sensor(site, up="+z", forward="+x"))
    return tracker.update_many(acc) + tracker.flush()


@given(RATES, SEEDS, st.sampled_from(["back", "left_thigh"]))
def test_intensity_and_tilt(rate, seed, site):
    random = np.random.default_rng(seed)
    angle = random.uniform(-3, 3)
    acc = random.normal([G * np.sin(angle), 0, G * np.cos(angle)], 1, (int(3.2 * rate), 3))
    found = [event for event in track(acc, rate, site) if isinstance(event, famcore.Epoch)]
    assert len(found) == 3
    for second, epoch in enumerate(found):
        ticks = epochs.ticks_of(acc.tolist(), rate, second)
        assert epoch.intensity == pytest.approx(epochs.intensity_of(ticks), abs=2e-4)
        turn_deg = epoch.tilt_deg[0] - epochs.tilt_deg_of(ticks, site == "back")
        assert (turn_deg + 180) % 360 - 180 == pytest.approx(0, abs=0.01)


@given(RATES, SEEDS, st.sampled_from([np.nan, np.inf, 10_001, 0]))
def test_a_second_more_than_half_missing_is_no_data(rate, seed, missing):
    acc = np.tile([0, 0, G], (int(5.2 * rate), 1))
    acc[np.random.default_rng(seed).random(len(acc)) < 0.5] = missing
    shares = [epochs.valid_share(epochs.ticks_of(acc.tolist(), rate, s), rate) for s in range(5)]
    found = track(acc, rate, "back").epochs["activity"].tolist()
    assert found == ["no_data" if share < 0.4999 else "standing" for share in shares]


@given(st.floats(0.8, 3), st.floats(1.5, 4), SEEDS)
def test_strike_times(frequency_hz, bounce_m_s2, seed):
    time_s = np.arange(15 * 25) / 25
    acc = np.random.default_rng(seed).normal([0, 0, G], 0.01, (len(time_s), 3))
    acc[:, 2] += bounce_m_s2 * np.sin(2 * np.pi * frequency_hz * time_s)
    expected = [time for time in strikes.strike_times(acc.tolist()) if 2 < time < 12]
    found = track(acc, 25, "back").steps["time"]
    found = found[(found > expected[0] - 0.1) & (found < expected[-1] + 0.1)]
    assert found == pytest.approx(expected, abs=0.002)
