import numpy as np
import pytest

from famcore import DataWarning, InputError
from famcore.orientation import calibrate_mag

OFFSET = np.array([120.0, -35.0, 60.0])
SOFT_IRON = np.array([[1.2, 0.1, -0.05], [0.1, 0.85, 0.08], [-0.05, 0.08, 1.0]])
SOFT_IRON /= np.cbrt(np.linalg.det(SOFT_IRON))


def fields(lowest=-1.0, highest=1.0, count=1500):
    random = np.random.default_rng(0)
    up, angle = random.uniform(lowest, highest, count), random.uniform(0, 2 * np.pi, count)
    return 48 * np.c_[np.sqrt(1 - up**2) * np.cos(angle), np.sqrt(1 - up**2) * np.sin(angle), up]


def distorted(field, noise=0.3):
    return field @ SOFT_IRON + OFFSET + np.random.default_rng(1).normal(0, noise, field.shape)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e3])
@pytest.mark.parametrize("lowest", [-1, -0.4])
def test_undoes_hard_and_soft_iron(scale, lowest):
    found = calibrate_mag(scale * distorted(fields(lowest)))
    np.testing.assert_allclose(found.offset / scale, OFFSET, atol=0.3)
    np.testing.assert_allclose(found.matrix @ SOFT_IRON, np.eye(3), atol=0.005)
    assert found.strength / scale == pytest.approx(48, abs=0.2)
    assert found.spread == pytest.approx(0.3 / 48, rel=0.2)
    corrected = found.apply(scale * distorted(fields(), noise=0)) / scale
    np.testing.assert_allclose(corrected, fields(), atol=0.5)


def test_withstands_glitches_gaps_and_a_long_pause():
    pause = distorted(np.tile([0, 0, 48.0], (30_000, 1)))
    mag = np.r_[pause, distorted(fields())]
    mag[::97], mag[1::97], mag[2::997] = np.nan, 0, np.arange(32)[:, None] + 4000
    np.testing.assert_allclose(calibrate_mag(mag).offset, OFFSET, atol=0.3)


def test_a_missing_reading_stays_missing():
    found = calibrate_mag(distorted(fields()))
    assert np.isnan(found.apply([[0, 0, 0], [np.inf, 1, 1], [1, np.nan, 1]])).all()
    np.testing.assert_allclose(found.apply(OFFSET), [0, 0, 0], atol=0.3)


@pytest.mark.parametrize(
    "mag",
    [
        np.ones((500, 3)),
        distorted(np.tile([0, 0, 48.0], (500, 1))),
        distorted(fields(0.9, 0.9)),
        distorted(fields(0.9, 0.9), noise=0),
        distorted(fields(-0.1, 0.1)),
        distorted(fields(0.6)),
    ],
    ids=["stuck", "still", "one turn", "exact turn", "band", "cap"],
)
def test_refuses_too_few_directions(mag):
    with pytest.raises(InputError, match="through every direction"):
        calibrate_mag(mag)


def test_warns_of_an_unsteady_field():
    with pytest.warns(DataWarning, match="still varies by"):
        calibrate_mag(distorted(fields(), noise=4))
