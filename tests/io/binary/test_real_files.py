import json

import numpy as np
import pytest

from famcore._io.binary import open_binary
from support.sources import load


def test_every_device_file_matches_its_description(recordings):
    expected = json.loads((recordings / "exports/expected.json").read_text(encoding="utf-8"))
    names = [name for name in expected if open_binary(recordings / "exports" / name)]
    assert names == [name for name in expected if name.endswith((".cwa", ".bin", ".gt3x"))]
    for name in names:
        read = load(recordings / "exports" / name)
        assert len(read.time) == expected[name]["rows"]
        assert read.acc[0] == pytest.approx(expected[name]["first_acc"], abs=1e-4)
        norm = np.median(np.linalg.norm(read.acc, axis=1))
        assert norm == pytest.approx(expected[name]["median_acc_norm"], abs=1e-3)
        assert (np.diff(read.time) > 0).all()
        assert bool(read.problems) == ("ends_mid_page" in name)


def test_true_rate_and_idle_sleep(recordings):
    rate_hz = load(recordings / "exports/axivity_ax3.cwa").track.rate_hz
    assert rate_hz == pytest.approx(98.87, abs=0.02)
    idle = load(recordings / "exports/actigraph_link_idle_sleep.gt3x").idle
    assert idle == [(10, 14), (261, 366), (377, 931), (945, 2071), (2097, 2130)]


def test_an_ax6_agrees_with_the_export_of_its_maker(recordings):
    read = load(recordings / "exports/axivity_ax6.cwa")
    export = recordings / "exports/axivity_ax6_no_header.csv"
    values = np.loadtxt(export, delimiter=",", usecols=range(1, 7))
    ours = np.hstack([read.acc / 9.80665, np.degrees(read.gyr)])[: len(values)]
    np.testing.assert_allclose(ours, values, atol=1e-4)
