import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from famcore import InputError, simulate
from famcore.simulate._signals import compose

G = 9.80665
STILL = np.tile([1.0, 0, 0, 0], (4000, 1))


def test_a_turntable_gives_centripetal_force_and_a_steady_rate():
    turn_rad_s, radius_m = 3.0, 0.4
    angle = turn_rad_s * np.arange(500) / 200
    orientation = Rotation.from_rotvec(np.outer(angle, [0, 0, 1]))
    position = orientation.apply([radius_m, 0, 0])
    read = simulate.sensor(200, orientation.as_quat(scalar_first=True), position, errors=None)
    assert np.allclose(read.acc[1:-1], [-(turn_rad_s**2) * radius_m, 0, G], atol=1e-3)
    assert np.allclose(read.gyr, [0, 0, turn_rad_s])
    assert np.allclose(orientation.apply(read.mag), [0, 20, -44])


def test_errors_have_the_stated_size_and_follow_the_seed():
    errors = simulate.SensorErrors(acc_noise_m_s2=0.1, gyr_noise_rad_s=0.01, gyr_bias_rad_s=0.2)
    read = simulate.sensor(50, STILL, errors=errors)
    assert np.allclose(read.acc.std(axis=0), 0.1, rtol=0.05)
    assert np.allclose(read.gyr.std(axis=0), 0.01, rtol=0.05)
    assert np.array_equal(simulate.sensor(50, STILL, errors=errors).acc, read.acc)
    biases = [simulate.sensor(50, STILL[:3], errors=errors, seed=n).gyr[0] for n in range(200)]
    assert np.std(biases) == pytest.approx(0.2, rel=0.1)


def test_compose_agrees_with_scipy():
    a, b, c = (Rotation.from_quat(q) for q in np.random.default_rng(0).normal(size=(3, 50, 4)))
    assert compose(a, b, c[0]).approx_equal(a * b * c[0]).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: simulate.sensor(50, STILL[:, :3]), r"shape \(N, 4\)"),
        (lambda: simulate.sensor(50, STILL * 0), "is all zero"),
        (lambda: simulate.sensor(50, STILL, np.zeros((5, 3))), "5 samples"),
        (lambda: simulate.sensor(50, STILL, seed=-1), "seed"),
        (lambda: simulate.sensor(50, STILL, errors=0.1), "SensorErrors"),
        (lambda: simulate.SensorErrors(acc_noise_m_s2=-1), "acc_noise_m_s2"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
