"""The orientation filters beside imufusion and vqf: speed, and accuracy against optical truth."""

import imufusion
import numpy as np
import pytest
import vqf
from scipy.spatial.transform import Rotation

from famcore import Recording, simulate
from famcore.orientation import Adaptive, Madgwick, Mahony, as_rotation, estimate

RATE_HZ = 100
GRAVITY_M_S2 = 9.81
both_kinds = pytest.mark.parametrize("axes", [6, 9])


@pytest.fixture(scope="module")
def moving():
    """A minute of acc, gyr and mag from a sensor that swings through every direction."""
    time = np.arange(60 * RATE_HZ)[:, None] / RATE_HZ
    turns = Rotation.from_euler("ZYX", 1.5 * np.sin(time * [1.1, 1.7, 2.3]))
    position = 0.2 * np.sin(time * [2.9, 3.7, 1.9])
    sensor = simulate.sensor(RATE_HZ, turns.as_quat(scalar_first=True), position)
    return sensor.acc, sensor.gyr, sensor.mag


@both_kinds
@pytest.mark.parametrize(("dtype", "at_least"), [("float64", 3.5), ("float32", 1)])
def test_one_madgwick_update(compare, moving, axes, dtype, at_least):
    # Few enough arrays to stay in the cache, wherever earlier benchmarks have left room for them.
    acc, gyr, mag = (readings[:1000] for readings in moving)
    rows = [tuple(row) for row in np.stack([acc, gyr, mag], axis=1).astype(dtype)]
    scaled = np.stack([acc / GRAVITY_M_S2, np.degrees(gyr), mag], axis=1).astype(dtype)
    peer_rows = [tuple(row) for row in scaled]
    ours, peer = Madgwick(RATE_HZ), imufusion.Ahrs()
    peer.set_sample_period(1 / RATE_HZ)

    def ours_six():
        for acc, gyr, _ in rows:
            ours.update(acc, gyr)

    def ours_nine():
        for acc, gyr, mag in rows:
            ours.update(acc, gyr, mag)

    def peer_six():
        for acc, gyr, _ in peer_rows:
            peer.update_no_magnetometer(gyr, acc)
            peer.get_quaternion()

    def peer_nine():
        for acc, gyr, mag in peer_rows:
            peer.update(gyr, acc, mag)
            peer.get_quaternion()

    name = f"Madgwick.update(), {axes} axes, {dtype}, against imufusion"
    loops = (ours_six, peer_six) if axes == 6 else (ours_nine, peer_nine)
    assert compare(name, *loops, at_least=at_least, items=len(rows), rounds=240) >= at_least


@both_kinds
@pytest.mark.parametrize(
    ("ours", "peer", "at_least"), [(Madgwick, vqf.BasicVQF, 3.5), (Adaptive, vqf.VQF, 2)]
)
def test_update_many(compare, moving, axes, ours, peer, at_least):
    acc, gyr, mag = moving if axes == 9 else (*moving[:2], None)
    ratio = compare(
        f"{ours.__name__}.update_many, {axes} axes at {RATE_HZ} Hz, against {peer.__name__}",
        lambda: ours(RATE_HZ).update_many(acc, gyr, mag),
        lambda: peer(1 / RATE_HZ).updateBatch(gyr, acc, mag),
        at_least=at_least,
        items=len(acc),
        rounds=100,
    )
    assert ratio >= at_least


def streamed(kind):
    return lambda rate, acc, gyr, mag: kind(rate).update_many(acc, gyr, mag)


def from_vqf(run):
    return lambda rate, acc, gyr, mag: run(1 / rate, gyr, acc, mag)[
        "quat6D" if mag is None else "quat9D"
    ]


METHODS = {
    "Madgwick": streamed(Madgwick),
    "Mahony": streamed(Mahony),
    "BasicVQF": from_vqf(lambda step_s, *readings: vqf.BasicVQF(step_s).updateBatch(*readings)),
    "Adaptive": streamed(Adaptive),
    "VQF": from_vqf(lambda step_s, *readings: vqf.VQF(step_s).updateBatch(*readings)),
    "estimate": lambda *fields: estimate(Recording(*fields)),
    "offlineVQF": from_vqf(lambda step_s, *readings: vqf.offlineVQF(*readings, step_s)),
}


def errors_deg(path, method):
    """RMS tilt error on six axes, and whole error on nine less one constant heading."""
    with np.load(path) as trial:
        rate, truth = float(trial["rate"]), trial["quat"]
        scored = trial["score_mask"] & np.isfinite(truth).all(axis=1)
        acc, gyr, mag = (
            np.ascontiguousarray(trial[f"imu_{name}"], float) for name in ("acc", "gyr", "mag")
        )
    undo_truth = as_rotation(truth[scored]).inv()
    six, nine = (
        (as_rotation(method(rate, acc, gyr, field)[scored]) * undo_truth).as_quat()
        for field in (None, mag)
    )
    tilt = 2 * np.arcsin(np.hypot(six[:, 0], six[:, 1]).clip(max=1))
    about_up = nine[:, 3] + 1j * nine[:, 2]
    half_heading = np.angle(np.mean(np.exp(2j * np.angle(about_up)))) / 2
    whole = 2 * np.arccos(np.abs((about_up * np.exp(-1j * half_heading)).real).clip(max=1))
    return np.degrees(np.sqrt([np.mean(tilt**2), np.mean(whole**2)]))


@pytest.mark.parametrize("name", ["broad", "repoimu"])
def test_accuracy(recordings, report, name):
    paths = sorted((recordings / name).glob("*.npz"))
    means = {}
    for label, method in METHODS.items():
        means[label] = np.mean([errors_deg(path, method) for path in paths], axis=0)
        report("{} on {}: tilt {:.3f}°, whole {:.3f}°".format(label, name, *means[label]))
    assert (means["Adaptive"] < means["VQF"]).all()
    assert (means["estimate"] < means["offlineVQF"]).all()
